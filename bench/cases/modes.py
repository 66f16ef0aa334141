"""`modes` beside scikit-rf's vector fitting and SciPy's least_squares, on simulated cavities and a measured room.

The room's sweeps cannot ship with the project. They are read from the folder that CAVISTAT_TEST_DATA names, or from
../shared/data, and their figures are left out without it.
"""

import json
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench.harness import Bench, Figure, in_turns, require_agreement, speedup, timed, two_thread_share
from bench.peers import modes as peer

MODES, POINTS_PER_MODE, OVERLAP, NOISE = 200, 100, 0.2, 10 ** (-50 / 20)
START_HZ, STEP_HZ = 2e9, 50e3
ROOM_BANDS_MHZ = [(50, 120, 36), (80, 140, 44), (30, 200, 110)]  # with the pairs of poles that the peer needs


def cavity(modes: int, seed: int = 1) -> tuple[peer.Array, peer.Array, peer.Array]:
    """Frequencies, S11 and a matrix whose eigenvalues are its poles. Levels are spaced by Wigner's surmise."""
    random = np.random.default_rng(seed)
    frequencies_hz = START_HZ + STEP_HZ * np.arange(modes * POINTS_PER_MODE + 1)
    places = np.cumsum(random.rayleigh(size=modes + 1))
    half_width_hz = OVERLAP * POINTS_PER_MODE * STEP_HZ / 2
    levels_hz = START_HZ + np.ptp(frequencies_hz) * places[:-1] / places[-1] + 0.8j * half_width_hz
    reactance = np.zeros(len(frequencies_hz), complex)
    couplings = np.sqrt(0.2 * half_width_hz) * random.standard_normal(modes)
    for level_hz, coupling in zip(levels_hz, couplings, strict=True):
        reactance += -1j * coupling**2 / (frequencies_hz - level_hz)
    noise = NOISE * np.sqrt(0.5) * random.standard_normal(2 * len(frequencies_hz)).view(complex)
    reflection = ((1 - reactance) / (1 + reactance) + noise).astype(np.complex64).astype(complex)
    return frequencies_hz, reflection, np.diag(levels_hz) + 1j * np.outer(couplings, couplings)


def write_job(folder: Path, frequencies_hz: peer.Array, reflection: peer.Array, windows: list[peer.Window]) -> str:
    folder.mkdir()
    frequencies_hz.tofile(folder / "axis.bin")
    reflection.astype(np.complex64).tofile(folder / "sweep.bin")
    np.array([(each.first, each.samples, len(each.poles_hz)) for each in windows], np.int32).tofile(
        folder / "windows.bin"
    )
    np.array([pole for each in windows for pole in each.poles_hz], complex).tofile(folder / "starts.bin")
    return str(folder)


def median_distance(poles_hz: peer.Array, others_hz: peer.Array) -> float:
    """From each pole to the nearest of the others, in half widths."""
    return float(np.median(np.abs(poles_hz[:, None] - others_hz).min(axis=1) / np.abs(poles_hz.imag)))


def beside_least_squares(bench: Bench) -> Iterator[Figure]:
    frequencies_hz, reflection, matrix = cavity(MODES)
    search_s, windows = timed(lambda: peer.find_windows(frequencies_hz, reflection, 15 * NOISE))
    fit_s, peer_poles_hz = timed(lambda: peer.fit_windows(frequencies_hz, reflection, windows), 5)
    folder = write_job(bench.scratch / "job", frequencies_hz, reflection, windows)
    ours = bench.driver("modes", repeats=5, JOB=folder)
    fitted_hz, searched_hz = (np.fromfile(Path(folder, name), complex) for name in ("fitted.bin", "searched.bin"))
    require_agreement("the same fits", median_distance(peer_poles_hz, fitted_hz), 0, rtol=0, atol=1e-3)
    true_poles_hz = np.linalg.eigvals(matrix)
    our_error = median_distance(searched_hz, true_poles_hz)
    require_agreement("the whole search", our_error, 0, rtol=0, atol=0.02)

    seconds = {name: result["seconds"] for name, result in ours.items()}
    yield speedup(
        f"the same {len(windows)} fits from the same starts, over SciPy's least_squares", seconds["fits"], fit_s, 30
    )
    yield speedup(
        f"the whole search ({len(searched_hz)} modes), over find_peaks and one fit ({len(peer_poles_hz)} modes)",
        seconds["search"],
        search_s + fit_s,
    )
    # The script neither finds the weak modes nor subtracts the neighbours' tails.
    yield Figure(
        "the script's median error in a pole, over ours", median_distance(peer_poles_hz, true_poles_hz) / our_error
    )
    yield Figure(
        "speed of the fits with AVX2, over the best SIMD here", seconds["fits"] / seconds["fits_avx2"], at_least=0.5
    )
    larger = write_job(bench.scratch / "larger", *cavity(10 * MODES)[:2], [])
    larger_s = bench.driver("modes", "search", JOB=larger)["search"]["seconds"]
    yield Figure("cost of ten times the modes and points", larger_s / seconds["search"], detail=f"{larger_s:.3g} s")


def beside_vector_fitting(bench: Bench, name: str, frequencies_hz: peer.Array, sweep: peer.Array, pairs: int) -> Figure:
    """We are told nothing, and the peer is told the order."""
    job = write_job(bench.scratch / f"vector-{pairs}", frequencies_hz, sweep, [])
    ours_s, peer_s, fit = in_turns(
        lambda: bench.driver_seconds("modes", "search", JOB=job),
        lambda: peer.vector_fit(frequencies_hz, sweep, pairs),
        rounds=1,
    )
    searched_hz = np.fromfile(Path(job, "searched.bin"), complex)
    require_agreement(name, median_distance(fit.poles_hz[fit.is_sharp()], searched_hz), 0, rtol=0, atol=0.05)
    return speedup(f"{name}: the search, over scikit-rf's vector fitting given {pairs} poles", ours_s, peer_s, 20)


def room_sweeps() -> list[tuple[peer.Array, peer.Array]]:
    """The frequencies, and S11 at each position, of two campaigns by the UC Davis Dark E-field Radio group."""
    room = Path(os.environ.get("CAVISTAT_TEST_DATA", Path(__file__).parents[3] / "shared/data")) / "room"
    if not room.is_dir():
        print(f"modes: skipping the measured room, as there is no {room}")
        return []
    files = [next(room.glob(f"bicone/*Pos{position}_*.csv")) for position in range(1, 11)]
    rows = np.array([np.loadtxt(file, delimiter=",", skiprows=1, usecols=(0, 1, 2)) for file in files])
    later = np.load(room / "bicone-30.npz")
    return [
        (rows[0, :, 0], 10 ** (rows[..., 1] / 20) * np.exp(1j * np.radians(rows[..., 2]))),
        (later["frequency_hz"], later["S11"].astype(complex)),
    ]


def within(frequencies_hz: peer.Array, sweep: peer.Array, start: float, stop: float) -> tuple[peer.Array, peer.Array]:
    inside = (frequencies_hz >= 1e6 * start) & (frequencies_hz <= 1e6 * stop)
    return frequencies_hz[inside], sweep[inside]


def peer_modes(frequencies_hz: peer.Array, sweep: peer.Array) -> peer.Array:
    """The sharp poles that the peer finds alike in two bands, with two orders, well inside both."""
    first, second = (
        peer.vector_fit(*within(frequencies_hz, sweep, start, stop), pairs, iterations=12)
        for start, stop, pairs in ROOM_BANDS_MHZ[:2]
    )
    poles_hz = first.poles_hz[first.is_sharp() & (abs(first.poles_hz.real - 100e6) < 16e6)]
    return np.asarray(poles_hz[np.abs(poles_hz[:, None] - second.poles_hz).min(axis=1) < 0.02 * poles_hz.imag])


def room_agreement(bench: Bench, campaigns: list[tuple[peer.Array, peer.Array]]) -> Iterator[Figure]:
    misfits_db: list[float] = []
    agreed: list[bool] = []
    for frequencies_hz, sweeps in campaigns:
        run = bench.scratch / "room.npz"
        np.savez(run, frequency_hz=frequencies_hz, S11=sweeps)
        expected = [peer_modes(frequencies_hz, sweep) for sweep in sweeps]
        for start, stop, _ in [(1, 1000, 0), *ROOM_BANDS_MHZ]:
            summary = bench.scratch / "positions.json"
            rows = bench.columns("modes", run, "--band", f"{start}MHz:{stop}MHz", "--positions", summary)
            positions = json.loads(summary.read_text())["rows"]
            misfits_db += [position["misfit_db"] for position in positions]
            ours_hz = np.array(rows["frequency_hz"]) * (1 + 0.5j / np.array(rows["q_loaded"]))
            for position, poles_hz in zip(positions, expected, strict=True):
                usable = (np.array(rows["position"]) == position["position"]) & (np.array(rows["status"]) == "ok")
                for pole_hz in poles_hz:
                    near = ours_hz[usable & (abs(ours_hz.real - pole_hz.real) < 0.2 * pole_hz.imag)]
                    agreed.append(bool(np.any(abs(pole_hz.imag / near.imag - 1) < 0.05)))
    yield Figure(
        f"measured room: the worst median misfit of {len(misfits_db)} fits", max(misfits_db), "dB", at_most=0.1
    )
    yield Figure(
        "measured room: scikit-rf's sharp modes that are ok, with their Q within 5 %",
        100 * float(np.mean(agreed)),
        "%",
        at_least=100,
        detail=f"{sum(agreed)} of {len(agreed)}, over the whole sweep and three bands",
    )


def measure(bench: Bench) -> Iterator[Figure]:
    yield from beside_least_squares(bench)
    yield beside_vector_fitting(bench, "a simulated cavity", *cavity(20)[:2], 22)
    campaigns = room_sweeps()
    if campaigns:
        frequencies_hz, sweeps = campaigns[0]
        for start, stop, pairs in ROOM_BANDS_MHZ[:2]:
            name = f"measured room, {start} to {stop} MHz"
            yield beside_vector_fitting(bench, name, *within(frequencies_hz, sweeps[0], start, stop), pairs)
        yield from room_agreement(bench, campaigns)

    run = bench.scratch / "run.npz"
    np.savez(run, frequency_hz=cavity(50)[0], S11=[cavity(50, seed)[1] for seed in range(30)])
    words: list[str | Path] = [
        bench.program,
        "modes",
        run,
        "--backend",
        "cpu",
        "--quiet",
        "--format",
        "csv",
        "--threads",
    ]
    share = two_thread_share(lambda threads: [*words, str(threads)], repeats=3)
    yield Figure("two threads over two processes, on 30 positions", share, at_least=0.9)
