// The mean power of a transmission over a band and the positions, and how far chance may have moved it.
#pragma once

#include "cavistat/analysis/nested/bands.hpp"

namespace cavistat::nesting {

struct MeanError {
  double variance = no_value;  ///< widened for its few degrees of freedom, so that 1.96 roots of it cover 95 %
  double independent = 1;      ///< the values of the series that are as good as independent
};

/// Of the mean of a series whose neighbours may be correlated, from its slowest cosines. A series along frequency may
/// have a slope, which is no error of its mean.
MeanError error_of_mean(std::vector<double> series, bool may_slope);

struct Level {
  double power = 0;  ///< <|S|^2>
  double relative_variance = no_value;
  bool enough_samples = false;  ///< to know the variance
};

Level level_of(const Slice& transmission);

/// A band must span this many for their scatter to give its error.
inline constexpr double fewest_independent_frequencies = 10;

}  // namespace cavistat::nesting
