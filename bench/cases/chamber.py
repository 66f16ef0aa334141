"""`chamber` on one reflection, beside NumPy, which gives two of its figures and no uncertainty, test or status."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from bench.harness import Bench, Figure, in_turns, require_agreement, speedup
from bench.peers import chamber as peer

POSITIONS, POINTS, STEP_HZ, BAND_STEPS = 36, 200_001, 20e3, 2000
TAU_S, VOLUME_M3 = 1.5e-6, 80.0


def measure(bench: Bench) -> Iterator[Figure]:
    generator = np.random.default_rng(1)
    echoes = generator.standard_normal((POSITIONS, 2 * POINTS)).view(np.complex128)
    echoes *= 1e-4 * np.exp(-np.arange(POINTS) / (2 * POINTS * STEP_HZ * TAU_S))
    frequency_hz = 2e9 + STEP_HZ * np.arange(POINTS)
    path = bench.scratch / "run.npz"
    np.savez(path, frequency_hz=frequency_hz, s11=(0.2 + fft.fft(echoes)).astype(np.complex64))

    def with_numpy() -> tuple[list[float], list[float]]:
        with np.load(path) as run:
            return peer.bands(run["frequency_hz"], run["s11"], VOLUME_M3, BAND_STEPS)

    job = [
        "chamber",
        str(path),
        "--volume",
        f"{VOLUME_M3}",
        "--tau",
        f"{TAU_S}",
        "--bandwidth",
        f"{BAND_STEPS * STEP_HZ}",
    ]
    ours = bench.columns(*job)
    ours_s, peer_s, (q, width_hz) = in_turns(lambda: bench.seconds(*job), with_numpy, 3)
    require_agreement("Q", ours["q"], q, rtol=1e-4)
    require_agreement("the coherence bandwidth", ours["coherence_bandwidth_measured_hz"], width_hz, rtol=0.03)
    yield speedup("100 bands of 36 positions as a command, over NumPy's Q and width", ours_s, peer_s)
