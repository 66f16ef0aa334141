"""Each function has its command's flags, and gives its command's numbers."""

import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cavistat

pytestmark = pytest.mark.filterwarnings("ignore::cavistat.ResultWarning")


def test_every_command_and_flag_in_the_help_has_its_function_keyword_and_stub(program):
    commands = re.findall(r"^  (\w+) ", program("--help").stdout.split("Commands:")[1].split("\n\n")[0], re.MULTILINE)
    assert {"decay", "simulate", "leakage"} < set(commands)
    stub = ast.parse(Path(cavistat.__file__).with_name("_commands.pyi").read_text())
    stubs = {node.name: node.args for node in stub.body if isinstance(node, ast.FunctionDef)}
    for command in set(commands) - {"help", "completion"}:
        flags = re.findall(r"^  (?:-o, ?)?--([\w-]+)", program(command, "--help").stdout, re.MULTILINE)
        expected = {flag.replace("-", "_") for flag in flags} - {"help", "format", "all", "quiet", "config"} | {
            "progress"
        }
        function = getattr(cavistat, command)
        parameters = inspect.signature(function).parameters.values()
        assert {each.name for each in parameters if each.kind == each.KEYWORD_ONLY} == expected
        assert {each.arg for each in stubs[command].kwonlyargs} == expected
        assert all(re.search(f"^ *{name}$", function.__doc__, re.MULTILINE) for name in expected)


@pytest.mark.parametrize(("name", "bandwidth"), [("two-dipoles", 60e6), ("bicone", 60e6), ("mode-stirred", 500e6)])
def test_decay_of_the_room_data(room, assert_as_printed, name, bandwidth):
    result = cavistat.decay(room / name, bandwidth=bandwidth)
    assert_as_printed(result, "decay", room / name, "--bandwidth", bandwidth)


@pytest.mark.parametrize(
    ("command", "keywords", "words"),
    [
        ("info", {"param": ["S11", "S21"]}, "--param S11,S21"),
        ("convert", {"param": "S21"}, "--param S21"),
        ("chamber", {"dimensions": (4, 5, 4), "bandwidth": "5%"}, "--dimensions 4x5x4m --bandwidth 5%"),
        ("chamber", {"volume": 80, "efficiency": np.array([0.9, 0.7])}, "--volume 80 --efficiency 0.9,0.7"),
        (
            "decay",
            {"center": np.array([1.03e9, 1.05e9]), "bandwidth": 4e7, "fit": "line", "fit_range": (5e-7, 5e-6)},
            "--center 1.03,1.05GHz --bandwidth 40MHz --fit line --fit-range 0.5us:5us",
        ),
        ("decay", {"keep_unstirred": True, "fit_range": (0, "5us")}, "--keep-unstirred --fit-range 0:5us"),
        ("decay", {"keep_unstirred": False, "window": "kaiser:6"}, "--window kaiser:6"),
    ],
)
def test_analyses_of_a_run(folder, assert_as_printed, command, keywords, words):
    assert_as_printed(getattr(cavistat, command)(folder, **keywords), command, folder, *words.split())


@pytest.mark.parametrize(
    ("command", "keywords", "words"),
    [
        ("devices", {}, ""),
        ("field", {"tau": 3e-6, "volume": 80, "power": "30dBm"}, "--tau 3us --volume 80 --power 1W"),
        (
            "goe",
            {"size": np.int64(32), "samples": 1e2, "seed": 2**63 + 1},
            f"--size 32 --samples 100 --seed {2**63 + 1}",
        ),
        ("impedance", {"alpha": 2, "ports": 2, "samples": "1k"}, "--alpha 2 --ports 2 --samples 1000"),
        (
            "leakage",
            {"volume": 2, "aperture": (0.1, 0.02), "absorber": [0.01, 0.02], "frequency": 1e9, "samples": 50},
            "--volume 2 --aperture 100x20mm --absorber 0.01 --absorber 0.02 --frequency 1GHz --samples 50",
        ),
        (
            "leakage",
            {"volume": 2, "aperture": [(0.1, 0.02), "80x10mm"], "frequency": "1GHz", "samples": 50},
            "--volume 2 --aperture 100x20mm --aperture 80x10mm --frequency 1GHz --samples 50",
        ),
    ],
)
def test_analyses_without_a_run(assert_as_printed, command, keywords, words):
    assert_as_printed(getattr(cavistat, command)(**keywords), command, *words.split())


@pytest.mark.parametrize(
    ("point", "words"),
    [
        ((0.15, 0.06, 0.1), "--point 150,60,100mm"),
        (("150mm", "6cm", "0.1m"), "--point 150,60,100mm"),
        (np.array([[0.15, 0.06, 0.1], [0.1, 0.06, 0.2]]), "--point 150,60,100mm --point 100,60,200mm"),
        (["150,60,100mm", (0.1, 0.06, 0.2)], "--point 150,60,100mm --point 100,60,200mm"),
    ],
)
def test_shielding_at_one_point_or_several(assert_as_printed, point, words):
    box = {"dimensions": (0.3, 0.12, 0.3), "slot": "100x5mm", "frequency": [4e8, 6e8], "method": ["line", "modal"]}
    same = "--dimensions 300x120x300mm --slot 100x5mm --frequency 400MHz,600MHz --method line,modal"
    assert_as_printed(cavistat.shielding(point=point, **box), "shielding", *same.split(), *words.split())


def test_balance_of_a_scene(root, assert_as_printed):
    scene = root / "examples/equipment-bay.toml"
    assert_as_printed(cavistat.balance(scene, frequency=[3e9, 4e9]), "balance", scene, "--frequency", "3GHz,4GHz")


def test_modes_of_a_sweep_in_memory(assert_as_printed):
    frequency_hz = np.linspace(0.99e9, 1.01e9, 1001)
    s11 = (0.8 / (1 + 2j * 2000 * (frequency_hz / 1e9 - 1)) - 1).astype(np.complex64)
    np.savez("box.npz", frequency_hz=frequency_hz, s11=s11)
    result = cavistat.modes((frequency_hz, s11), param="S11")
    assert result["q_loaded"] == pytest.approx([2000], rel=1e-3)
    np.testing.assert_array_equal(result["q_loaded"], cavistat.modes("box.npz")["q_loaded"])
    assert_as_printed(cavistat.modes("box.npz"), "modes", "box.npz")


def test_batch_returns_its_rows_and_says_which_runs_failed(folder):
    Path("archive/broken").mkdir(parents=True)
    Path("archive/broken/1.s1p").write_text("# Hz S RI R 50\n1 x 0\n")
    cavistat.convert(folder, output="archive/good.h5")
    with pytest.warns(cavistat.ResultWarning, match="fail"):
        result = cavistat.batch("archive", output="results")
    np.testing.assert_array_equal(result["tau_s"], cavistat.decay(folder)["tau_s"])
    assert sorted(result.details["runs"]["status"]) == ["failed", "ok"]
    assert Path("results/results.csv").exists()


def test_a_result_stands_in_for_its_file(run, assert_as_printed):
    decay = cavistat.decay(run, bandwidth="20MHz")
    decay.save("decay.json")
    field = cavistat.field(tau=decay, volume=80)
    assert_as_printed(field, "field", "--tau", "decay.json", "--volume", "80")
    assert field.inputs == ["the result of decay"]
    with pytest.raises(cavistat.InputError, match=r"^the result of decay: .*acs"):
        cavistat.field(tau=1e-6, acs=decay, volume=80)


def test_simulate_in_memory_gives_the_samples_of_its_files(run):
    simulated = cavistat.simulate(tau="1.5us", positions=12, points=2001, volume=80)
    assert not list(Path().iterdir())
    np.testing.assert_array_equal(simulated.frequency_hz, run.frequency_hz)
    np.testing.assert_allclose(simulated["S21"], run["S21"], rtol=1e-5)
    np.testing.assert_array_equal(
        cavistat.simulate(tau=1e-6, frequency=(1e9, 1.1e9, 5e7)).frequency_hz, [1e9, 1.05e9, 1.1e9]
    )


def test_the_package_starts_the_program(program):
    outcome = subprocess.run(
        [sys.executable, "-m", "cavistat", "--version"], capture_output=True, text=True, check=True
    )
    assert outcome.stdout == f"cavistat {cavistat.__version__}\n"


def test_the_example_recovers_what_it_simulates(root):
    outcome = subprocess.run(
        [sys.executable, root / "examples/chamber.py"], capture_output=True, text=True, check=False
    )
    assert outcome.returncode == 0, outcome.stderr
    assert float(re.search(r"cross section: (\S+) m2", outcome.stdout)[1]) == pytest.approx(5, rel=0.05)


def test_the_code_in_the_guide_runs(root):
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL)
    names = {}
    exec("\n".join(blocks), names)
    assert names["result"]["tau_s"] == pytest.approx(1.5e-6, rel=0.1)
