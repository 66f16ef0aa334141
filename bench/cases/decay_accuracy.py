"""The bias of `decay`, and how often its intervals hold, in cavities of random matrices."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigvalsh_tridiagonal

from bench.harness import Bench, Figure

MODES, MODES_IN_BAND, SPACING_HZ, PORT_VARIANCE = 600, 300, 100e3, 0.01
POSITIONS, BANDS, POOL = 32, 300, 1000
# Loss channels, the walls' alpha, and the points in a band.
CAVITIES = ((4, 0.2, 1501), (12, 0.05, 751), (30, 0.05, 401))


def transmission(random: np.random.Generator, channels: int, alpha: float, points: int) -> NDArray[np.complex64]:
    """S21 of S = 1 - 2 (z + 1)^-1, with z the sum over modes of (-j / pi) w w^T / (x - level - j alpha)."""
    off_diagonal = np.sqrt(random.chisquare(np.arange(MODES - 1, 0, -1)))
    eigenvalues = eigvalsh_tridiagonal(random.normal(0, np.sqrt(2), MODES), off_diagonal, lapack_driver="sterf")
    angles = np.arcsin(np.clip(eigenvalues / (2 * np.sqrt(MODES)), -1, 1))
    levels = MODES / np.pi * (angles + np.sin(2 * angles) / 2)
    size = channels + 2
    couplings = random.standard_normal((MODES, size), np.float32)
    couplings[:, :2] *= np.sqrt(PORT_VARIANCE)
    products = (couplings[:, :, None] * couplings[:, None, :]).reshape(MODES, -1)
    detuning = (MODES_IN_BAND * np.linspace(-0.5, 0.5, points)[:, None] - levels).astype(np.float32)
    lorentzian = 1 / (np.pi * (detuning**2 + alpha**2))
    z = ((alpha * lorentzian) @ products - 1j * ((detuning * lorentzian) @ products)).reshape(points, size, size)
    identity = np.eye(size, dtype=np.float32)
    return np.asarray(-2 * np.linalg.solve(z + identity, identity[None, :, :1])[:, 1, 0], np.complex64)


def measure(bench: Bench) -> Iterator[Figure]:
    """Each band is analysed alone. Its positions come from one pool, whose chance error is a sixth of a band's."""
    random = np.random.default_rng(1)
    path = bench.scratch / "cavity.npz"
    for channels, alpha, points in CAVITIES:
        pool = np.array([transmission(random, channels, alpha, points) for _ in range(POOL)])
        port_transmission = 4 * PORT_VARIANCE / (1 + PORT_VARIANCE) ** 2
        power = np.average(np.mean(np.abs(pool) ** 2, axis=0), weights=np.hanning(points) ** 2)
        truth_s = power / (port_transmission**2 * SPACING_HZ)

        bandwidth_hz = MODES_IN_BAND * SPACING_HZ
        frequencies_hz = 1e9 + bandwidth_hz * np.linspace(-0.5, 0.5, points)
        rows = []
        for _ in range(BANDS):
            np.savez(path, frequency_hz=frequencies_hz, S21=random.choice(pool, POSITIONS, replace=False))
            result = bench.columns("decay", path, "--center", "1GHz", "--bandwidth", str(bandwidth_hz))
            rows.append(result["tau_s"] + result["tau_u_s"])
        taus_s, uncertainties_s = np.array(rows, float).T

        errors = taus_s - truth_s
        held = np.abs(errors) < 1.96 * uncertainties_s
        scatter = f"scatter {100 * errors.std() / truth_s:.1f} %"
        name = f"{channels} loss channels, alpha {alpha}"
        yield Figure(f"{name}: bias", 100 * errors.mean() / truth_s, "%", at_least=-8, at_most=8, detail=scatter)
        yield Figure(f"{name}: 95 % intervals that hold", 100 * held.mean(), "%", at_least=88, at_most=98)
