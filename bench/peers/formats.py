"""Reads network files with scikit-rf, and tables with pandas."""

from pathlib import Path

import numpy as np
import pandas as pd
import skrf
from numpy.typing import NDArray

Sweeps = tuple[NDArray[np.float64], dict[str, NDArray[np.complex128]]]


def by_parameter(networks: list[skrf.Network]) -> Sweeps:
    """The frequencies, and positions x points of each parameter."""
    matrices = np.stack([network.s for network in networks])
    ports = range(matrices.shape[-1])
    return networks[0].f, {f"s{row + 1}{column + 1}": matrices[:, :, row, column] for row in ports for column in ports}


def read_touchstone(paths: list[Path]) -> Sweeps:
    return by_parameter([skrf.Network(str(path)) for path in paths])


def read_table(path: Path) -> dict[str, NDArray[np.float64]]:
    return {str(name): column.to_numpy() for name, column in pd.read_csv(path).items()}


def read_file(path: Path) -> Sweeps:
    if path.suffix == ".cti":
        return by_parameter(skrf.io.Citi(str(path)).networks)
    if path.suffix != ".csv":
        return read_touchstone([path])
    # scikit-rf does not read the exports of Rohde & Schwarz that have spaces between their columns.
    frequency_hz, decibels, degrees = np.loadtxt(path, skiprows=3, unpack=True)
    return frequency_hz, {path.stem[-3:]: skrf.mathFunctions.dbdeg_2_reim(decibels, degrees)[np.newaxis]}
