// Looks for resonances of every width with a bank of matched filters.
//
// The samples are averaged in pairs again and again. At each scale the filter is a pole one sample in half width, made
// blind to a quadratic background.
#pragma once

#include "cavistat/analysis/modes/sweep.hpp"

namespace cavistat::modal {

inline constexpr std::size_t filter_taps = 11;

struct Candidate {
  Pole pole;         ///< with no residue
  double score = 0;  ///< the filter's output power, over its mean for white noise
};

struct Scan {
  std::vector<Candidate> peaks;  ///< of the filters' outputs
  /// For each scale, how far the noise exceeds white noise, as it does after smoothing or with drift. It is measured at
  /// negative delays, so resonances do not count, however crowded they are.
  std::vector<double> clutter;

  [[nodiscard]] double clutter_at(double half_width_in_samples) const;
};

Scan scan_for_resonances(const Trace& trace, std::span<const float> noise_power);

/// Leaves out each peak that may be no more than the skirt of another.
std::vector<Candidate> without_skirts(std::vector<Candidate> peaks);

}  // namespace cavistat::modal
