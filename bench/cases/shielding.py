"""`shielding` on a small and a large box, the leakage of a door, and `balance` on a chain of cavities."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from bench.harness import Bench, Figure, in_turns, require_agreement, speedup
from bench.peers import shielding as peer

JEONG = (
    "shielding --dimensions 300x120x300mm --slot 50x5mm --slot-at 225,60mm --conductivity 5.8e7 --point 225,60,140mm "
    "--trace-from 175,60,140mm --trace-to 275,60,140mm --trace-width 1mm --substrate 1.5mm --permittivity 4.7"
)


LARGE_BOX = "shielding --dimensions 600x2000x800mm --slot 400x2mm --frequency 0.1GHz:10GHz:10MHz --conductivity 3.5e7"
DOOR = "leakage --dimensions 10.8x12.6x6m --aperture 0.9x2m"


def large_problems(bench: Bench) -> Iterator[Figure]:
    """The limits are a tenth of what commit 17ee071 takes on one AVX2 core: 140 s and 30 s."""
    box = LARGE_BOX.split()
    yield Figure("a 0.6 x 2 x 0.8 m box at 991 frequencies up to 10 GHz", bench.seconds(*box), "s", at_most=14)
    yield Figure("the same with the slot off both centre lines", bench.seconds(*box, "--slot-at", "280,700mm"), "s")
    door = [*DOOR.split(), "--frequency"]
    yield Figure("the leakage of a door at 1 GHz", bench.seconds(*door, "1GHz"), "s", at_most=3)
    yield Figure("the same at 18 GHz", bench.seconds(*door, "18GHz"), "s")


def chain(cavities: int) -> str:
    """A scene in which each cavity opens into the one before it."""
    names = ["outside", *(f"bay {number}" for number in range(cavities))]
    return "".join(
        f'[[cavity]]\nname = "{name}"\nvolume = 1\ntau = "50ns"\n'
        f'[[aperture]]\nbetween = ["{name}", "{before}"]\nradius = 0.1\n'
        for before, name in pairwise(names)
    )


def measure(bench: Bench) -> Iterator[Figure]:
    job = [*JEONG.split(), "--frequency", "3MHz:3GHz:3MHz", "--search", "0"]
    ours = bench.columns(*job)
    ours_s, peer_s, (peer_db, peer_v) = in_turns(
        lambda: bench.driver_seconds("shielding", "modal"), lambda: peer.jeong(np.array(ours["frequency_hz"])), 9
    )
    require_agreement("shielding", ours["se_db"], peer_db, rtol=0, atol=0.2)
    require_agreement("the trace's voltages", [ours["v_start_v"], ours["v_end_v"]], peer_v, rtol=0.03)

    seconds = {name: result["seconds"] for name, result in bench.driver("shielding", repeats=5).items()}
    yield speedup("Jeong's box and trace at 1,000 frequencies, over vectorised NumPy", ours_s, peer_s, 10)
    whole_s = bench.seconds(*job, repeats=5)
    yield Figure("the same as a command, from its start to its CSV", 1e3 * whole_s, "ms")
    for name, label in (
        ("ten_times", "ten times the frequencies"),
        ("searched", "the search between the steps as well"),
        ("line", "--method line"),
        ("balance", "--method balance"),
    ):
        yield Figure(f"cost of {label}", seconds[name] / seconds["modal"], detail=f"{seconds[name]:.3g} s")

    yield from large_problems(bench)

    def balance_s(cavities: int) -> float:
        scene = bench.scratch / "chain.toml"
        scene.write_text(chain(cavities))
        return bench.seconds("balance", scene, "--frequency", "10MHz:10GHz:10MHz", repeats=3)

    small_s = balance_s(10)
    yield Figure("`balance` of 10 cavities at 1,000 frequencies, as a command", 1e3 * small_s, "ms")
    yield Figure("cost of ten times the cavities", balance_s(100) / small_s)
