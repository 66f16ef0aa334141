// Statistics over the stirrer positions of one parameter, for many bands at once.
//
// With S(n, m) the sample at position n and point m, the deviation d is S less its mean over n, and the power
// deviation p is |S|^2 less its mean over n.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

#include "cavistat/kernels/backend.hpp"
#include "cavistat/kernels/math/stir_sample.hpp"

namespace cavistat::kernels {

struct StirBand {
  std::size_t first = 0;
  std::size_t count = 0;
  std::size_t test_step = 1;  ///< the Rayleigh test takes positions 0, step, 2 step, ... and no more than N / step
};

/// The magnitudes that the Rayleigh test is given.
enum class RayleighSamples {
  none,
  measured,  ///< |S|
  stirred,   ///< of each sample less the mean of those before it, rescaled: one fewer, but still independent
};

/// The deviations whose correlation between frequencies is summed.
enum class LagSamples {
  none,
  field,  ///< d
  power,  ///< p
};

struct StirStatisticsJob {
  const std::complex<float>* samples = nullptr;  ///< position n, point m is samples[n * stride + m]
  std::size_t positions = 0;
  std::size_t stride = 0;
  std::vector<StirBand> bands;  ///< they may overlap
  bool sum_pairs = true;
  RayleighSamples rayleigh = RayleighSamples::none;
  LagSamples lags = LagSamples::none;

  [[nodiscard]] std::size_t points() const {
    std::size_t total = 0;
    for (const StirBand& band : bands) total += band.count;
    return total;
  }

  /// Where each band's LagSums start, and then their number.
  [[nodiscard]] std::vector<std::size_t> lag_starts() const {
    std::vector<std::size_t> starts{0};
    for (const StirBand& band : bands) starts.push_back(starts.back() + positions * frequency_lags(band.count));
    return starts;
  }

  [[nodiscard]] double cpu_seconds() const {
    const auto count = static_cast<double>(positions);
    const bool pairwise = sum_pairs || rayleigh != RayleighSamples::none;
    return static_cast<double>(points()) * count *
           ((lags == LagSamples::none ? 3e-9 : 6e-9) + (pairwise ? 1e-10 * count : 0));
  }
};

struct PointStatistics {
  double mean_real = 0;
  double mean_imaginary = 0;
  double variance = 0;  ///< the mean of |d|^2: divided by N, not N - 1
  /// A^2 of the squared magnitudes against an exponential law of their own mean. 0 where there is nothing to test.
  double anderson_darling = 0;
};

/// Sums over the pairs of positions (n + lag, n), which do not wrap round. A pair's product is the sum over a band's
/// points of d(n + lag) conj(d(n)).
struct PairSums {
  double product_real = 0;
  double product_imaginary = 0;
  double squared_product = 0;  ///< of |product|^2
  double power_product = 0;    ///< of the sum over points of p(n + lag) p(n)
};

/// Sums over the pairs of points (m + lag, m) of one band at one position, with x the deviation that the job names.
struct LagSums {
  double product_real = 0;  ///< of x(m + lag) conj(x(m))
  double product_imaginary = 0;
  double square = 0;  ///< of (|x(m + lag)|^2 + |x(m)|^2) / 2
};

struct StirLags {
  std::vector<LagSums> sums;   ///< for each band, each position and each frequency_lag()
  std::vector<double> powers;  ///< for each band and each position, the sum of p over the points
};

struct StirStatisticsResult {
  std::vector<PointStatistics> points;  ///< band after band
  /// If asked for, N + 1 for each band: lags 0 to N - 1, then the pairs of the mean itself with each position.
  std::vector<PairSums> pairs;
  StirLags lags;  ///< if asked for
};

}  // namespace cavistat::kernels
