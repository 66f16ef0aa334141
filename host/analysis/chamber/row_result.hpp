// All that is known of one row of `chamber`, and its status.
#pragma once

#include <string>
#include <vector>

#include "cavistat/analysis/chamber/figures.hpp"

namespace cavistat::stirring {

struct RowResult {
  const Row* row = nullptr;
  const PositionModel* model = nullptr;  ///< of the chosen parameter
  Figures figures;
  RayleighVerdict rayleigh;
  std::string decay_status;
};

/// What a pool as a whole shows. One frequency scatters too much to show it.
struct PoolFindings {
  NoisyParameters noisy;
  bool noise_or_coarse_step = false;  ///< of the chosen parameter
  bool efficiency_above_one = false;
  double implied_decay_time_s = no_value;  ///< of the frequency-domain Q
};

std::vector<PoolFindings> examine_pools(const AntennaStatistics& statistics, const std::vector<PointRange>& pools,
                                        const Curve& decay_time_s);

/// Adds a warning to `table` for each kind of doubt.
std::vector<std::string> row_statuses(const std::vector<RowResult>& results, const std::vector<PoolFindings>& pools,
                                      const AntennaStatistics& statistics, Table& table);

}  // namespace cavistat::stirring
