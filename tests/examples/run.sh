#!/usr/bin/env bash
# run.sh BUILD_FOLDER FILE: runs an example script, or the commands that a Markdown page shows, in an empty folder.
set -euo pipefail
export PATH=$1:$PATH
file=$2
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

if [[ $file == *.sh ]]; then
  bash "$file"
  exit
fi

ln -s "$checkout/examples" examples
# shellcheck disable=SC2016
sed -n '/^```sh$/,/^```$/{/^```/!p}' "$file" >shown.sh
# A command of ./dev cannot run inside the tests that it starts, so CI must run it itself.
{ grep -oE '^\./dev [a-z-]+' shown.sh || true; } | while read -r command; do
  grep -qE "(^| )$command\$" "$checkout/.ci/run" || { echo "CI does not run $command" >&2 && exit 1; }
done
grep -q '^cavistat ' shown.sh
# tests/install/check.sh runs pip.
grep -vE '^(\./dev |pip install |export PATH=)' shown.sh | bash -euo pipefail
