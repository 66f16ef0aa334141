#!/usr/bin/env bash
# Configures, without building, as on a machine that has only the product's packages or an old one of them.
set -euo pipefail
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
  cat log >&2
  echo "hidden packages check FAILED: $*" >&2
  exit 1
}

# CMake wraps its messages.
says() { tr -s ' \n' ' ' <log | grep -qF "$1" || fail "CMake does not say '$1'"; }

# pkg-config sees all but FFTW and matio.
mkdir pkgconfig
for folder in $(pkg-config --variable pc_path pkg-config | tr ':' ' '); do
  [[ ! -d $folder ]] || find "$folder" -name '*.pc' ! -name 'fftw*' ! -name 'matio*' -exec cp -n -t pkgconfig {} +
done
export PKG_CONFIG_LIBDIR=$scratch/pkgconfig
hidden=(-DCMAKE_DISABLE_FIND_PACKAGE_{rapidcheck,boost_context,benchmark,MPI,Python,CUDAToolkit}=ON)

CMAKE_ARGS="${hidden[*]}" "$checkout/dev" configure-demo "$scratch/demo" >log 2>&1 || fail "the demo does not configure"
if grep -v '^CMAKE_DISABLE_FIND\|^CAVISTAT_\|^//' demo/CMakeCache.txt | grep -iE 'gtest|rapidcheck|boost_context|fftw|matio'; then
  fail "the demo looks for a package of the tests"
fi

cmake -S "$checkout" -B plain -G Ninja "${hidden[@]}" >log 2>&1 || fail "plain CMake needs an optional package"
for name in RapidCheck Boost.Context FFTW matio "Google Benchmark" MPI Python "the CUDA Toolkit"; do
  says "$name was not found"
done

sed -i 's/^Version:.*/Version: 0.16.0/' pkgconfig/libhwy.pc
if cmake -S "$checkout" -B old -G Ninja >log 2>&1; then fail "an old Highway is not refused"; fi
says "version 1.0.3 or later is needed"
echo "hidden packages check: passed"
