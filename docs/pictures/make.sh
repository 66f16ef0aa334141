#!/usr/bin/env bash
# Remakes the pictures in this folder, from the reports that the tutorial's commands write.
# Needs build/cavistat and Chromium.
set -euo pipefail
pictures=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
PATH="$pictures/../../build:$PATH"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# shellcheck disable=SC2016
sed -n '/^```sh$/,/^```$/{/^```/!p}' "$pictures/../tutorial.md" | bash -euo pipefail

# picture REPORT WIDTH,HEIGHT STYLE
picture() {
  local only_plots='body { padding: 12px; } body > :not(#figures), .switch, .saving { display: none; }'
  sed -i "0,/<\/style>/s||$only_plots $3</style>|" "$1.html"
  chromium --headless --no-sandbox --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' \
    --user-data-dir=profile --hide-scrollbars --window-size="$2" --screenshot="$pictures/$1.png" \
    "file://$scratch/$1.html" 2>/dev/null
}

picture decay 880,584 '#figures { row-gap: 8px; } .frame { height: 190px; } .wide .frame { height: 270px; }'
for report in coarse weak; do
  picture $report 520,320 'figure + figure { display: none; } .wide .frame { height: 230px; }'
done
