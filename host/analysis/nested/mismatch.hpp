// An antenna's own reflection, told from the cavity's by a stirrer or by averaging over frequency.
#pragma once

#include "cavistat/analysis/nested/bands.hpp"

namespace cavistat::nesting {

struct Mismatch {
  double factor = 1;  ///< 1 - |<S>|^2
  double variance = 0;
  /// If no stirrer changes the cavity: the distance between its independent frequencies. Otherwise 0.
  double unstirred_spacing_hz = 0;
};

/// With the mean over the positions at each frequency.
Mismatch mismatch_by_stirrer(const Slice& reflection);

/// With the mean over the band, after the delay of the antenna's cable is taken out. Nothing if a stirrer changes the
/// cavity, or the band is too short to tell.
std::optional<Mismatch> mismatch_of_unstirred(const Slice& reflection);

}  // namespace cavistat::nesting
