"""The forms that a run may take."""

import gc
import pickle
import weakref

import numpy as np
import pytest
import skrf
from skrf.networkSet import NetworkSet

import cavistat
from cavistat import InputError, Run, UsageError


def decay_times(run, **keywords):
    return cavistat.decay(run, bandwidth="20MHz", **keywords)["tau_s"]


@pytest.fixture(scope="module")
def networks(folder, run):
    return [skrf.Network(folder / name) for name in run.positions]


def spaced_out(samples):
    return np.repeat(samples, 2, axis=1)[:, ::2]


@pytest.mark.parametrize(
    "form",
    [
        lambda run: run,
        lambda run: (run.frequency_hz, run["S21"]),
        lambda run: (list(run.frequency_hz), list(run["S21"])),
        lambda run: (run.frequency_hz, run["S21"].astype(complex)),
        lambda run: (run.frequency_hz, run["S21"].astype(">c8")),
        lambda run: (run.frequency_hz, np.asfortranarray(run["S21"])),
        lambda run: (run.frequency_hz, spaced_out(run["S21"])),
        lambda run: (run.frequency_hz, np.hstack([run["S21"], run["S11"]])[:, :2001]),
        lambda run: (run.frequency_hz, run["S21"][::-1].copy()[::-1]),
        lambda run: (run.frequency_hz, {"s11": run["S11"], "S21": run["S21"]}),
        lambda run: Run(run.frequency_hz, s21=run["S21"]),
        lambda run: pickle.loads(pickle.dumps(run)),
    ],
)
def test_arrays_give_the_numbers_of_the_files(folder, run, form):
    np.testing.assert_array_equal(decay_times(form(run)), decay_times(folder))


def test_paths_in_any_iterable_and_an_array_with_a_sweep(folder, run):
    expected = decay_times(str(folder))
    np.testing.assert_array_equal(decay_times([folder / name for name in run.positions]), expected)
    np.testing.assert_array_equal(decay_times(folder.glob("*.s2p")), expected)
    start, second, *_, stop = run.frequency_hz
    np.testing.assert_array_equal(decay_times(run["S21"], sweep=(start, stop, second - start)), expected)
    np.testing.assert_array_equal(decay_times(run["S21"], sweep=run.frequency_hz), expected)


def test_a_lone_array_is_the_parameter_that_param_names(run):
    arrays = (run.frequency_hz, run["S11"])
    assert cavistat.decay(arrays, param="S11").settings["param"] == "S11"
    assert "arrays: taken as S21; param names another" in cavistat.decay(arrays).notes


def test_networks_give_the_numbers_of_their_files(folder, networks):
    np.testing.assert_array_equal(decay_times(networks), decay_times(folder))
    np.testing.assert_array_equal(decay_times(NetworkSet(networks), param="S22"), decay_times(folder, param="S22"))
    info = cavistat.info(networks[0])
    assert (info["positions"][0], info["parameters"][0]) == (1, "S11 S21 S12 S22")
    assert info.settings["reference_ohm"] == [50, 50]


def test_ports_of_a_network_keep_their_order():
    scattering = np.arange(1, 19).reshape(2, 3, 3) * 0.01j
    run = Run.from_networks(skrf.Network(f=[1, 2], s=scattering, f_unit="GHz"))
    np.testing.assert_array_equal(run["S31"], [scattering[:, 2, 0].astype(np.complex64)])
    np.testing.assert_array_equal(run.frequency_hz, [1e9, 2e9])


def test_unlike_networks_are_refused(networks):
    renormalised = networks[1].copy()
    renormalised.z0 = 75
    for other, cause in [(networks[1][1:], "frequencies"), (networks[1].s11, "1 ports"), (renormalised, "impedances")]:
        with pytest.raises(InputError, match=rf"networks\[1\]: .*{cause}"):
            cavistat.decay([networks[0], other])


def test_complex64_is_not_copied_and_lives_as_long_as_it_is_used(run):
    samples = run["S21"].copy()
    alive = weakref.ref(samples)
    view = Run(run.frequency_hz[100:900], s21=samples[::2, 100:900])["S21"]
    assert np.shares_memory(view, samples)
    assert not view.flags.writeable
    del samples
    gc.collect()
    np.testing.assert_array_equal(view, run["S21"][::2, 100:900])
    assert alive() is not None
    del view
    assert alive() is None


def test_the_axis_outlives_its_run():
    frequency_hz = Run(np.arange(1.0, 5000), s21=np.ones(4999)).frequency_hz
    gc.collect()
    np.testing.assert_array_equal(frequency_hz, np.arange(1.0, 5000))


@pytest.mark.parametrize("value", [np.nan, -np.inf, complex(0, np.nan), 1e300])
def test_a_sample_that_is_not_finite_is_refused_by_its_index(run, value):
    samples = run["S21"].astype(complex)
    samples[7, 2000] = value
    with pytest.raises(InputError, match=r"^arrays: S21\[7, 2000\] is NaN"):
        cavistat.decay((run.frequency_hz, samples))


@pytest.mark.parametrize(
    ("form", "error", "message"),
    [
        (lambda hz, s21: (hz, s21.T), InputError, "transpose"),
        (lambda hz, s21: (hz[1:], s21), InputError, "positions x 2000 points"),
        (lambda hz, s21: (s21, hz), InputError, "give it first"),
        (lambda hz, s21: (hz[::-1], s21), InputError, "ascend"),
        (lambda hz, s21: (hz, s21[:0]), InputError, "no samples"),
        (lambda hz, s21: (hz, [s21[0], s21[1, 1:]]), InputError, "different lengths"),
        (lambda hz, s21: (hz, np.abs(s21)), InputError, "no phase"),
        (lambda hz, s21: (hz, 20 * np.log10(np.abs(s21))), InputError, "not dB"),
        (lambda hz, s21: (hz, 0 * s21), InputError, "zero throughout"),
        (lambda hz, s21: (hz, np.ma.masked_where(s21.real > 0, s21)), InputError, "masked"),
        (lambda hz, s21: (hz, {"s21": s21, "s11": s21[1:]}), InputError, "S21 has 12, S11 has 11"),
        (lambda hz, s21: (hz, {"s21": s21, "s11": np.abs(s21)}), InputError, "every parameter is complex"),
        (lambda hz, s21: (hz, {"s21": s21, "S21": s21}), UsageError, "more than once"),
        (lambda hz, s21: (hz, {"z21": s21}), UsageError, "not a parameter"),
        (lambda hz, s21: s21, UsageError, "needs its frequencies"),
        (lambda hz, s21: [], InputError, "empty"),
        (lambda hz, s21: (hz, s21.astype(str)), TypeError, "must hold numbers"),
        (lambda hz, s21: 3, TypeError, "not int"),
        (lambda hz, s21: ["run", s21, s21], TypeError, "all paths"),
    ],
)
def test_unusable_arrays_are_refused_with_the_cause(run, form, error, message):
    with pytest.raises(error, match=message):
        cavistat.decay(form(run.frequency_hz, run["S21"]))


def test_zeros_are_not_taken_for_a_measurement(run):
    unfinished = run["S11"].copy()
    unfinished[9:] = 0
    with pytest.raises(InputError, match=r"S11 is zero throughout at 3 of 12 positions \(10, 11, 12\)"):
        Run(run.frequency_hz, s11=unfinished)
    assert cavistat.decay(Run(run.frequency_hz, s21=0 * unfinished, s11=run["S11"])).settings["param"] == "S11"


def test_a_repeated_position_is_pointed_out(run):
    repeated = run["S21"].copy()
    repeated[7] = repeated[2]
    with pytest.warns(cavistat.ResultWarning, match="same values: 8 = 3"):
        cavistat.decay(Run(run.frequency_hz, s21=repeated))


def test_an_instruments_mark_for_no_value_is_refused(run):
    marked = run["S21"].copy()
    marked[1, 5] = 9.91e37
    with pytest.raises(InputError, match=r"S21\[1, 5\] is NaN, infinite or too large"):
        Run(run.frequency_hz, s21=marked)


def test_a_time_domain_run():
    time_s = np.arange(4000) * 5e-9
    noise = np.random.default_rng(1).standard_normal((20, 8000)).view(complex)
    run = Run(time_s=time_s, s21=noise * np.exp(-time_s / (2 * 2e-6)))
    assert cavistat.decay(run, center="1GHz")["tau_s"] == pytest.approx([2e-6], rel=0.02)
    assert not hasattr(run, "frequency_hz")


def test_a_store_is_read_as_a_run_too(folder, run):
    cavistat.convert(folder, output="run.h5")
    np.testing.assert_array_equal(cavistat.read_run("run.h5", param="S12")["S12"], run["S12"])
    with pytest.raises(UsageError, match="takes paths"):
        cavistat.convert(run)
