// Shares the blocks of an ensemble among threads, and turns their records into statistics.
#pragma once

#include <functional>
#include <memory>

#include "cavistat/kernels/jobs/ensemble.hpp"

namespace cavistat::kernels::cpu {

/// One thread's source of records.
class RecordMaker {
 public:
  RecordMaker() = default;
  RecordMaker(const RecordMaker&) = delete;
  RecordMaker& operator=(const RecordMaker&) = delete;
  virtual ~RecordMaker() = default;

  /// How many realisations it makes at once; this divides realisations_per_block.
  [[nodiscard]] virtual int group_size() const = 0;
  /// The records of `count` realisations, at most a group, side by side: value i of realisation `first` + r is at
  /// `records`[i * group_size() + r]. `first` is a multiple of the group size.
  virtual void make(std::uint64_t first, int count, float* records) = 0;
};

EnsembleResult run_blocks(const Realisations& realisations, const RecordLayout& layout, int threads,
                          const std::function<std::unique_ptr<RecordMaker>()>& new_maker);

}  // namespace cavistat::kernels::cpu
