"""Two-sample tests of `--method band` against `--method spectrum`: python -m bench.studies.band_agreement.

The test is Kolmogorov and Smirnov's, at the edges of the histograms, scaled by the number of realisations, and the
largest over every part of z and s. The methods must pass it, and fail it when the faster one has an alpha 2 % too
high. They have different seeds, as they would otherwise share the draws of the tail.

The mean powers of s are also compared, in per cent and in standard errors. They count every entry, so with many ports
they stand on a billion values, and show the error that a finite number of modes leaves in each method.

`leakage` is tested on Q, with as many matched channels as `impedance` has ports. Q hardly depends on alpha, so it has
no such control. The default grid takes some hours on one core, most of it at 64 ports; `--keep` lets it be done in
parts.
"""

import argparse
import csv
import math
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from bench.harness import Bench, Words

LIMIT = 2.3  # like samples exceed it once in 20,000 tests
WAVELENGTH_M = 0.299792458


@dataclass(frozen=True)
class Sample:
    """For each quantity: the share of values below each edge of its histogram, and the mean powers of s."""

    below: dict[str, dict[float, float]]
    powers: list[tuple[float, float]]


@dataclass(frozen=True)
class Study:
    bench: Bench
    samples: int
    modes: str | None
    checkpoints: Path


def drawn(study: Study, words: Words, size: int, method: str, alpha: float) -> Sample:
    path = study.bench.scratch / "histogram.csv"
    checkpoint = study.checkpoints / f"{words[0]}-{size}-{method}-{alpha:g}.state"
    words = [*words, "--alpha", f"{alpha:g}", "--method", method, "--seed", "2" if method == "band" else "1"]
    words += ["--samples", str(study.samples), *(["--modes", study.modes] if study.modes else [])]
    result = study.bench.run(*words, "--checkpoint", checkpoint, "--histogram", path, "--format", "csv")
    rows = list(csv.DictReader(result.splitlines()))
    counts: dict[str, dict[float, float]] = defaultdict(dict)
    totals: dict[str, int] = defaultdict(int)
    for row in csv.DictReader(line for line in path.read_text().splitlines() if not line.startswith("#")):
        quantity = row.get("quantity", "q")
        totals[quantity] += int(row["count"])
        if row["high"]:
            counts[quantity][float(row["high"])] = totals[quantity]
    below = {name: {edge: count / totals[name] for edge, count in edges.items()} for name, edges in counts.items()}
    powers = [row for row in rows if row.get("quantity", "").endswith("_power")]
    return Sample(below, [(float(row["mean"]), float(row["mean_u"])) for row in powers])


def statistic(first: Sample, second: Sample, realisations: int) -> float:
    distance = max(
        abs(share - second.below[name][edge])
        for name, shares in first.below.items()
        for edge, share in shares.items()
        if edge in second.below[name]
    )
    return distance * math.sqrt(realisations / 2)


def power_difference(first: Sample, second: Sample) -> tuple[float, float]:
    """The clearest one: in standard errors, and in per cent."""
    return max(
        (abs(a - b) / math.hypot(a_u, b_u), 100 * (a / b - 1))
        for (a, a_u), (b, b_u) in zip(first.powers, second.powers, strict=True)
    )


def impedance_agrees(study: Study, alpha: float, ports: int) -> bool:
    words: Words = ["impedance", "--ports", str(ports)]
    band, spectrum = (drawn(study, words, ports, method, alpha) for method in ("band", "spectrum"))
    faster, right = ("band", spectrum) if ports <= 40 else ("spectrum", band)
    same = statistic(band, spectrum, study.samples)
    control = statistic(drawn(study, words, ports, faster, 1.02 * alpha), right, study.samples)
    errors, per_cent = power_difference(band, spectrum)
    print(
        f"impedance  alpha {alpha:<5g} {ports:>3} ports     {same:5.2f}  wrong alpha {control:5.2f}"
        f"  mean power {per_cent:+.4f} % ({errors:.1f} errors)",
        flush=True,
    )
    return same < LIMIT < control


def leakage_agrees(study: Study, alpha: float, channels: int) -> bool:
    absorber_m2 = (channels - 1e-6) * WAVELENGTH_M**2 / (8 * math.pi)
    words: Words = ["leakage", "--volume", "100m3", "--frequency", "1GHz", "--absorber", repr(absorber_m2)]
    band, spectrum = (drawn(study, words, channels, method, alpha) for method in ("band", "spectrum"))
    same = statistic(band, spectrum, study.samples)
    print(f"leakage    alpha {alpha:<5g} {channels:>3} channels  {same:5.2f}", flush=True)
    return same < LIMIT


def main() -> int:
    parser = argparse.ArgumentParser(description="Two-sample tests of the band method against the spectrum method.")
    parser.add_argument("--build", type=Path, default=Path("build"), help="the build folder")
    parser.add_argument("--samples", type=int, default=1_000_000)
    parser.add_argument("--modes", help="of both methods (default: the program's)")
    parser.add_argument("--alphas", type=float, nargs="+", default=[0.01, 0.1, 1, 10, 100])
    parser.add_argument("--ports", type=int, nargs="*", default=[1, 2, 8, 64], help="of impedance")
    parser.add_argument("--channels", type=int, nargs="*", default=[1, 2, 8, 64], help="of leakage")
    parser.add_argument("--keep", type=Path, help="a folder for checkpoints, from which a later run goes on")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.build.resolve(), Path(scratch))
        study = Study(bench, arguments.samples, arguments.modes, arguments.keep or Path(scratch))
        study.checkpoints.mkdir(parents=True, exist_ok=True)
        verdicts = [
            agrees(study, alpha, size)
            for agrees, sizes in ((impedance_agrees, arguments.ports), (leakage_agrees, arguments.channels))
            for size in sizes
            for alpha in arguments.alphas
        ]
    print(f"cases failed, with a limit of {LIMIT}: {verdicts.count(False)} of {len(verdicts)}")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
