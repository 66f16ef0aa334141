"""Two-sample tests of `--method band` against `--method spectrum`: python -m bench.studies.band_agreement.

Each case runs both methods, and the band again with an alpha 2 % too high. The methods must pass two tests, and the
wrong alpha must fail one. The first is Kolmogorov and Smirnov's, at the edges of the histograms, scaled by the number
of realisations, and the largest over every part of z and s. With many ports a realisation gives many values, which
makes that test cautious. The second compares the mean powers of s in their standard errors, which count all the values.

`leakage` is tested on Q, with as many matched channels as `impedance` has ports. Q hardly depends on alpha, so it has
no such control. The default grid takes some hours on one core, nearly all of it at 64 ports.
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

LIMIT, POWER_LIMIT = 2.3, 4.05  # like samples exceed each once in 20,000 tests
WAVELENGTH_M = 0.299792458


@dataclass(frozen=True)
class Sample:
    """For each quantity: the share of values below each edge of its histogram, and the mean powers of s."""

    below: dict[str, dict[float, float]]
    powers: list[tuple[float, float]]


def drawn(bench: Bench, words: Words) -> Sample:
    path = bench.scratch / "histogram.csv"
    rows = list(csv.DictReader(bench.run(*words, "--histogram", path, "--format", "csv").splitlines()))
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


def power_score(first: Sample, second: Sample) -> float:
    return max(
        abs(a - b) / math.hypot(a_u, b_u) for (a, a_u), (b, b_u) in zip(first.powers, second.powers, strict=True)
    )


def impedance_agrees(bench: Bench, alpha: float, ports: int, samples: int, shared: Words) -> bool:
    def sample(method: str, loss: float) -> Sample:
        return drawn(bench, ["impedance", "--alpha", repr(loss), "--ports", str(ports), "--method", method, *shared])

    spectrum, band, wrong = sample("spectrum", alpha), sample("band", alpha), sample("band", 1.02 * alpha)
    same, control = statistic(spectrum, band, samples), statistic(spectrum, wrong, samples)
    same_power, control_power = power_score(spectrum, band), power_score(spectrum, wrong)
    print(
        f"impedance  alpha {alpha:<5g} {ports:>3} ports     {same:5.2f} and {same_power:5.2f}"
        f"  wrong alpha {control:5.2f} and {control_power:5.2f}",
        flush=True,
    )
    return same < LIMIT and same_power < POWER_LIMIT and (control > LIMIT or control_power > POWER_LIMIT)


def leakage_agrees(bench: Bench, alpha: float, channels: int, samples: int, shared: Words) -> bool:
    absorber_m2 = (channels - 1e-6) * WAVELENGTH_M**2 / (8 * math.pi)
    words: Words = ["leakage", "--volume", "100m3", "--frequency", "1GHz", "--absorber", repr(absorber_m2)]
    spectrum, band = (
        drawn(bench, [*words, "--alpha", repr(alpha), "--method", method, *shared]) for method in ("spectrum", "band")
    )
    same = statistic(spectrum, band, samples)
    print(f"leakage    alpha {alpha:<5g} {channels:>3} channels  {same:5.2f}")
    return same < LIMIT


def main() -> int:
    parser = argparse.ArgumentParser(description="Two-sample tests of the band method against the spectrum method.")
    parser.add_argument("--build", type=Path, default=Path("build"), help="the build folder")
    parser.add_argument("--samples", type=int, default=1_000_000)
    parser.add_argument("--modes", help="of both methods (default: the program's)")
    parser.add_argument("--alphas", type=float, nargs="+", default=[0.01, 0.1, 1, 10, 100])
    parser.add_argument("--ports", type=int, nargs="*", default=[1, 2, 8, 64], help="of impedance")
    parser.add_argument("--channels", type=int, nargs="*", default=[1, 2, 8, 64], help="of leakage")
    arguments = parser.parse_args()
    samples = arguments.samples
    shared = ["--samples", str(samples), *(["--modes", arguments.modes] if arguments.modes else [])]

    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.build.resolve(), Path(scratch))
        verdicts = [
            agrees(bench, alpha, size, samples, shared)
            for agrees, sizes in ((impedance_agrees, arguments.ports), (leakage_agrees, arguments.channels))
            for size in sizes
            for alpha in arguments.alphas
        ]
    print(f"cases failed, with limits of {LIMIT} and {POWER_LIMIT}: {verdicts.count(False)} of {len(verdicts)}")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
