"""A million probe readings, read and reduced, beside pandas."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from bench.harness import Bench, Figure, in_turns, require_agreement, speedup
from bench.peers import uniformity as peer

LOCATIONS, POSITIONS, FREQUENCIES = 8, 50, 2500
HEADER = "frequency_hz,location,tuner_deg,ex_v_m,ey_v_m,ez_v_m,p_forward_w,p_received_w\n"


def write_readings(path: Path, frequencies: int) -> Path:
    """In a lab's order: a sweep of all frequencies at each tuner position of each location."""
    random = np.random.default_rng(1)
    sweep_hz = np.round(np.geomspace(2e8, 6e9, frequencies))
    sweep_format = "%d,%d,%g,%.7g,%.7g,%.7g,%.7g,%.7g\n" * frequencies
    with path.open("w") as file:
        file.write(HEADER)
        for location, position in np.ndindex(LOCATIONS, POSITIONS):
            sweep = np.column_stack(
                [
                    sweep_hz,
                    np.full(frequencies, location),
                    np.full(frequencies, position * 360 / POSITIONS),
                    random.rayleigh(20, (frequencies, 3)),
                    random.normal(1, 0.01, frequencies),
                    random.exponential(0.01, frequencies),
                ]
            )
            file.write(sweep_format % tuple(sweep.ravel()))
    return path


def measure(bench: Bench) -> Iterator[Figure]:
    million = write_readings(bench.scratch / "million.csv", FREQUENCIES)
    quarter = write_readings(bench.scratch / "quarter.csv", FREQUENCIES // 4)
    ours = partial(bench.seconds, "uniformity", million)
    ours_s, peer_s, expected = in_turns(ours, partial(peer.validate, million), rounds=3)
    columns = bench.columns("uniformity", million)
    for name in expected.columns:
        require_agreement(name, columns[name], expected[name], rtol=1e-9)
    yield speedup("uniformity of a million readings, against pandas", ours_s, peer_s, at_least=1)
    quarter_s, whole_s, _ = in_turns(partial(bench.seconds, "uniformity", quarter), ours, rounds=3)
    yield Figure("time for a million readings over that for a quarter of them", whole_s / quarter_s, at_most=5)
