#!/usr/bin/env bash
# make.sh PROGRAM FOLDER: writes a small file of each stored format with a released program, and lists its flags.
# tests/host/cli/released_test.cpp opens every such folder here, so add one with each release and change none.
set -euo pipefail
program=$(realpath "$1")
mkdir "$2"
cd "$2"
cavistat() { "$program" "$@" --threads 1 --quiet; }

for command in $("$program" --help | sed -n '/^Commands/,/^$/s/^  \([a-z]\+\) .*/\1/p'); do
  echo "$command" $("$program" "$command" --help | sed -n 's/^  \(-[a-z],\)\?\(--[a-z-]\+\).*/\2/p')
done > flags.txt

cavistat simulate archive/a --tau 100ns --positions 3 --ports 1 --frequency 1GHz:1.1GHz:500kHz > /dev/null
cavistat convert archive/a -o run.h5
for ending in csv json h5; do cavistat decay run.h5 --center 1.05GHz --bandwidth 100MHz -o decay.$ending; done
cavistat batch archive -o batch --bandwidth 100MHz

# The checkpoint and the samples grow with each round, so a limit on the size of files stops a study part way.
study() {
  local name=$1
  echo "$*" >> studies.txt
  cavistat "$@" --checkpoint "$name.state" -o "$name-finished.csv"
  local room=$(($(stat -c %s "$name.state" $(ls q.npy 2> /dev/null) | sort -n | tail -1) - 1))
  rm -f "$name.state" q.npy
  prlimit --fsize=$room "$program" "$@" --threads 1 --checkpoint "$name.state" --checkpoint-interval 0 && exit 1
  test -s "$name.state"
}
study goe --size 16 --samples 2000
study impedance --alpha 2 --modes 32 --samples 2000
study leakage --volume 1.17m3 --aperture 150x40mm --frequency 1GHz --modes 32 --samples 2000 --samples-out q.npy
