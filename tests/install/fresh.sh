#!/usr/bin/env bash
# fresh.sh [SUITE...]: as root, runs each of the README's two commands alone in a minimal Debian root made by
# debootstrap, and a wheel in a root that has only Python. The suites are bookworm (12) and trixie (13) by default.
#
# It tests the working tree, with this machine's Debian mirror. It takes about 3 GB in TMPDIR, and removes them.
set -euo pipefail
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
suites=("$@")
((${#suites[@]})) || suites=(bookworm trixie)
scratch=$(mktemp -d)
trap 'rm -rf --one-file-system "$scratch"' EXIT
# shellcheck disable=SC2016
mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}
measured=$checkout/../shared/data/room/two-dipoles

step() { echo "fresh check, $(date +%T): $*"; }

quietly() {
  "$@" >"$scratch/log" 2>&1 && return
  tail -n 80 "$scratch/log" >&2
  echo "fresh check FAILED: $*" >&2
  exit 1
}

# inside ROOT COMMANDS: with an empty environment. The mounts are private, and end with the commands.
inside() {
  # shellcheck disable=SC2016
  unshare --mount bash -c 'mount -t proc proc "$1/proc" && mount --rbind /sys "$1/sys" && mount --rbind /dev "$1/dev" &&
    exec chroot "$1" env -i HOME=/root PATH=/usr/sbin:/usr/bin bash -euo pipefail -c "cd /cavistat; $2"' - "$scratch/$1" "$2"
}

# The root that the others are copies of: the smallest Debian, the working tree, and the way to this site's PyPI.
make_base() {
  local root=$scratch/base
  quietly debootstrap --variant=minbase "$1" "$root" ${mirror:+"$mirror"}
  cp /etc/hosts "$root/etc/hosts"
  echo '[global]' >"$root/etc/pip.conf"
  [[ -z ${PIP_INDEX_URL:-} ]] || echo "index-url = $PIP_INDEX_URL" >>"$root/etc/pip.conf"
  if [[ -n ${PIP_CERT:-} ]]; then
    cp "$PIP_CERT" "$root/etc/pip.pem"
    echo 'cert = /etc/pip.pem' >>"$root/etc/pip.conf"
  fi
  mkdir "$root/cavistat"
  git -c safe.directory="$checkout" -C "$checkout" ls-files -z --cached --others --exclude-standard |
    tar -C "$checkout" --null --ignore-failed-read -T - -c | tar -C "$root/cavistat" -x
  if [[ -d $measured ]]; then cp -r "$measured" "$root/run-to-analyse"; fi
}

new_root() {
  rm -rf --one-file-system "${scratch:?}/$1"
  cp -a "$scratch/base" "$scratch/$1"
}

# analyses ROOT PROGRAM
analyses() {
  [[ -d $measured ]] || quietly inside "$1" "$2 simulate /run-to-analyse --tau 1.5us"
  quietly inside "$1" "$2 decay /run-to-analyse -o /decay.csv && grep -qw ok /decay.csv"
}

for suite in "${suites[@]}"; do
  step "$suite: debootstrap"
  make_base "$suite"

  step "$suite: ./dev demo"
  new_root work
  quietly inside work './dev demo'
  analyses work build/cavistat

  step "$suite: ./dev test"
  new_root work
  quietly inside work './dev test'
  grep 'tests passed' "$scratch/log"
  analyses work build/cavistat

  # The wheel is built from the objects that the tests left in ccache.
  step "$suite: ./dev wheel, installed where there is only Python"
  quietly inside work 'mv build /tested && CXX=c++ CMAKE_CXX_COMPILER_LAUNCHER=ccache SKBUILD_BUILD_DIR=build ./dev wheel'
  new_root lab
  cp "$scratch"/work/cavistat/dist/*.whl "$scratch/lab/"
  quietly inside lab 'apt-get update && apt-get install -y --no-install-recommends python3-venv &&
    python3 -m venv /venv && /venv/bin/pip install --only-binary :all: /*.whl && ! command -v c++'
  analyses lab /venv/bin/cavistat
  quietly inside lab '/venv/bin/python -c "import cavistat; cavistat.decay(\"/run-to-analyse\")"'
  rm -rf --one-file-system "$scratch"/{base,work,lab}
done
step "passed on ${suites[*]}"
