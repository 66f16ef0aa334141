// Which poles of a fit the data do not need.
#pragma once

#include "cavistat/analysis/modes/leftover.hpp"

namespace cavistat::modal {

struct Needless {
  std::size_t index;
  double allowance;   ///< how far the sum of squares may rise without the pole
  bool is_satellite;  ///< it only mends the shape of a stronger pole that it overlaps closely, or that stands alone
};

/// Given the rise in the sum of squares without each pole. Two poles that share one resonance are each needless beside
/// the other, so of any that are more alike than `most_likeness` only the weakest is named.
std::vector<Needless> needless_poles(std::span<const Pole> poles, std::span<const double> explained_squares,
                                     const Leftover& leftover, const Trace& trace, double most_likeness);

}  // namespace cavistat::modal
