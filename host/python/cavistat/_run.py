"""Runs in memory, from NumPy arrays and scikit-rf Networks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cavistat import _core
from cavistat._errors import InputError, UsageError

# What a pickle keeps of a header, besides its axis and parameters.
_HEADER_FIELDS = ("name", "format", "positions", "has_phase", "in_time", "reference_ohm", "notes", "warnings")


class Network(Protocol):
    """What is used of a `skrf.Network`. The package itself does not need scikit-rf."""

    @property
    def f(self) -> NDArray[Any]: ...
    @property
    def s(self) -> NDArray[Any]: ...


class Run:
    """One stirred measurement in memory: a sweep of each parameter at each position.

    >>> run = Run(frequency_hz, s21=transmission, s11=reflection)
    >>> run["S21"].shape
    (36, 4001)

    The samples are checked once, here, so a `Run` is the quickest way to analyse the same sweeps many times.
    `read_run`, `simulate` and `Run.from_networks` also make one.

    Parameters
    ----------
    frequency_hz
        Ascending frequencies, the same at every position.
    time_s
        In their place, the times of a time-domain response.
    name
        Stands for the run in messages and results.
    **parameters
        For each S-parameter, an array of positions x points, or of points alone for one position. Real numbers are
        linear magnitudes without phase. A complex64 array whose sweeps are contiguous is used in place, so leave it
        unchanged while the run is in use; any other is copied to complex64. NaN and infinity are refused. A parameter
        that is zero throughout counts as not measured; one that is zero at only some positions is refused.
    """

    _run: _core.Run

    def __init__(
        self,
        frequency_hz: ArrayLike | None = None,
        *,
        time_s: ArrayLike | None = None,
        name: str = "arrays",
        **parameters: ArrayLike,
    ) -> None:
        if (frequency_hz is None) == (time_s is None):
            raise UsageError("give frequency_hz or time_s")
        header = new_header(name, "NumPy")
        header.in_time = time_s is not None
        self._run = make_run(header, time_s if frequency_hz is None else frequency_hz, parameters)

    @staticmethod
    def from_networks(networks: Network | Iterable[Network], name: str = "networks") -> Run:
        """A position for each scikit-rf Network, in the order given. They must share their frequencies and ports."""
        listed: list[Any] = [networks] if is_network(networks) else list(networks)  # type: ignore[arg-type]
        if not listed:
            raise InputError(f"{name}: the list is empty")
        for index, network in enumerate(listed):
            _require_like_the_first(network, listed[0], f"{name}[{index}]")

        header = new_header(name, "scikit-rf")
        header.positions = [str(getattr(each, "name", None) or index + 1) for index, each in enumerate(listed)]
        reference_ohm = _reference_ohm(listed[0])
        if reference_ohm.size and np.all(reference_ohm == reference_ohm[0].real):
            header.reference_ohm = reference_ohm[0].real.tolist()
        points, ports, _ = listed[0].s.shape
        samples = np.empty((ports, ports, len(listed), points), np.complex64)
        with np.errstate(over="ignore"):
            for position, network in enumerate(listed):
                samples[:, :, position] = network.s.transpose(1, 2, 0)
        arrays = {f"S{to + 1}_{source + 1}": samples[to, source] for source, to in np.ndindex(ports, ports)}
        return wrap(make_run(header, listed[0].f, arrays))

    @property
    def name(self) -> str:
        """What messages and results call the run."""
        return self._run.header.name

    @property
    def frequency_hz(self) -> NDArray[np.float64]:
        """The frequencies. A time-domain run has `time_s` instead."""
        if self._run.header.in_time:
            raise AttributeError(f"{self.name} is a time-domain run: it has time_s")
        return self._run.header.axis

    @property
    def time_s(self) -> NDArray[np.float64]:
        """The times of a time-domain run."""
        if not self._run.header.in_time:
            raise AttributeError(f"{self.name} is a frequency-domain run: it has frequency_hz")
        return self._run.header.axis

    @property
    def positions(self) -> list[str]:
        """A name for each position: its file, as a rule."""
        return self._run.header.positions

    @property
    def parameters(self) -> list[str]:
        """Those that were measured, such as "S21"."""
        return self._run.header.parameters

    def __getitem__(self, parameter: str) -> NDArray[np.complex64]:
        """The samples of a parameter, positions x points, read-only."""
        return self._run.samples(parameter)

    def __repr__(self) -> str:
        header = self._run.header
        span = f"{header.axis[0]:g} to {header.axis[-1]:g} {'s' if header.in_time else 'Hz'}"
        size = f"{len(self.positions)} positions x {len(header.axis)} points"
        return f"<cavistat.Run {self.name!r}: {' '.join(self.parameters)}, {size}, {span}>"

    def __getstate__(self) -> tuple[dict[str, Any], NDArray[np.float64], dict[str, NDArray[np.complex64]]]:
        header = self._run.header
        fields = {field: getattr(header, field) for field in _HEADER_FIELDS}
        return fields, header.axis, {parameter: self[parameter] for parameter in self.parameters}

    def __setstate__(self, state: tuple[dict[str, Any], NDArray[np.float64], dict[str, NDArray[np.complex64]]]) -> None:
        fields, axis, arrays = state
        header = _core.RunHeader()
        for field, value in fields.items():
            setattr(header, field, value)
        self._run = _core.make_run(header, axis, [(name, _in_place(array)) for name, array in arrays.items()])


def wrap(inner: _core.Run) -> Run:
    run = Run.__new__(Run)
    run._run = inner
    return run


def is_network(value: object) -> bool:
    return hasattr(value, "f") and hasattr(value, "s")


def new_header(name: str, source: str) -> _core.RunHeader:
    header = _core.RunHeader()
    header.name, header.format = name, source
    return header


def make_run(header: _core.RunHeader, axis: ArrayLike | None, parameters: Mapping[str, ArrayLike]) -> _core.Run:
    """Completes `header` from the arrays."""
    if not parameters:
        raise UsageError("give the samples of at least one parameter, such as s21=")
    points = _numbers(axis, f"{header.name}: the axis")
    if points.ndim != 1 or points.dtype.kind == "c":
        raise InputError(f"{header.name}: the axis must be one row of real numbers; give it first, then the samples")
    arrays = {name: _sweeps(each, len(points), f"{header.name}: {name.upper()}") for name, each in parameters.items()}
    if len({len(array) for array in arrays.values()}) > 1:
        counts = ", ".join(f"{name.upper()} has {len(array)}" for name, array in arrays.items())
        raise InputError(f"{header.name}: the parameters differ in their number of positions: {counts}")
    complex_ones = [array.dtype.kind == "c" for array in arrays.values()]
    if any(complex_ones) != all(complex_ones):
        raise InputError(f"{header.name}: either every parameter is complex, or none is")

    header.has_phase = all(complex_ones)
    header.positions = header.positions or [str(index + 1) for index in range(len(next(iter(arrays.values()))))]
    single = [(name, _in_place(array)) for name, array in arrays.items()]
    return _core.make_run(header, np.ascontiguousarray(points, dtype=np.float64), single)


def _numbers(values: ArrayLike | None, what: str) -> NDArray[Any]:
    if np.ma.is_masked(values):
        raise InputError(f"{what} has masked values")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{what} has rows of different lengths") from None
    if array.dtype.kind not in "iufc":
        raise TypeError(f"{what} must hold numbers, not {array.dtype}")
    return array


def _sweeps(values: ArrayLike, points: int, what: str) -> NDArray[Any]:
    array = np.atleast_2d(_numbers(values, what))
    if array.ndim != 2 or array.shape[1] != points:
        hint = "; transpose it" if array.ndim == 2 and len(array) == points else ""
        raise InputError(f"{what} must be positions x {points} points, but its shape is {np.shape(values)}{hint}")
    if array.dtype.kind != "c" and np.any(array < 0):
        raise InputError(f"{what} is real and has negative values; give complex numbers or linear magnitudes, not dB")
    return array


def _in_place(array: NDArray[Any]) -> NDArray[np.complex64]:
    """The array itself where the analyses can read it as it lies, else a copy."""
    between_sweeps, between_points = array.strides
    in_order = between_points == 8 and between_sweeps % 8 == 0 and between_sweeps >= 8 * array.shape[1]
    if array.dtype == np.complex64 and array.flags.aligned and in_order:
        return array
    with np.errstate(over="ignore"):
        return np.array(array, dtype=np.complex64, order="C")


def _reference_ohm(network: object) -> NDArray[Any]:
    """Points x ports; empty if the network does not say."""
    return np.asarray(getattr(network, "z0", []))


def _require_like_the_first(network: Any, first: Any, what: str) -> None:
    if not is_network(network):
        raise TypeError(f"{what} is a {type(network).__name__}, not a scikit-rf Network")
    if network.s.shape[1:] != first.s.shape[1:]:
        raise InputError(f"{what}: it has {network.s.shape[1]} ports, and the first network {first.s.shape[1]}")
    # A file in GHz and one in Hz give the same frequencies only within rounding.
    if len(network.f) != len(first.f) or not np.allclose(network.f, first.f, rtol=1e-12, atol=0):
        raise InputError(f"{what}: its frequencies differ from those of the first network")
    if not np.array_equal(_reference_ohm(network), _reference_ohm(first)):
        raise InputError(f"{what}: its reference impedances differ from those of the first network")
