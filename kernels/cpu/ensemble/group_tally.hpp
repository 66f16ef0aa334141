// The sums and histograms of whole groups of realisations, one realisation a SIMD lane.
#pragma once

#include <span>
#include <vector>

#include "cavistat/kernels/jobs/ensemble.hpp"

namespace cavistat::kernels::cpu {

class GroupTally {
 public:
  explicit GroupTally(const RecordLayout& layout);

  /// The size of group that add() takes.
  [[nodiscard]] static int group_size();

  /// Takes in a group's records, which lie side by side. If any is singular, it takes none and returns false.
  bool add(const float* records, std::span<Histogram> histograms);

  /// Adds what it has taken in to `sums`, one a quantity, and starts again from zero.
  void move_to(std::span<PowerSums> sums);

 private:
  const RecordLayout& layout_;
  std::size_t sum_lanes_;
  std::vector<double> sums_;  ///< for each quantity: a vector for each power, then one for each product
  int groups_ = 0;
};

}  // namespace cavistat::kernels::cpu
