"""What a result holds and writes, and what a call raises in its place."""

import os
import pickle
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import cavistat


@pytest.fixture
def result(folder):
    return cavistat.decay(folder, bandwidth="20MHz")


def test_pandas_takes_a_result_as_it_is(result):
    frame = pd.DataFrame(result)
    assert frame.shape == (result.rows, len(result))
    assert frame["tau_s"].dtype == np.float64
    assert frame.query("status == 'ok'")["tau_s"].mean() == pytest.approx(1.5e-6, rel=0.02)


def test_it_keeps_the_record(result, folder):
    assert (result.units["tau_s"], result.units["q"]) == ("s", "")
    assert result.settings["bandwidth_hz"] == 20e6
    assert result.settings["remove_unstirred"] is True
    assert type(result.settings["positions"]) is int
    assert (result.name, result.inputs, result.backend, result.seed) == ("decay", [str(folder)], "cpu", None)
    assert "picked S21" in result.notes
    assert cavistat.goe(size=16, samples=10, seed=5).seed == 5


def test_it_prints_as_the_program_does(result, folder, program):
    assert str(result) == program("decay", folder, "--bandwidth", "20MHz", "--all").stdout.rstrip("\n")
    assert repr(cavistat.convert(folder, param="S21")).endswith("... 24012 rows in all")


def test_a_mistyped_column_gets_a_suggestion(result):
    with pytest.raises(KeyError, match="did you mean 'tau_s'"):
        result["tau"]


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_it_saves_the_programs_file(result, folder, program, ending):
    program("decay", folder, "--bandwidth", "20MHz", "-o", f"program.{ending}")
    pickle.loads(pickle.dumps(result)).save(f"saved.{ending}")
    cavistat.decay(folder, bandwidth="20MHz", output=Path(f"direct.{ending}"))
    assert len({Path(f"{name}.{ending}").read_text() for name in ("program", "saved", "direct")}) == 1


def test_it_writes_the_programs_report(result, folder, program):
    program("decay", folder, "--bandwidth", "20MHz", "--report", "program.html")
    result.save_report("saved.html")
    cavistat.decay(folder, bandwidth="20MHz", report="direct.html")
    page, commands = re.subn("<section><h2>Command</h2>.*\n", "", Path("program.html").read_text())
    assert commands == 1
    assert page == Path("saved.html").read_text() == Path("direct.html").read_text()


def test_a_column_of_the_users_own_is_saved_and_hdf5_works_beside_h5py(result):
    result["tau_us"] = result["tau_s"] * 1e6
    result.units["tau_us"] = "us"
    result.save("decay.h5")
    assert h5py.is_hdf5("decay.h5")
    read = cavistat.read_result("decay.h5")
    pd.testing.assert_frame_equal(pd.DataFrame(read), pd.DataFrame(result))
    assert (read.units, read.settings) == (result.units, result.settings)


def test_a_detail_comes_in_memory_or_as_a_file(result, folder):
    assert result.details == {}
    kept = cavistat.decay(folder, profiles=True).details["profiles"]
    assert not list(Path().iterdir())
    written = cavistat.decay(folder, profiles="profiles.csv").details["profiles"]
    pd.testing.assert_frame_equal(pd.DataFrame(kept), pd.DataFrame(written))
    np.testing.assert_array_equal(cavistat.read_result("profiles.csv")["power"], kept["power"])


def test_warnings_are_issued_at_the_users_line(run):
    with pytest.warns(cavistat.ResultWarning, match="the unstirred part stays in") as caught:
        result = cavistat.decay((run.frequency_hz, run["S11"][0]), param="S11")
    assert [str(each.message) for each in caught] == result.warnings
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("keywords", "error", "kind"),
    [
        ({"bandwidth": "20mHz"}, cavistat.UsageError, "usage"),
        ({"fit": "lime"}, cavistat.UsageError, "usage"),
        ({"bandwidth": float("nan")}, cavistat.UsageError, "usage"),
        ({"param": "S31"}, cavistat.InputError, "error"),
        ({"output": "absent/decay.csv"}, cavistat.Error, "error"),
    ],
)
def test_exceptions_carry_the_programs_message(folder, program, keywords, error, kind):
    with pytest.raises(cavistat.Error) as caught:
        cavistat.decay(folder, **keywords)
    assert type(pickle.loads(pickle.dumps(caught.value))) is error
    ((name, value),) = keywords.items()
    assert program("decay", folder, f"--{name}", value).stderr == f"cavistat: {kind}: {caught.value}\n"


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"bandwith": 1}, TypeError, "unexpected keyword"),
        ({"bandwidth": True}, TypeError, "not bool"),
        ({"bandwidth": 1j}, TypeError, "not complex"),
        ({"keep_unstirred": "no"}, TypeError, "True or False"),
        ({"bandwidth": [1e7, 2e7]}, TypeError, "one value, not 2"),
        ({"center": []}, ValueError, "empty"),
        ({"center": [1.02e9, "1.04GHz"]}, ValueError, "a unit with every value"),
        ({"output": "a.csv\0.csv"}, ValueError, "null character"),
    ],
)
def test_a_value_that_could_be_misread_is_refused(run, keywords, error, message):
    with pytest.raises(error, match=message):
        cavistat.decay(run, **keywords)


def test_a_name_need_not_be_utf8(folder):
    name = os.fsdecode(b"me\xdfung")
    shutil.copytree(folder, name)
    assert cavistat.decay(name).inputs == [name]
    with pytest.raises(cavistat.InputError, match=r"me\\xdfung-2"):
        cavistat.decay(name + "-2")
