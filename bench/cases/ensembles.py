"""`goe`, `impedance` and `leakage`. Against a peer our time is that of the whole program, apertures included."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from bench.harness import Bench, Figure, Words, in_turns, require_agreement, speedup, timed, two_thread_share
from bench.peers import ensembles as peer

MODES, VOLUME_M3, FREQUENCY_HZ, PROBES = 512, 0.784 * 1.494, 1e9, 30
CHAMBER: Words = ["leakage", "--dimensions", "0.784x1.494x1m", "--aperture", "304.8x304.8mm"]
AT_1_GHZ: Words = [*CHAMBER, "--frequency", "1GHz"]
OUR_SAMPLES = 20_000
BAND_SAMPLES = 60_000


def require_same_mean(what: str, ours: float, values: peer.Array) -> None:
    """The peers draw other random numbers, so they agree within their Monte Carlo error: four standard errors."""
    require_agreement(what, ours, values.mean(), rtol=0, atol=4 * values.std() / math.sqrt(len(values)))


def spectra(bench: Bench) -> Iterator[Figure]:
    generator = np.random.default_rng(1)
    matrices = [peer.tridiagonal_goe(generator, MODES) for _ in range(300)]
    job = ["goe", "--size", str(MODES), "--samples", str(OUR_SAMPLES)]
    ours_s, peer_s, eigenvalues = in_turns(lambda: bench.seconds(*job), lambda: peer.spectra(matrices), 3)
    require_same_mean("dsterf", bench.columns(*job)["mean"][1], peer.mean_spacing_ratios(eigenvalues))
    name = "a spectrum of 512, drawn and analysed, over LAPACK's dsterf alone"
    yield speedup(name, ours_s / OUR_SAMPLES, peer_s / len(matrices), 50)


def aperture_admittance(bench: Bench) -> NDArray[np.complex128]:
    path = bench.scratch / "admittance.txt"
    bench.driver("ensembles", "admittance", repeats=1, ADMITTANCE=str(path))
    lines = [np.array(line.split(), dtype=float) for line in path.read_text().splitlines()]
    blocks = [line.reshape(math.isqrt(len(line)), -1) for line in lines]
    return block_diag(*blocks[::2]) + 1j * block_diag(*blocks[1::2])


def leakage(bench: Bench) -> Iterator[Figure]:
    channels = bench.scratch / "channels.csv"
    job: Words = [*AT_1_GHZ, "--samples", str(BAND_SAMPLES)]
    ours = bench.columns(*job, "--channels", channels)
    reactances = np.genfromtxt(channels, delimiter=",", names=True)["reactance"]
    ours_s, peer_s, quality = in_turns(
        lambda: bench.seconds(*job), lambda: peer.reduced_leakage(reactances, VOLUME_M3, FREQUENCY_HZ, MODES, 500), 3
    )
    require_same_mean("reduced NumPy", 1 / ours["q_harmonic_mean"][0], 1 / quality)
    name = f"a leakage realisation, 512 modes and {len(reactances)} channels, over reduced NumPy"
    yield speedup(name, ours_s / BAND_SAMPLES, peer_s / len(quality), 100)

    admittance_s = aperture_admittance(bench)
    ours_s, ours = timed(lambda: bench.columns(*job, "--probes", str(PROBES)))
    peer_s, quality = timed(lambda: peer.literal_leakage(admittance_s, VOLUME_M3, FREQUENCY_HZ, MODES, PROBES, 300), 1)
    require_same_mean("literal NumPy", 1 / ours["q_harmonic_mean"][0], 1 / quality)
    name = f"the same, over the paper in NumPy ({len(admittance_s)} unknowns, {PROBES} probes)"
    yield speedup(name, ours_s / BAND_SAMPLES, peer_s / len(quality), 100)

    study_s, _ = timed(lambda: bench.run(*CHAMBER, "--frequency", "1GHz:1.25GHz:50MHz"), 1)
    yield Figure("Lin's whole study, 60,000 realisations", study_s, "s")


def band_over_spectrum(bench: Bench, name: str, job: Words, band_samples: int, target: float) -> Figure:
    """Whole commands. Each method gets enough samples for about a second, so that start-up counts alike in both."""
    spectrum_samples = 6_000
    band: Words = [*job, "--method", "band", "--samples", str(band_samples)]
    spectrum: Words = [*job, "--method", "spectrum", "--samples", str(spectrum_samples)]
    band_s, spectrum_s, _ = in_turns(lambda: bench.seconds(*band), lambda: bench.run(*spectrum), 3)
    return speedup(f"band over spectrum: {name}", band_s / band_samples, spectrum_s / spectrum_samples, target)


def methods(bench: Bench) -> Iterator[Figure]:
    for ports, samples, target in ((1, 300_000, 20), (2, 200_000, 20), (4, 120_000, 12)):
        job = ["impedance", "--alpha", "1", "--ports", str(ports)]
        yield band_over_spectrum(bench, f"impedance --ports {ports}", job, samples, target)
    yield band_over_spectrum(bench, "Lin's chamber", AT_1_GHZ, 24_000, 2.5)

    for name, words, count in (
        ("two ports", ["impedance", "--alpha", "1", "--ports", "2"], "40k"),
        ("Lin's chamber", AT_1_GHZ, "4k"),
    ):
        few_s, many_s = (bench.seconds(*words, "--samples", count, "--modes", modes) for modes in ("512", "5120"))
        yield Figure(f"band, cost of ten times the modes: {name}", many_s / few_s, at_most=11)

    voltage_s = bench.seconds("impedance", "--alpha", "1", "--power", "1W", "--samples", "300k") / 300_000
    yield Figure("a billion two-port samples with their voltage, from 300,000", voltage_s * 1e9 / 3600, "h", at_most=2)


def scaling(bench: Bench) -> Iterator[Figure]:
    results = bench.driver("ensembles", "spectra|impedance|leakage|aperture")
    seconds = {name: result["seconds"] / result.get("realisations", 1) for name, result in results.items()}
    if results["spectra/512/0"]["avx512"]:
        for name, case in (("spectra", "spectra/512"), ("leakage", "leakage/512/22")):
            yield Figure(f"{name} with AVX2, over AVX-512", seconds[f"{case}/0"] / seconds[f"{case}/1"], at_least=0.5)
    for name, larger, smaller in (
        ("a spectrum of 5,120", "spectra/5120/0", "spectra/512/0"),
        ("impedance with 20 ports, by spectrum", "impedance/512/20/0", "impedance/512/2/0"),
        ("leakage with 5,120 modes, by spectrum", "leakage/5120/22/0", "leakage/512/22/0"),
        ("leakage with 220 channels, by spectrum", "leakage/512/220/0", "leakage/512/22/0"),
        ("an aperture of 10 square wavelengths", "aperture/10", "aperture/1"),
    ):
        detail = f"{seconds[larger]:.3g} s against {seconds[smaller]:.3g} s"
        yield Figure(f"cost at ten times the size: {name}", seconds[larger] / seconds[smaller], detail=detail)


def resources(bench: Bench) -> Iterator[Figure]:
    job: Words = [bench.program, *AT_1_GHZ, "--samples", "200k", "--backend", "cpu", "--quiet"]
    share = two_thread_share(lambda threads: [*job, "--threads", str(threads)], 3)
    yield Figure("two threads, over two processes (200,000 leakage realisations)", share, at_least=0.9)

    # Few modes keep this quick. The modes cost under 1 MB a thread at 512, whatever the number of samples.
    many: Words = [*AT_1_GHZ, "--modes", "48", "--samples", "10M", "--samples-out", bench.scratch / "q.npy"]
    megabytes = bench.peak_megabytes(*many, "--method", "band", "--backend", "cpu")
    yield Figure("peak memory of ten million samples, all written out (48 modes)", megabytes, "MB", at_most=200)


def measure(bench: Bench) -> Iterator[Figure]:
    for part in (spectra, leakage, methods, scaling, resources):
        yield from part(bench)
