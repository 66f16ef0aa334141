// What the Monte Carlo operations share: which realisations to make, and the statistics that come back.
//
// A realisation yields a record of floats. Floating-point sums are kept apart for each block of realisations, and the
// caller adds the blocks in order. The totals then have the same bits however an ensemble is cut into calls, threads
// and ranks.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "cavistat/kernels/math/histogram.hpp"
#include "cavistat/kernels/math/mode_sum.hpp"
#include "cavistat/kernels/math/power_sums.hpp"

namespace cavistat::kernels {

inline constexpr std::size_t realisations_per_block = 64;

struct Realisations {
  std::uint64_t seed = 1;
  std::uint64_t first = 0;  ///< a multiple of realisations_per_block
  std::size_t count = 0;
  bool keep_samples = false;
  std::uint64_t planned = 0;  ///< in all the calls of a study together, if there are several

  [[nodiscard]] std::size_t blocks() const { return (count + realisations_per_block - 1) / realisations_per_block; }
  [[nodiscard]] double workload() const { return static_cast<double>(std::max<std::uint64_t>(count, planned)); }
};

struct RecordLayout {
  int width = 0;
  int sample_width = 0;  ///< the start of a record that is returned as its sample
  std::vector<Quantity> quantities;
};

struct EnsembleResult {
  std::vector<PowerSums> block_sums;  ///< block b, quantity q is at b * quantities + q
  std::vector<Histogram> histograms;  ///< one a quantity
  std::uint64_t singular = 0;         ///< realisations left out of both
  std::vector<float> samples;         ///< on request: realisations x sample_width; all NaN for a singular one

  /// Empty, with room for these realisations.
  static EnsembleResult sized_for(const Realisations& realisations, const RecordLayout& layout) {
    EnsembleResult result;
    result.block_sums.resize(realisations.blocks() * layout.quantities.size());
    result.histograms.resize(layout.quantities.size());
    if (realisations.keep_samples) result.samples.resize(realisations.count * layout.sample_width);
    return result;
  }
};

/// Rough seconds on one core for one spectrum and its mode sum over `ports` ports.
inline double realisation_cpu_seconds(double modes, double ports) {
  return modes * (3e-8 + 1.1e-10 * modes + 8e-10 * ports + 2e-11 * ports * ports) + 5e-11 * ports * ports * ports;
}

/// The same by the sum's own method.
inline double realisation_cpu_seconds(const ModeSum& sum, double ports) {
  if (sum.method == SumMethod::spectrum) return realisation_cpu_seconds(sum.modes, ports);
  const double entry_s = sum.method == SumMethod::band ? 4e-11 : 6e-11;
  return sum.modes * (1.7e-9 + 7.5e-10 * ports + entry_s * ports * ports) + 5e-11 * ports * ports * ports;
}

}  // namespace cavistat::kernels
