"""Resonances with scikit-rf's vector fitting, and with SciPy's find_peaks and least_squares."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.signal import find_peaks
from skrf import Frequency, Network
from skrf.vectorFitting import VectorFitting

Array = NDArray[Any]
BACKGROUND_TERMS = 3


@dataclass(frozen=True)
class Window:
    first: int
    samples: int
    poles_hz: Array  # centre + j half width


def find_windows(frequencies_hz: Array, reflection: Array, least_depth: float) -> list[Window]:
    """Dips closer than three widths share a window, which reaches four widths past them."""
    peaks, shape = find_peaks(1 - np.abs(reflection) ** 2, prominence=least_depth, width=4)
    widths = shape["widths"]
    step_hz = frequencies_hz[1] - frequencies_hz[0]
    cuts = 1 + np.flatnonzero(np.diff(peaks) > 1.5 * (widths[1:] + widths[:-1]))
    windows = []
    for centres, own in zip(np.split(peaks, cuts), np.split(widths, cuts), strict=True):
        first = max(0, int(np.min(centres - 4 * own)))
        end = min(len(reflection), int(np.max(centres + 4 * own)) + 1)
        windows.append(Window(first, end - first, frequencies_hz[centres] + 0.5j * own * step_hz))
    return windows


def fit_window(frequencies_hz: Array, samples: Array, poles_hz: Array) -> Array:
    middle, half = (frequencies_hz[-1] + frequencies_hz[0]) / 2, (frequencies_hz[-1] - frequencies_hz[0]) / 2
    x = ((frequencies_hz - middle) / half)[:, None]
    powers = x ** np.arange(BACKGROUND_TERMS)
    count = len(poles_hz)

    def residual(parameters: Array) -> Array:
        values = parameters.view(complex)
        model = (1 / (x - values[:count])) @ values[count : 2 * count] + powers @ values[2 * count :]
        return np.asarray(model - samples).view(float)

    def jacobian(parameters: Array) -> Array:
        values = parameters.view(complex)
        terms = 1 / (x - values[:count])
        slopes = np.hstack([terms * terms * values[count : 2 * count], terms, powers])
        return np.stack([slopes.conj(), 1j * slopes.conj()], axis=1).view(float).reshape(2 * len(x), -1)

    start = (poles_hz - middle) / half
    linear = np.linalg.lstsq(np.hstack([1 / (x - start), powers]), samples, rcond=None)[0]
    # This stops where ours does: when a step would lower chi-squared by less than 0.01.
    tolerance = 0.01 / (2 * len(x))
    first = np.concatenate([start, linear]).view(float)
    fit = least_squares(residual, first, jacobian, method="lm", ftol=tolerance, x_scale="jac")
    return np.asarray(middle + half * fit.x.view(complex)[:count])


def fit_windows(frequencies_hz: Array, reflection: Array, windows: list[Window]) -> Array:
    parts = [slice(window.first, window.first + window.samples) for window in windows]
    return np.concatenate(
        [
            fit_window(frequencies_hz[part], reflection[part], window.poles_hz)
            for part, window in zip(parts, windows, strict=True)
        ]
    )


@dataclass(frozen=True)
class RationalFit:
    poles_hz: Array  # centre + j half width
    heights: Array

    def is_sharp(self) -> Array:
        """Of each pole: whether it has a Q above 50 and a height above 0.1."""
        return np.asarray((self.poles_hz.real > 100 * self.poles_hz.imag) & (self.heights > 0.1))


def vector_fit(frequencies_hz: Array, samples: Array, pairs: int, iterations: int | None = None) -> RationalFit:
    """With scikit-rf's own limit on the iterations, unless one is given."""
    fitting = VectorFitting(Network(frequency=Frequency.from_f(frequencies_hz, unit="hz"), s=samples))
    if iterations is not None:
        fitting.max_iterations = iterations
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a fit that is not passive, or that ran to its limit
        fitting.vector_fit(n_poles_real=0, n_poles_cmplx=pairs)
    poles, residues = np.asarray(fitting.poles), np.asarray(fitting.residues)[0]
    return RationalFit(-1j * poles / (2 * np.pi), np.abs(residues / poles.real))
