#!/usr/bin/env bash
# Installs cavistat in every way that docs/install.md names, runs the main job from each outside the checkout, and
# compares the results. Everything happens in a scratch folder: the .deb is unpacked there, not installed.
#
# The three builds share their objects through ccache. Set CCACHE_DIR to keep that cache; CMAKE_ARGS go to each build.
set -euo pipefail
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
scratch=$(realpath "$(mktemp -d)")
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
mkdir tmp results

unset PYTHONPATH LD_LIBRARY_PATH
export TMPDIR=$scratch/tmp PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
export CMAKE_GENERATOR=Ninja CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
export CMAKE_CXX_COMPILER_LAUNCHER=ccache CMAKE_CUDA_COMPILER_LAUNCHER=ccache
export CXX=${CXX:-c++} # or pip would call the same compiler by the name that Python was built with
# Each build is in build/ under its source, so that ccache sees the same relative paths.
export CCACHE_DIR=${CCACHE_DIR:-$scratch/ccache} CCACHE_BASEDIR=$scratch CCACHE_NOHASHDIR=1 SKBUILD_BUILD_DIR=build

step() { echo "install check: $*"; }

fail() {
  echo "install check FAILED: $*" >&2
  exit 1
}

quietly() {
  "$@" >"$scratch/log" 2>&1 && return
  tail -n 60 "$scratch/log" >&2
  fail "$*"
}

# The working tree as it is, committed or not, as a repository of its own.
copy_source() {
  mkdir source
  git -C "$checkout" ls-files -z --cached --others --exclude-standard |
    tar -C "$checkout" --null --ignore-failed-read -T - -c | tar -C source -x
  quietly git -C source init
  quietly git -C source add --all
  quietly git -C source -c user.name=check -c user.email=check@localhost -c commit.gpgsign=false commit -m Snapshot
}

pick_run() {
  run=$checkout/../shared/data/room/two-dipoles bandwidth=60MHz
  [[ -d $run ]] && return
  step "../shared/data/room is absent, so the run is a simulated one"
  run=$scratch/simulated
  quietly source/build/cavistat simulate "$run" --tau 1.5us
}

same_result() { cmp results/reference.csv "results/$1.csv" || fail "$1 gives other numbers than the build tree"; }

built() { compgen -G "source/build/libcavistat-$1-*.so" >/dev/null; }

# A driver that lists GPUs and can do nothing else: enough to make cavistat load its CUDA module.
build_fake_driver() {
  local nvcc
  nvcc=$(sed -n 's/^CUDAToolkit_NVCC_EXECUTABLE:FILEPATH=//p' source/build/CMakeCache.txt)
  mkdir driver
  quietly "$nvcc" -shared -cudart none -Xcompiler -fPIC source/tests/emulation/fake_driver.cpp -o driver/libcuda.so.1
}

# loads_cuda_module FOLDER COMMAND...: the command asks for a GPU, which the fake driver then fails to give.
loads_cuda_module() {
  built cuda || return 0
  local folder=$1 loaded
  shift
  LD_LIBRARY_PATH=$scratch/driver LD_DEBUG=files "$@" >loader.log 2>&1 || true
  loaded=$(sed -n 's/.*calling init: \(.*libcavistat-cuda-.*\)/\1/p' loader.log)
  [[ -n $loaded && $(realpath "$loaded") == "$scratch/$folder"/* ]] || fail "$1 loads no CUDA module from $folder"
}

check_program() {
  local name=$1 program=$2
  quietly "$program" decay "$run" --bandwidth "$bandwidth" -o "results/$name-program.csv"
  same_result "$name-program"
  for file in man/man1/cavistat.1 bash-completion/completions/cavistat zsh/vendor-completions/_cavistat \
    fish/vendor_completions.d/cavistat.fish; do
    grep -q decay "${program%/bin/*}/share/$file" || fail "$name lacks share/$file"
  done
  loads_cuda_module "$name" "$program" goe --samples 1 --backend cuda
  built mpi || return 0
  # Two ranks that had not joined would each print the table.
  local job=(goe --size 32 --samples 100 --threads 1 --format csv)
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 \
    mpiexec -n 2 "$program" "${job[@]}" >ranks.csv
  "$program" "${job[@]}" | cmp - ranks.csv || fail "$program gives another result on two ranks"
}

check_library() {
  local name=$1 prefix=$scratch/$2
  quietly cmake -S "$prefix/share/doc/cavistat/examples/library" -B "$name-example" -DCMAKE_PREFIX_PATH="$prefix"
  grep -q "^cavistat_DIR:PATH=$prefix/" "$name-example/CMakeCache.txt" || fail "CMake found another cavistat"
  quietly cmake --build "$name-example"
  quietly "$name-example/decay_times" "$run" "$bandwidth" "results/$name-library.csv"
  same_result "$name-library"

  # The system's folders would hide a header that needs more than the standard library.
  if grep -rhE '^#include <.*[./].*>' "$prefix/include/cavistat"; then fail "a public header needs another library"; fi
  built cuda || return 0
  echo '#include <cavistat/cavistat.hpp>
        int main() try { cavistat::run_command("goe", {{"--backend", "cuda"}}); } catch (...) { return 1; }' >on_gpu.cpp
  local library
  library=$(find "$prefix" -name libcavistat.so)
  quietly "$CXX" -std=c++20 -I"$prefix/include" on_gpu.cpp "$library" -Wl,-rpath,"${library%/*}" -o on_gpu
  loads_cuda_module "$name" ./on_gpu
}

check_dependencies() {
  local depends
  depends=$(dpkg-deb --field "$1" Depends)
  [[ $depends == *libexpat* && $depends == *libhdf5* ]] || fail "the .deb lacks dependencies: $depends"
  if grep -iE 'mpi|cuda|cublas|cufft|nvidia|fftw' <<<"$depends"; then fail "the .deb depends on MPI, CUDA or FFTW"; fi
  quietly apt-get install --simulate "$1"
}

check_package() {
  local name=$1
  quietly "$name/bin/python" source/tests/install/main_job.py "$run" "$bandwidth" "results/$name.csv"
  same_result "$name"
  loads_cuda_module "$name" "$name/bin/python" -c 'import cavistat; cavistat.goe(samples=1, backend="cuda")'
  check_program "$name" "$name/bin/cavistat"
}

# What a wheel does not carry must be on every Linux system that has Python, by the rules of manylinux.
check_carried_libraries() {
  local package
  package=$(echo "$1"/lib/python*/site-packages/cavistat)
  if ldd "$package"/cavistat "$package"/_core*.so | grep ' => ' | grep -vF "$scratch/$1/" |
    grep -vE '^\s*lib(c|m|z|expat|dl|pthread|resolv|gcc_s|stdc\+\+)\.so'; then
    fail "the wheel needs libraries that it does not carry"
  fi
  compgen -G "$package-*.dist-info/licenses/libraries/libhdf5*" >/dev/null || fail "the wheel lacks its libraries' licences"
}

step "building"
copy_source
# shellcheck disable=SC2086
quietly cmake -S source -B source/build -DCAVISTAT_{TESTS,PYTHON,BENCHMARKS}=OFF ${CMAKE_ARGS:-}
quietly cmake --build source/build
if ldd source/build/cavistat source/build/*.so | grep -i fftw; then fail "a binary links FFTW, which is under the GPL"; fi
pick_run
quietly source/build/cavistat decay "$run" --bandwidth "$bandwidth" -o results/reference.csv
grep -qE ',ok(,|$)' results/reference.csv || fail "the main job gives no decay time"
if built cuda; then build_fake_driver; else step "SKIPPED: this build has no CUDA module to find"; fi
built mpi || step "SKIPPED: this build has no MPI module to find"

step "cmake --install, and a project that links the library"
quietly cmake --install source/build --prefix elsewhere
mv elsewhere prefix
check_program prefix prefix/bin/cavistat
check_library prefix prefix

step "the .deb"
quietly cpack --config source/build/CPackConfig.cmake
check_dependencies "$scratch"/source/build/cavistat_*.deb
dpkg-deb --extract source/build/cavistat_*.deb deb
check_program deb deb/usr/bin/cavistat
check_library deb deb/usr

step "a wheel"
quietly git clone source wheel-source
quietly python3 -m venv wheel
quietly source/cmake/package/wheel.sh wheel-source dist
rm -rf wheel-source
quietly wheel/bin/pip install dist/cavistat-*.whl
check_package wheel
check_carried_libraries wheel

step "pip install git+file://"
quietly python3 -m venv git
quietly git/bin/pip install "git+file://$scratch/source"
check_package git

step "passed: $(($(find results -name '*.csv' | wc -l) - 1)) results equal that of the build tree"
