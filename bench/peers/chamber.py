"""The one-port Q and the coherence bandwidth of each band, as a careful NumPy user would write them."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

LIGHT_M_S = 299_792_458.0


def bands(
    frequency_hz: NDArray[np.float64], sweeps: NDArray[np.complex64], volume_m3: float, steps: int
) -> tuple[list[float], list[float]]:
    """Q and the full width at a correlation of 0.5, for adjoining bands of `steps` steps."""
    mean = sweeps.mean(axis=0)
    stirred = sweeps - mean
    received = 8 * np.pi**2 * volume_m3 * (frequency_hz / LIGHT_M_S) ** 3 * sweeps.var(axis=0, ddof=1)
    passed = (1 - np.abs(mean) ** 2) ** 2
    step_hz = frequency_hz[1] - frequency_hz[0]
    q, width_hz = [], []
    for first in range(0, len(frequency_hz) - steps, steps):
        band = slice(first, first + steps + 1)
        q.append(float(received[band].mean() / passed[band].mean()))
        profile = (np.abs(fft.fft(stirred[:, band], fft.next_fast_len(2 * steps))) ** 2).sum(axis=0)
        correlation = np.abs(fft.ifft(profile)[:steps]) / (steps + 1 - np.arange(steps))
        correlation /= correlation[0]
        beyond = int(np.argmax(correlation < 0.5))
        lag = np.interp(0.5, correlation[[beyond, beyond - 1]], [beyond, beyond - 1])
        width_hz.append(float(2 * step_hz * lag))
    return q, width_hz
