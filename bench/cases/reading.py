"""Reading Touchstone files, tables and stores from the page cache, and how `batch` grows with its archive."""

import os
import shutil
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from bench.harness import Bench, Figure, Words, in_turns, require_agreement, speedup, timed
from bench.peers import formats as peer


def reading(bench: Bench) -> Iterator[Figure]:
    folder, store = bench.scratch / "run", bench.scratch / "run.h5"
    bench.run("simulate", folder, "--tau", "1us", "--positions", "50", "--points", "10001")
    bench.run("convert", folder, "-o", store)
    ours_s, peer_s, (frequency_hz, parameters) = in_turns(
        lambda: bench.driver_seconds("reading", "read/files_all", FOLDER=str(folder)),
        lambda: peer.read_touchstone(sorted(folder.glob("*.s2p"))),
    )
    with h5py.File(store) as ours:
        require_agreement("frequencies", ours["frequency_hz"], frequency_hz, rtol=0)
        for name, values in parameters.items():
            require_agreement(name, ours[name], values, rtol=0)
        h5py_s, _ = timed(lambda: [ours[name][()].astype(np.complex64) for name in parameters])
    results = bench.driver("reading", FOLDER=str(folder), STORE=str(store))
    seconds = {name.removeprefix("read/"): result["seconds"] for name, result in results.items()}
    yield speedup("50 two-port files of 10,001 points, over scikit-rf", ours_s, peer_s, 10)
    yield speedup("the same, keeping S21 alone", ours_s * seconds["files_s21"] / seconds["files_all"], peer_s, 10)
    yield speedup("keeping S21 alone, over keeping all four", seconds["files_s21"], seconds["files_all"])
    yield speedup("their store, over our reading of the files", seconds["store_all"], seconds["files_all"], 5)
    yield speedup("the same, S21 alone", seconds["store_s21"], seconds["files_s21"], 5)
    yield speedup("the store, over h5py", seconds["store_all"], h5py_s)


def table(bench: Bench) -> Iterator[Figure]:
    """Of the run that `reading` has stored."""
    path = bench.scratch / "run.csv"
    bench.run("convert", bench.scratch / "run.h5", "--param", "S21", "-o", path)
    ours_s, peer_s, columns = in_turns(
        lambda: bench.driver_seconds("reading", "read/files_all", FOLDER=str(path)), lambda: peer.read_table(path), 3
    )
    bench.run("convert", path, "-o", bench.scratch / "table.h5")
    with h5py.File(bench.scratch / "table.h5") as ours:
        require_agreement("S21", ours["s21"][()].ravel(), columns["s21_re"] + 1j * columns["s21_im"], rtol=1e-11)
    yield speedup("one CSV table of 500,050 rows, over pandas", ours_s, peer_s, 1)


def batch_job(bench: Bench, root: Path) -> Words:
    """Each has an empty output folder, so that nothing is resumed."""
    return ["batch", root, "-o", tempfile.mkdtemp(dir=bench.scratch)]


def batch_growth(bench: Bench, name: str, small: Path, large: Path) -> Iterator[Figure]:
    small_s, large_s, _ = in_turns(
        lambda: timed(lambda: bench.run(*batch_job(bench, small)), 1)[0], lambda: bench.run(*batch_job(bench, large)), 7
    )
    yield Figure(f"{name}: time", large_s / small_s, at_most=11, detail=f"{large_s:.3g} s against {small_s:.3g} s")
    small_mb, large_mb = (
        bench.peak_megabytes(*batch_job(bench, root), "--threads", "1", "--backend", "cpu") for root in (small, large)
    )
    yield Figure(
        f"{name}: memory", large_mb / small_mb, at_most=1.2, detail=f"{large_mb:.3g} MB against {small_mb:.3g} MB"
    )


def scaling(bench: Bench) -> Iterator[Figure]:
    run = bench.scratch / "one"
    bench.run("simulate", run, "--tau", "1us", "--positions", "12", "--points", "2001")
    for count in (10, 100):
        root = bench.scratch / f"runs{count}"
        for index in range(count):
            shutil.copytree(run, root / f"year{index // 10}" / f"run{index}", copy_function=os.link)
        with tarfile.open(root.with_suffix(".tar"), "w", dereference=True) as archive:
            archive.add(root, ".")
    os.sync()
    for kind, ending in (("folders", ""), ("one tar file", ".tar")):
        small, large = (bench.scratch / f"runs{count}{ending}" for count in (10, 100))
        yield from batch_growth(bench, f"batch of 100 runs over 10, in {kind}", small, large)


def measure(bench: Bench) -> Iterator[Figure]:
    yield from reading(bench)
    yield from table(bench)
    yield from scaling(bench)
