"""`decay` from memory and from files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench.harness import Bench, Figure, Words, in_turns, require_agreement, speedup, timed, two_thread_share
from bench.peers import decay as peer

# As in drivers/decay.cpp.
POSITIONS, POINTS, WINDOWS, WINDOW_POINTS = 100, 50_001, 2000, 2001
STEP_HZ, TAU_S, FIT_RANGE_S = 100e3, 0.75e-6, (0.2e-6, 3e-6)


def stirred_sweeps(curved: bool = False) -> peer.Array:
    """Echoes that decay with TAU_S, or that start so and flatten as with six loss channels, over a floor 50 dB down."""
    echoes = 1 << 16
    decays = np.arange(echoes) / (echoes * STEP_HZ * TAU_S)
    power = (np.exp(-0.4 * decays) / (1 + 0.2 * decays) ** 3 if curved else np.exp(-decays)) + 1e-5
    amplitudes = np.random.default_rng(1).standard_normal((POSITIONS, 2 * echoes)).view(complex)
    return np.ascontiguousarray(np.fft.fft(amplitudes * np.sqrt(power / echoes))[:, :POINTS])


def from_memory(bench: Bench) -> Iterator[Figure]:
    sweeps = stirred_sweeps()
    single = sweeps.astype(np.complex64)
    path = bench.scratch / "sweeps.bin"
    single.tofile(path)
    ours = bench.driver("decay", "likelihood|line|avx2|transform_stage|bare_fftw", repeats=5, SWEEPS=str(path))
    seconds = {name: result["seconds"] for name, result in ours.items()}
    require_agreement("the likelihood fit", ours["likelihood"]["mean_tau_s"], TAU_S, rtol=2e-3)

    firsts = [window * (POINTS - WINDOW_POINTS) // WINDOWS for window in range(WINDOWS)]
    plain_s, plain_tau_s = timed(lambda: peer.plain(sweeps, STEP_HZ, firsts, WINDOW_POINTS, FIT_RANGE_S), 1)
    ours_s, tuned_s, tuned_tau_s = in_turns(
        lambda: bench.driver_seconds("decay", "likelihood", SWEEPS=str(path)),
        lambda: peer.tuned(single, STEP_HZ, firsts, WINDOW_POINTS, FIT_RANGE_S),
    )
    line_tau_s = [ours["line"][name] for name in ("first_tau_s", "last_tau_s", "mean_tau_s")]
    # The plain script does not pad, so its bins lie at other delays.
    require_agreement("NumPy", line_tau_s, [*plain_tau_s[[0, -1]], plain_tau_s.mean()], rtol=2e-3)
    require_agreement("SciPy", line_tau_s, [*tuned_tau_s[[0, -1]], tuned_tau_s.mean()], rtol=1e-5)

    def cost(name: str, ours_name: str, other: str, at_most: float | None) -> Figure:
        detail = f"{seconds[ours_name]:.3g} s against {seconds[other]:.3g} s"
        return Figure(name, seconds[ours_name] / seconds[other], at_most=at_most, detail=detail)

    yield speedup("100 positions x 2,000 windows of 2,001 points, over plain NumPy", seconds["likelihood"], plain_s, 15)
    yield speedup("the same, over SciPy at its best", ours_s, tuned_s, 4)
    yield cost("cost of the transform stage, in bare FFTW transforms", "transform_stage/usual", "bare_fftw/usual", 1.5)
    yield cost("the same for windows of 20,001 points", "transform_stage/long", "bare_fftw/long", None)
    yield cost("cost with fits and uncertainties, in bare FFTW transforms", "likelihood", "bare_fftw/usual", 1.5)
    yield cost("cost of --fit line, in default fits", "line", "likelihood", None)
    yield Figure("speed with AVX2, over the best SIMD here", seconds["likelihood"] / seconds["avx2"], at_least=0.5)
    seconds["larger"] = bench.driver("decay", "ten_times", repeats=1, SWEEPS=str(path))["ten_times_the_windows"][
        "seconds"
    ]
    yield cost("cost of ten times the windows", "larger", "likelihood", None)


def curved_cost(bench: Bench) -> Iterator[Figure]:
    seconds = []
    for curved in (False, True):
        path = bench.scratch / "sweeps.bin"
        stirred_sweeps(curved).astype(np.complex64).tofile(path)
        seconds.append(bench.driver("decay", "^likelihood$", SWEEPS=str(path))["likelihood"]["seconds"])
    detail = f"{seconds[1]:.3g} s against {seconds[0]:.3g} s"
    yield Figure("cost of curved profiles, in exponential ones", seconds[1] / seconds[0], at_most=1.5, detail=detail)


def from_files(bench: Bench) -> Iterator[Figure]:
    folder: Path = bench.scratch / "run"
    bench.run("simulate", folder, "--tau", str(TAU_S), "--positions", "100", "--frequency", "1GHz:3GHz:100kHz")
    centers_hz = np.arange(1.1e9, 2.9e9 + 1, 10e6)
    job: Words = ["decay", folder, "--center", "1.1GHz:2.9GHz:10MHz", "--bandwidth", "200MHz"]
    ours_s, peer_s, peer_tau_s = in_turns(
        lambda: bench.seconds(*job), lambda: peer.from_files(folder, centers_hz, 200e6, FIT_RANGE_S)
    )
    line = bench.columns(*job, "--fit", "line", "--fit-range", ":".join(map(str, FIT_RANGE_S)))
    require_agreement("scikit-rf with NumPy", line["tau_s"], peer_tau_s, rtol=2e-3)
    yield speedup("100 files of 20,001 points to 181 decay times, over scikit-rf with NumPy", ours_s, peer_s, 20)

    many: Words = ["decay", folder, "--center", "1.1GHz:2.9GHz:100kHz", "--bandwidth", "200MHz", "--backend", "cpu"]
    share = two_thread_share(lambda threads: [bench.program, *many, "--quiet", "--threads", str(threads)], 3)
    yield Figure("two threads, over two processes (18,001 windows from files)", share, at_least=0.9)
    kept_megabytes = 100 * 20_001 * 8 / 1e6
    yield Figure("peak memory of that job", bench.peak_megabytes(*many), "MB", at_most=2 * kept_megabytes + 100)


def measure(bench: Bench) -> Iterator[Figure]:
    yield from from_memory(bench)
    yield from curved_cost(bench)
    yield from from_files(bench)
