#!/usr/bin/env bash
# wheel.sh SOURCE FOLDER: builds a wheel that carries its shared libraries and their licences, and puts it in FOLDER.
set -euo pipefail
source=$(realpath "$1")
mkdir -p "$2"
folder=$(realpath "$2")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

python3 -m venv tools
tools/bin/pip install -q 'auditwheel>=6.2' patchelf wheel
export PATH=$scratch/tools/bin:$PATH
pip wheel --no-deps --wheel-dir plain "$source"

# The modules must use the MPI of the user's launcher and the user's CUDA Toolkit.
auditwheel repair --wheel-dir repaired --exclude 'libmpi*' --exclude 'libcufft*' --exclude 'libcublas*' plain/*.whl

wheel unpack --dest unpacked repaired/*.whl
licences=$(echo unpacked/*/cavistat-*.dist-info)/licenses/libraries
mkdir -p "$licences"
for library in unpacked/*/cavistat.libs/*; do
  # auditwheel has put a hash into the name.
  name=$(basename "$library" | sed -E 's/-[0-9a-f]{8}\.so/.so/')
  if ! package=$(dpkg-query --search "*/$name" 2>/dev/null | sed -n '1s/:.*//p'); then
    echo "wheel.sh: no Debian package holds $name: add its licence before you pass the wheel on" >&2
    continue
  fi
  {
    # shellcheck disable=SC2016
    dpkg-query --show --showformat 'From the Debian source package ${source:Package} ${source:Version}.\n\n' "$package"
    cat "/usr/share/doc/$package/copyright"
  } >"$licences/$name.txt"
done
# Debian's copyright files refer to these.
[[ ! -d /usr/share/common-licenses ]] || cp -rL /usr/share/common-licenses "$licences/"
wheel pack --dest-dir "$folder" unpacked/*
