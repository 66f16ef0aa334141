"""Reads the registers, stack and inner loops of the project's CUDA kernels from the machine code in a built file.

It prints them as a table, and exits with status 1 if a kernel is over a limit, or 77 if NVIDIA's tools are missing.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

# NVIDIA's sine and cosine keep up to 40 bytes on the stack, for arguments that our kernels never give them.
MOST_STACK_BYTES = 40
# The modal fit indexes a 4 x 4 block of an inverse at run time, once for each pole.
# The band kernel keeps its finished matrices there, outside its loop over modes.
STACK_EXCEPTIONS = {"fit_windows": 128, "band_by_threads": 592}
# These loops take 32 rows of a matrix, at one point and at two.
LONGEST_LOOPS = {"find_eigenvalues": 32 * 5, "evaluate_on_grid": 2 * 32 * 5}

SECTION = re.compile(r"arch = sm_(?P<architecture>\d+)|Function ?:? (?P<symbol>[^\s:]+)")
USAGE = re.compile(r"REG:(\d+) STACK:(\d+) SHARED:(\d+)")
BRANCH = re.compile(r"/\*([0-9a-f]{4,})\*/.*\bBRA\b[^;]*\b0x([0-9a-f]+)")
INSTRUCTION_BYTES = 16


@dataclass
class Kernel:
    registers: int
    stack: int
    shared: int
    loop: int  # instructions in its longest loop that holds no other


def tool(name: str) -> Path:
    """From the path, which has a full Toolkit's, or else from NVIDIA's Python package."""
    packaged = (str(file) for folder in sys.path for file in Path(folder).glob(f"nvidia/*/bin/{name}"))
    found = shutil.which(name) or next(packaged, None)
    if found is None:
        print(f"skipped: {name} was not found; it is in the Python package nvidia-cuda-{name}")
        sys.exit(77)
    return Path(found)


def sections(option: str, file: Path) -> dict[tuple[str, int], str]:
    """What cuobjdump prints for each kernel and architecture."""
    environment = os.environ | {"NVDISASM_PATH": str(tool("nvdisasm").parent)}
    text = subprocess.check_output([tool("cuobjdump"), option, file], text=True, env=environment)
    marks = list(SECTION.finditer(text))
    found = {}
    architecture = 0
    for mark, end in zip(marks, [each.start() for each in marks[1:]] + [len(text)], strict=True):
        if mark["architecture"]:
            architecture = int(mark["architecture"])
        else:
            found[mark["symbol"], architecture] = text[mark.end() : end]
    return found


def longest_inner_loop(code: str) -> int:
    branches = [(int(target, 16), int(place, 16)) for place, target in BRANCH.findall(code)]
    loops = [(start, end) for start, end in branches if start < end]
    inner = [(start, end) for start, end in loops if not any(start <= first < last < end for first, last in loops)]
    return max(((end - start) // INSTRUCTION_BYTES + 1 for start, end in inner), default=0)


def kernel_name(symbol: str) -> str | None:
    """Without its namespaces and parameters; None for a kernel of Thrust's."""
    name = subprocess.check_output(["c++filt", "--no-params", symbol], text=True).strip()
    if "::" in name and not name.startswith("cavistat::"):
        return None
    return re.sub(r"(\w+|\(anonymous namespace\))::", "", name)


def read_kernels(file: Path) -> dict[str, dict[int, Kernel]]:
    code = sections("-sass", file)
    kernels: dict[str, dict[int, Kernel]] = {}
    for (symbol, architecture), text in sections("-res-usage", file).items():
        if (usage := USAGE.search(text)) and (name := kernel_name(symbol)):
            registers, stack, shared = map(int, usage.groups())
            loop = longest_inner_loop(code[symbol, architecture])
            kernels.setdefault(name, {})[architecture] = Kernel(registers, stack, shared, loop)
    return kernels


def faults(kernels: dict[str, dict[int, Kernel]]) -> list[str]:
    known = {name.partition("<")[0] for name in kernels}
    found = [f"there is no kernel {name}" for name in (*STACK_EXCEPTIONS, *LONGEST_LOOPS) if name not in known]
    for name, builds in kernels.items():
        for architecture, kernel in builds.items():
            if kernel.stack > STACK_EXCEPTIONS.get(name.partition("<")[0], MOST_STACK_BYTES):
                found.append(f"{name} has a stack frame of {kernel.stack} bytes on sm_{architecture}")
            if name in LONGEST_LOOPS and not 0 < kernel.loop <= LONGEST_LOOPS[name]:
                found.append(f"{name} has an inner loop of {kernel.loop} instructions on sm_{architecture}")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="the CUDA module, such as build/libcavistat-cuda-VERSION.so")
    kernels = read_kernels(parser.parse_args().file)
    architectures = sorted({architecture for builds in kernels.values() for architecture in builds})
    columns = ("registers", "shared", "stack", "loop")
    print(f"| kernel (sm_{', sm_'.join(map(str, architectures))}) | {' | '.join(columns)} |\n|---|---|---|---|---|")
    for name, builds in sorted(kernels.items()):
        cells = [", ".join(str(getattr(builds[each], column)) for each in architectures) for column in columns]
        print(f"| `{name}` | {' | '.join(cells)} |")
    if found := faults(kernels):
        sys.exit("\n".join(found))


if __name__ == "__main__":
    main()
