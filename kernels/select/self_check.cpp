#include "cavistat/kernels/select/self_check.hpp"

#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/jobs/decay.hpp"
#include "cavistat/kernels/jobs/goe.hpp"
#include "cavistat/kernels/jobs/impedance.hpp"
#include "cavistat/kernels/jobs/leakage.hpp"
#include "cavistat/kernels/jobs/modal_fit.hpp"
#include "cavistat/kernels/jobs/stir_statistics.hpp"
#include "cavistat/kernels/math/band.hpp"

namespace cavistat::kernels {
namespace {

/// A result as numbers that two sound back ends give alike, within `agreement` of the number or of 1.
using Figures = std::vector<double>;
constexpr double agreement = 2e-3;

constexpr int check_positions = 6;
constexpr int check_points = 600;

/// Stirred sweeps of about unit power, which decays by 1/e in a twentieth of their time record, to a floor.
std::vector<std::complex<float>> check_sweeps() {
  constexpr int echoes = 200;
  const auto normal = [](int position, Draw draw, int index) {
    const RandomWords words = RandomSource{1, static_cast<std::uint64_t>(position)}.words(draw, index);
    const NormalPair pair = normal_pair(words.first, words.second);
    return std::complex<float>(pair.first, pair.second);
  };
  std::vector<std::complex<float>> samples(check_positions * check_points);
  for (int position = 0; position < check_positions; ++position) {
    std::complex<float>* const sweep = &samples[position * check_points];
    for (int point = 0; point < check_points; ++point)
      sweep[point] = 0.3F + 0.05F * normal(position, Draw::probe, point);
    for (int echo = 0; echo < echoes; ++echo) {
      const float delay = static_cast<float>(echo) / check_points;
      const std::complex<float> turn = std::polar(1.0F, -2 * std::numbers::pi_v<float> * delay);
      std::complex<float> wave = 0.13F * std::exp(-10 * delay) * normal(position, Draw::coupling, echo);
      for (int point = 0; point < check_points; ++point, wave *= turn) sweep[point] += wave;
    }
  }
  return samples;
}

Figures decay_figures(Backend& backend) {
  const std::vector<std::complex<float>> samples = check_sweeps();
  DecayJob job;
  job.samples = samples.data();
  job.positions = check_positions;
  job.points = job.stride = check_points;
  job.taper = make_taper(TaperShape::hann, 0);
  job.remove_mean = true;
  // A fit of a given range; one that picks its own; a length that a GPU leaves to cuFFT.
  job.windows = {{0, check_points, 10, 150, true}, {0, check_points, 0, 0, false}, {5, 32, 0, 0, true}};
  const DecayResult result = backend.decay(job);
  // Rounding may move a picked range by a bin, so that rate is given less weight.
  Figures figures{std::log(result.estimates[0].rate), std::log(result.estimates[0].block_variance) / 10,
                  std::log(result.estimates[1].rate) / 20};
  for (const std::vector<float>& profile : result.profiles) {
    for (const float power : profile) figures.push_back(1e4 * power);
  }
  return figures;
}

Figures stir_figures(Backend& backend) {
  const std::vector<std::complex<float>> samples = check_sweeps();
  const StirStatisticsResult result = backend.stir_statistics({samples.data(),
                                                               check_positions,
                                                               check_points,
                                                               {{0, 150, 1}, {100, 40, 1}},
                                                               true,
                                                               RayleighSamples::stirred,
                                                               LagSamples::field});
  Figures figures;
  for (const PointStatistics& point : result.points) {
    figures.insert(figures.end(), {point.mean_real, point.mean_imaginary, point.variance, point.anderson_darling});
  }
  for (const PairSums& sums : result.pairs) {
    figures.insert(figures.end(),
                   {sums.product_real, sums.product_imaginary, sums.squared_product, sums.power_product});
  }
  for (const LagSums& sums : result.lags.sums) {
    figures.insert(figures.end(), {sums.product_real, sums.product_imaginary, sums.square});
  }
  return figures;
}

constexpr Realisations check_realisations{1, 0, 5, true};

Figures ensemble_figures(const EnsembleResult& result) {
  Figures figures(result.samples.begin(), result.samples.end());
  figures.push_back(static_cast<double>(result.singular));
  for (const PowerSums& sums : result.block_sums) figures.insert(figures.end(), {sums.sum[0], sums.sum[1]});
  for (const Histogram& histogram : result.histograms) {
    figures.push_back(std::accumulate(histogram.counts().begin(), histogram.counts().end(), 0.0));
  }
  return figures;
}

Figures goe_figures(Backend& backend) { return ensemble_figures(backend.goe({check_realisations, 70, 40})); }

/// By the sum over modes, and by the band method with few enough ports for one thread.
Figures impedance_figures(Backend& backend) {
  Figures figures;
  for (const ModeSum& sum : {ModeSum::of(40, 2), band_sum(40, 2, 3)}) {
    const Figures more = ensemble_figures(backend.impedance({check_realisations, sum, 3}));
    figures.insert(figures.end(), more.begin(), more.end());
  }
  return figures;
}

/// By the sum over modes, and by the band method with enough ports for a warp.
Figures leakage_figures(Backend& backend) {
  Figures figures;
  for (const ModeSum& sum : {ModeSum::of(40, 2), band_sum(40, 2, 7)}) {
    const Figures more = ensemble_figures(backend.leakage({check_realisations, sum, {0, 1, -2, 0, 1, 3}, {1, 6, 0}}));
    figures.insert(figures.end(), more.begin(), more.end());
  }
  return figures;
}

Figures modal_figures(Backend& backend) {
  constexpr int samples = 80;
  std::vector<double> abscissa(samples);
  std::iota(abscissa.begin(), abscissa.end(), 0.0);
  std::vector<double> real;
  std::vector<double> imaginary;
  for (const double x : abscissa) {
    const std::complex<double> sample = 0.1 + std::polar(1e-3, x * x) + 3.0 / (x - std::complex(25.0, 4.0)) +
                                        std::complex(1.0, 2.0) / (x - std::complex(50.0, 3.0));
    real.push_back(sample.real());
    imaginary.push_back(sample.imag());
  }
  const std::array windows{ModalWindow{.samples = samples, .poles = 2}};
  const std::array starts{Pole{26, 3.5}, Pole{49, 3.5}};
  Figures figures;
  for (const PoleFit& fit : backend.fit_modes({abscissa, real, imaginary, windows, starts, {}}).poles) {
    figures.insert(figures.end(), {fit.pole.centre, fit.pole.half_width, fit.pole.residue_re, fit.pole.residue_im,
                                   fit.covariance[1][1]});
  }
  return figures;
}

}  // namespace

void check_against_cpu(CheckedOperation operation, Backend& device) {
  struct Check {
    const char* name;
    Figures (*figures_on)(Backend&);
  };
  constexpr std::array checks{Check{"decay", decay_figures},     Check{"the stirring statistics", stir_figures},
                              Check{"goe", goe_figures},         Check{"impedance", impedance_figures},
                              Check{"leakage", leakage_figures}, Check{"the modal fit", modal_figures}};
  const Check& check = checks.at(static_cast<std::size_t>(operation));
  cpu::CpuBackend reference(1);
  const Figures expected = check.figures_on(reference);
  Figures found = check.figures_on(device);
  found.resize(expected.size(), NAN);
  for (std::size_t i = 0; i < expected.size(); ++i) {
    if (std::abs(found[i] - expected[i]) <= agreement * std::max(1.0, std::abs(expected[i]))) continue;
    throw DeviceError(std::string("the GPU failed its check of ") + check.name + ": it gave " +
                      std::to_string(found[i]) + " where the CPU gives " + std::to_string(expected[i]));
  }
}

}  // namespace cavistat::kernels
