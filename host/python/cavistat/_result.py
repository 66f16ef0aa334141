"""The result of every analysis, and its way to and from the extension's tables."""

from __future__ import annotations

import difflib
import os
from collections.abc import Collection
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from cavistat import _core


class Result(dict[str, NDArray[Any]]):
    """A dict of NumPy columns by name, which `pandas.DataFrame` takes as it is. NaN stands where there is no value.

    Attributes
    ----------
    name
        The command, or the name of a detail.
    units
        Of each column: SI or "dB", and empty for a pure number or text.
    settings
        As used, with the defaults and the automatic choices.
    inputs
        The runs and files that were read.
    notes
        What was picked or passed over.
    warnings
        Reasons for doubt. Each was also issued as a `ResultWarning`.
    details
        Further tables by name, such as "histogram".
    seed
        Of the random numbers, if there were any.
    backend, backend_reason
        "cpu" or "cuda", and why.
    """

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.units: dict[str, str] = {}
        self.settings: dict[str, Any] = {}
        self.inputs: list[str] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.details: dict[str, Result] = {}
        self.seed: int | None = None
        self.backend = "cpu"
        self.backend_reason = ""
        self._plots: list[Result] = []  # details that only a report draws; their form may change

    @property
    def rows(self) -> int:
        """The length of each column. `len()` counts the columns."""
        return len(next(iter(self.values()), ()))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .csv, .json or .h5 file, as `-o` does. The file appears whole or not at all."""
        table_of(self).save(os.fspath(path))

    def save_report(self, path: str | os.PathLike[str], *, title: str = "", note: str = "", date: bool = False) -> None:
        """Writes the .html file that `--report` does, with its `--title`, `--note` and `--date`."""
        table_of(self).save_report(os.fspath(path), title, note, date)

    def __missing__(self, name: str) -> NoReturn:
        near = difflib.get_close_matches(str(name), list(self), n=1)
        hint = f"did you mean {near[0]!r}?" if near else "it has " + ", ".join(self)
        raise KeyError(f"the result has no column {name!r}; {hint}")

    def __str__(self) -> str:
        """Every row, as the program prints them with `--all`."""
        return _columns_as_table(self, slice(None)).to_text().rstrip("\n")

    def __repr__(self) -> str:
        shown = 20
        text = _columns_as_table(self, slice(shown)).to_text().rstrip("\n")
        return text if self.rows <= shown else f"{text}\n... {self.rows} rows in all"


def read_result(path: str | os.PathLike[str]) -> Result:
    """Reads a .csv, .json or .h5 file that cavistat wrote. CSV keeps the columns alone."""
    return result_of(_core.read_result(os.fspath(path)))


def result_of(table: _core.Table, asked_for: Collection[str] = ()) -> Result:
    """A detail that is meant for plots alone is hidden, unless it was asked for by name."""
    result = Result(table.name)
    for name, unit, values in table.columns():
        result[name] = np.array(values, dtype=np.str_) if isinstance(values, list) else values
        result.units[name] = unit
    result.settings = table.settings()
    result.inputs, result.notes, result.warnings = table.inputs, table.notes, table.warnings
    result.seed, result.backend, result.backend_reason = table.seed, table.backend or "cpu", table.backend_reason
    for detail in table.details:
        if detail.only_for_plots and detail.name not in asked_for:
            result._plots.append(result_of(detail))
        else:
            result.details[detail.name] = result_of(detail)
    return result


def table_of(result: Result, only_for_plots: bool = False) -> _core.Table:
    table = _columns_as_table(result, slice(None))
    for name, value in result.settings.items():
        table.set(name, value)
    table.inputs, table.notes, table.warnings = result.inputs, result.notes, result.warnings
    table.seed, table.backend, table.backend_reason = result.seed, result.backend, result.backend_reason
    table.only_for_plots = only_for_plots
    details = [table_of(detail) for detail in result.details.values()]
    table.details = details + [table_of(plot, only_for_plots=True) for plot in result._plots]
    return table


def _columns_as_table(result: Result, rows: slice) -> _core.Table:
    table = _core.Table(result.name)
    for name, column in result.items():
        values, unit = np.asarray(column)[rows], result.units.get(name, "")
        if values.dtype.kind == "f":
            table.add_numbers(name, unit, np.ascontiguousarray(values, dtype=np.float64))
        elif values.dtype.kind in "iub":
            table.add_integers(name, unit, np.ascontiguousarray(values, dtype=np.int64))
        else:
            table.add_texts(name, unit, [str(value) for value in values.tolist()])
    return table
