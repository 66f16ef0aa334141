// How the stirred field is correlated between frequencies: its coherence bandwidth, and how much of it is noise.
//
// A decay time tau gives the correlation 1 / (1 + j 2 pi df tau) between frequencies df apart. Receiver noise is
// independent from point to point, so it lowers the correlation at every lag by the same factor.
#pragma once

#include <span>

#include "cavistat/analysis/chamber/estimate.hpp"
#include "cavistat/kernels/jobs/stir_statistics.hpp"

namespace cavistat::stirring {

/// Of one stretch of a sweep. Correlations are magnitudes.
struct FrequencyCorrelation {
  double step_hz = no_value;             ///< the mean one
  double neighbours = no_value;          ///< the correlation of neighbouring points
  double most_of_neighbours = no_value;  ///< the most that it can be, given its uncertainty
  bool uncorrelated = false;             ///< neighbours show no correlation, on enough points to tell
  Estimate noise_share;                  ///< of the stirred power; only where the step resolves the correlation
  Estimate coherence_bandwidth_hz;       ///< the full width at 0.5, without the noise

  /// Whether noise is more than a tenth of the stirred power, or neighbours have under half the correlation expected.
  [[nodiscard]] bool shows_noise(double expected_of_neighbours) const;
};

/// `sums` are those of one band, at `frequencies_hz`. The correlation of power stands for that of a Rayleigh field
/// squared.
FrequencyCorrelation correlate_frequencies(std::span<const kernels::LagSums> sums, kernels::LagSamples samples,
                                           std::span<const double> frequencies_hz);

}  // namespace cavistat::stirring
