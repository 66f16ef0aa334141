// A load multiplies the profile by exp(-c sigma t / V). So the slope of ln(loaded / unloaded) gives its cross section,
// whatever else bends both profiles.
#pragma once

#include <optional>
#include <vector>

#include "cavistat/analysis/decay/rows.hpp"

namespace cavistat::acs_analysis {

struct ProfileRatio {
  double rate = 0;  ///< of the ratio's decay, in 1/s: the loss that the load adds
  double rate_u = 0;
  bool straight = true;  ///< if not, the slope depends much on the delays that are fitted

  /// The points that were fitted, and the line through them.
  std::vector<double> delays_s;
  std::vector<double> log_ratios;
  double log_ratio_at_zero = 0;
  double start_s = 0;
  double stop_s = 0;
};

/// Both rows need their profiles; their grids may differ. Gives nothing if they resolve too few delays in common.
std::optional<ProfileRatio> fit_ratio(const decay_analysis::Row& unloaded, const decay_analysis::Row& loaded);

}  // namespace cavistat::acs_analysis
