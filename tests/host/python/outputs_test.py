"""Python keeps a user's inputs as the program does, and reaches every command of a batch."""

import shutil

import pytest

import cavistat

pytestmark = pytest.mark.filterwarnings("ignore::cavistat.ResultWarning")

SMALL = {"tau": "100ns", "positions": 6, "frequency": "1GHz:1.1GHz:500kHz"}


def test_no_output_replaces_an_input(tmp_path):
    cavistat.simulate(tmp_path / "run", **SMALL)
    store = tmp_path / "run.h5"
    cavistat.convert(tmp_path / "run", output=store)
    tables = [tmp_path / f"p{position}.csv" for position in range(1, 7)]
    for position, table in enumerate(tables, 1):
        cavistat.convert(tmp_path / f"run/position_00{position}.s2p", output=table)
    before = [path.read_bytes() for path in [store, *tables]]
    for attempt in [
        lambda: cavistat.decay(store, output=store),
        lambda: cavistat.decay(cavistat.read_run(store), profiles=store),
        lambda: cavistat.decay(store).save(store),
        lambda: cavistat.decay(cavistat.read_run(tables), output=tables[3]),
        lambda: cavistat.decay(tables).save(tables[3]),
    ]:
        with pytest.raises(cavistat.UsageError, match="would replace the input"):
            attempt()
    assert [path.read_bytes() for path in [store, *tables]] == before


def test_an_interrupted_study_frees_its_checkpoint(tmp_path):
    def interrupt(stage, done, total):
        raise KeyboardInterrupt

    study = {"size": 16, "samples": 2000, "checkpoint": tmp_path / "state"}
    with pytest.raises(KeyboardInterrupt):
        cavistat.goe(**study, progress=interrupt)
    assert [path.name for path in tmp_path.iterdir()] == ["state"]
    assert cavistat.goe(**study)["samples"][0] == 2000


def test_a_batch_counts_the_runs_inside_an_archive(tmp_path):
    for name in "abc":
        cavistat.simulate(tmp_path / "root" / name, **SMALL)
    archive = shutil.make_archive(tmp_path / "runs", "zip", tmp_path / "root")
    seen = []
    cavistat.batch(archive, output=tmp_path / "out", progress=lambda *report: seen.append(report))
    assert seen[0] == ("runs", 0, 3)


def test_a_batch_takes_the_keywords_of_its_command(tmp_path):
    cavistat.simulate(tmp_path / "root/a", **SMALL)
    keywords = {"volume": 2, "bandwidth": "50MHz", "tau": cavistat.decay(tmp_path / "root/a")}
    joined = cavistat.batch(tmp_path / "root", output=tmp_path / "out", command="chamber", **keywords)
    assert list(joined["q"]) == list(cavistat.chamber(tmp_path / "root/a", **keywords)["q"])
