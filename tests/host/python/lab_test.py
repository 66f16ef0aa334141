"""The test lab's commands from Python."""

import numpy as np
import pytest

import cavistat


def test_a_validation_passes_from_uniformity_to_emission(tmp_path):
    random = np.random.default_rng(1)
    grid = np.array([(1e9 * (1 + step), *rest) for step, *rest in np.ndindex(2, 8, 24)])
    rows = np.column_stack([grid, random.rayleigh(20, (len(grid), 3)), np.full(len(grid), 2.0)])
    rows = np.column_stack([rows, random.exponential(0.01, len(grid))])
    header = "frequency_hz,location,tuner_deg,ex_v_m,ey_v_m,ez_v_m,p_forward_w,p_received_w"
    np.savetxt(tmp_path / "empty.csv", rows, delimiter=",", header=header, comments="")

    validation = cavistat.uniformity(tmp_path / "empty.csv", limit="ford", target=100, locations=True)
    largest = rows[:, 3:6].reshape(2, 8, 24, 3).max(axis=2) / np.sqrt(2)
    assert validation["e_normalized"] == pytest.approx(largest.mean(axis=(1, 2)))
    assert validation.details["locations"]["ex_normalized"] == pytest.approx(largest[..., 0].ravel())
    emission = cavistat.emission(tmp_path / "empty.csv", validation=validation, efficiency=0.9)
    assert emission["power_radiated_w"] == pytest.approx([1.8, 1.8])


def test_nested_takes_runs_in_memory():
    outside = cavistat.simulate(tau="1us", positions=8)
    inside = cavistat.simulate(tau="1us", positions=8, efficiency=(1, 0.001), seed=2)
    result = cavistat.nested(outside=outside, inside=inside, bandwidth="100MHz")
    assert result["se_db"] == pytest.approx(30, abs=0.5)
