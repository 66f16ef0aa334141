"""Arrays and stores that other programs wrote: NumPy, SciPy and h5py."""

import os
import shutil
import struct
import subprocess
import tarfile
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

import cavistat
from cavistat import InputError

HZ = 1_000_000_000 + 500_000 * np.arange(41)
S21 = np.random.default_rng(1).normal(size=(6, 82)).view(complex).astype(np.complex64)


def assert_holds_the_run(path, **options):
    run = cavistat.read_run(path, **options)
    np.testing.assert_array_equal(run.frequency_hz, HZ)
    np.testing.assert_array_equal(run["S21"], S21)


def new_store(**datasets):
    store = h5py.File("a.h5", "w")
    store.attrs["format_version"] = 1
    for name, values in {"frequency_hz": HZ, "parameters": ["s21"], "positions": np.arange(1, 7), **datasets}.items():
        if values is not None:
            store[name] = values
    return store


def mat_element(kind, content):
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def mat_variable(name, kind, shape, rest):
    """Compressed, as MATLAB saves it."""
    parts = [(6, struct.pack("<II", kind, 0)), (5, struct.pack("<2i", *shape)), (1, name)]
    packed = zlib.compress(mat_element(14, b"".join(mat_element(*part) for part in parts) + rest))
    return struct.pack("<II", 15, len(packed)) + packed


def test_unused_members_of_an_npz_file_may_have_any_type():
    np.savez(
        "a.npz",
        freq=HZ,
        S21=S21,
        angle=np.arange(6) * 60.0,
        time=np.arange(6.0),
        half=np.ones(3, "f2"),
        wide=np.ones(3, np.clongdouble),
        nested=np.zeros(2, [("a", "f8", (2,)), ("b", [("c", "i4")])]),
        settings=np.array([{}, 1], object),
        dates=np.zeros(2, "M8[s]"),
    )
    assert_holds_the_run("a.npz")


def test_a_stirrers_angle_is_no_phase_of_a_magnitude():
    np.savez("a.npz", freq=HZ, s21_db=20 * np.log10(abs(S21)), angle=np.arange(6) * 60.0)
    np.testing.assert_allclose(cavistat.read_run("a.npz")["S21"], abs(S21), rtol=1e-5)


def test_a_renamed_magnitude_keeps_the_phase_beside_it():
    np.savez("a.npz", freq=HZ, gain=abs(S21), degrees=np.angle(S21, deg=True))
    np.testing.assert_allclose(cavistat.read_run("a.npz", columns="gain=s12_linear")["S12"], S21, rtol=1e-5)


def test_unused_matlab_variables_may_have_any_type():
    others = {"note": "text", "cells": np.array([1, "a"], object), "flags": np.array([True, False])}
    scipy.io.savemat("a.mat", {"run": {**others, "freq": HZ, "S21": S21.T}, **others}, do_compression=True)
    opaque_class = 17
    with Path("a.mat").open("ab") as file:
        file.write(mat_variable(b"label", opaque_class, (1, 1), b"\xff" * 16))
    assert_holds_the_run("a.mat")


def test_version_73_may_hold_objects_and_huge_variables():
    with h5py.File("a.mat", "w", userblock_size=512) as file:
        file["run/freq"] = HZ[np.newaxis].astype(float)
        file["run/S21"] = S21.view([("real", "f4"), ("imag", "f4")])
        file["run/label"] = np.ones((1, 6), "u4")
        file.create_dataset("run/work", (50_000, 50_000), "f8", chunks=(100, 100))
        kinds = {"": "struct", "freq": "double", "S21": "single", "label": "string", "work": "double"}
        for name, kind in kinds.items():
            file[f"run/{name}"].attrs["MATLAB_class"] = np.bytes_(kind)
    with Path("a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_holds_the_run("a.mat")


def test_one_of_two_structures_is_chosen_by_name():
    scipy.io.savemat("a.mat", {"empty": {"freq": HZ + 1, "S21": 2 * S21.T}, "loaded": {"freq": HZ, "S21": S21.T}})
    with pytest.raises(InputError, match=r"--columns loaded\.S21=s21"):
        cavistat.read_run("a.mat")
    assert_holds_the_run("a.mat", columns="loaded.S21=s21")


def test_a_store_may_hold_whole_numbers():
    with new_store(s21=S21) as store:
        store.attrs["has_phase"] = store["s21"].attrs["measured"] = 1
    assert_holds_the_run("a.h5")
    assert cavistat.read_run("a.h5").positions == list("123456")


def test_a_missing_filter_is_named(program):
    with new_store() as store:
        store.create_dataset("s21", data=S21.round().astype(complex), compression="lzf")
    assert "the HDF5 filter lzf (number 32000), which is not installed" in program("info", "a.h5").stderr


@pytest.fixture(params=["a.npz", "a.mat", "a.h5", "converted.h5"])
def saved(request, program):
    """Saves samples in each container. A store that cavistat wrote has chunks that are read another way."""

    def save(samples):
        np.savez("a.npz", freq=HZ, S21=samples)
        scipy.io.savemat("a.mat", {"freq": HZ, "S21": samples.T})
        new_store(s21=samples).close()
        if request.param == "converted.h5":
            np.savez("clean.npz", freq=HZ, S21=S21)
            assert program("convert", "clean.npz", "-o", "converted.h5").returncode == 0
            with h5py.File("converted.h5", "r+") as store:
                store["s21"][...] = samples.astype(complex)
        return request.param

    return save


@pytest.mark.parametrize("filler", [0, 1], ids=["zeros", "zeros in dB"])
def test_a_measurement_that_stopped_half_way_is_refused(saved, filler):
    samples = S21.copy()
    samples[4:] = filler
    with pytest.raises(InputError, match=r"S21 is zero throughout at 2 of 6 positions \(\S*5, \S*6\)"):
        cavistat.read_run(saved(samples))


def test_only_whole_positions_count_as_blank_or_repeated(saved, program):
    samples = S21.copy()
    samples[1:3, :-1] = 0
    samples[5] = samples[3]
    outcome = program("info", saved(samples))
    assert outcome.returncode == 0
    (warning,) = [line for line in outcome.stderr.splitlines() if "warning" in line]
    assert "".join(filter(str.isdigit, warning.split("same values:")[1])) == "64"


def test_convert_gives_back_a_store_with_blank_positions(program):
    new_store(s21=S21 * (np.arange(6) < 3)[:, np.newaxis]).close()
    outcome = program("convert", "a.h5", "--format", "csv")
    assert len(outcome.stdout.splitlines()) == 1 + S21.size
    assert "zero throughout at 3 of 6" in outcome.stderr


@pytest.fixture
def capped_info():
    """Runs `info` with 150 MB for its data."""
    if "LD_PRELOAD" in os.environ:
        pytest.skip("a sanitizer needs more memory than the cap")
    program = Path(cavistat.__file__).with_name("cavistat")
    script = 'ulimit -d 150000 && exec "$0" info "$1" --threads 1'
    return lambda name: subprocess.run(["sh", "-c", script, program, name], capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("frequency_hz", {"shape": (250_000_000,), "dtype": "f8"}),
        ("positions", {"shape": (900_000,), "dtype": "S2000"}),
        ("notes", {"shape": (9_000_000,), "dtype": h5py.string_dtype()}),
        ("s21", {"shape": (6, 41), "dtype": complex, "maxshape": (None, None), "chunks": (10_000, 10_000)}),
    ],
)
def test_a_store_is_refused_from_its_declared_size(capped_info, name, layout):
    with new_store(**{name: None}) as store:
        store.create_dataset(name, **layout)
    assert "over the limit" in capped_info("a.h5").stderr


def test_large_matlab_variables_matter_only_if_they_are_used(capped_info):
    def zeros(name):
        """Of 328 MB as doubles, which MATLAB stores as bytes."""
        return mat_variable(name, 6, (41, 1_000_000), mat_element(2, bytes(41_000_000)))

    scipy.io.savemat("unused.mat", {"freq": HZ, "S21": S21.T})
    scipy.io.savemat("used.mat", {"freq": HZ})
    with Path("unused.mat").open("ab") as unused, Path("used.mat").open("ab") as used:
        unused.write(30 * zeros(b"work"))
        used.write(zeros(b"s21_db"))
    assert capped_info("unused.mat").returncode == 0
    assert "over the limit on unpacked size" in capped_info("used.mat").stderr


def test_large_npz_members_matter_only_if_they_are_used(capped_info):
    np.savez("a.npz", freq=HZ, S21=S21)
    with zipfile.ZipFile("a.npz", "a", zipfile.ZIP_DEFLATED) as archive, archive.open("work.npy", "w") as member:
        np.save(member, np.zeros((420_000, 41), complex))
    assert capped_info("a.npz").returncode == 0
    renamed = Path("a.npz").read_bytes().replace(b"S21.npy", b"old.npy").replace(b"work.npy", b"s_21.npy")
    Path("b.npz").write_bytes(renamed)
    assert "over the limit on unpacked size" in capped_info("b.npz").stderr


def test_an_archive_from_pzstd_is_read():
    if not shutil.which("pzstd"):
        pytest.skip("pzstd is not installed")
    np.savez("a.npz", freq=HZ, S21=S21)
    with tarfile.open("a.tar", "w") as archive:
        archive.add("a.npz")
    subprocess.run(["pzstd", "-q", "a.tar"], check=True)
    assert_holds_the_run("a.tar.zst")


def test_a_configuration_may_be_utf16(program):
    np.savez("a.npz", freq=HZ, H=S21, G=2 * S21)
    Path("a.toml").write_text('columns = "H=s12"\n', encoding="utf-16")
    assert "S12" in program("info", "a.npz", "--config", "a.toml").stdout
