"""Runs clang-tidy on every source file of a build, passing over those that are unchanged since they last passed.

Most of its time would go to reading the same headers again, so the files that a unity build joins are checked as one
text. Only if that has a finding is each of them checked alone, which names the file and the line.
CUDA files are checked as the emulation compiles them, as C++.
"""

import argparse
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CLANG_TIDY = Path(sys.executable).parent / "clang-tidy"
# Shared by every checkout, as ccache's objects are.
STAMPS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "cavistat" / "tidy"
GCC_ONLY = "-fvect-cost-model"  # clang refuses it, where it passes over GCC's other tuning flags


@dataclass
class Unit:
    """What the compiler is given at once."""

    sources: list[Path]
    command: list[str]  # the compiler and its flags, without the input and the output
    build: Path


def units(build: Path, wanted: list[Path]) -> list[Unit]:
    found = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        file = Path(entry["file"])
        names = re.findall(r'^#include "(.*)"', file.read_text(), re.M) if file.parent.name == "Unity" else [file]
        sources = [Path(name).resolve() for name in names]
        sources = [each for each in sources if not each.is_relative_to(build) and any(map(each.is_relative_to, wanted))]
        if sources and "nvcc" not in words[0]:
            # A SIMD kernel includes itself by name, so its text cannot be joined to another's.
            groups = [[each] for each in sources] if file.name == "simd.cpp" else [sources]
            found += [Unit(group, words[: words.index("-o")], build) for group in groups]
    return found


def stamp(source: Path, unit: Unit) -> Path:
    """Named by the checks, their version, the file and the project's headers that it includes."""
    command = [*unit.command, "-MM", str(source)]
    rule = subprocess.run(command, cwd=unit.build, capture_output=True, text=True, check=False).stdout
    included = [unit.build / name for name in shlex.split(rule.replace("\\\n", " "))[1:]]
    files = [ROOT / ".clang-tidy", ROOT / "requirements-dev.txt", source, *included]
    return STAMPS / hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def findings(file: Path, unit: Unit) -> str:
    """Empty if the file is clean."""
    # clang has no omp.h of its own here; GCC's needs the argument of one attribute dropped.
    gcc_headers = subprocess.check_output([unit.command[0], "-print-file-name=include"], text=True).strip()
    known = [flag for flag in unit.command[1:] if not flag.startswith(GCC_ONLY)]
    flags = [*known, "-w", "-idirafter", gcc_headers, "-D__malloc__(...)=__malloc__"]
    command = [str(CLANG_TIDY), "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(file), "--", *flags]
    result = subprocess.run(command, cwd=unit.build, capture_output=True, text=True, check=False)
    return "" if result.returncode == 0 else result.stdout or result.stderr or f"clang-tidy failed on {file}\n"


def clean_together(sources: list[Path], unit: Unit) -> bool:
    """The text is joined, not included, because some checks pass over included files."""
    lines: list[str] = []
    for source in sources:
        included = {line for line in lines if line.startswith("#include")}
        lines += [line for line in source.read_text().splitlines() if line not in included]
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as joined:
        print(*lines, sep="\n", file=joined, flush=True)
        return not findings(Path(joined.name), unit)


def check(unit: Unit) -> int:
    """The number of its files that are clean."""
    stamps = {source: stamp(source, unit) for source in unit.sources}
    changed = [source for source in unit.sources if not stamps[source].exists()]
    all_clean = len(changed) > 1 and clean_together(changed, unit)
    for source in changed:
        if not all_clean and (text := findings(source, unit)):
            print(text, end="", flush=True)
        else:
            stamps[source].touch()
    return sum(each.exists() for each in stamps.values())


def main() -> int:
    parser = argparse.ArgumentParser(description="Runs clang-tidy on the source files of a build.")
    parser.add_argument("files", nargs="*", type=Path, help="files or folders (default: all)")
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    STAMPS.mkdir(parents=True, exist_ok=True)
    work = units(arguments.build.resolve(), [file.resolve() for file in arguments.files] or [ROOT])
    with ThreadPoolExecutor(arguments.jobs) as pool:
        clean = sum(pool.map(check, work))
    total = sum(len(unit.sources) for unit in work)
    print(f"clang-tidy: {clean} of {total} files are clean")
    return 0 if 0 < clean == total else 1


if __name__ == "__main__":
    sys.exit(main())
