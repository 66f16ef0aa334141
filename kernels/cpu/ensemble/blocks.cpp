#include "cavistat/kernels/cpu/ensemble/blocks.hpp"

#include <limits>
#include <span>

#include "cavistat/kernels/cpu/ensemble/group_tally.hpp"
#include "cavistat/kernels/cpu/parallel.hpp"

namespace cavistat::kernels::cpu {
namespace {

/// What one thread has counted. Counts are integers, so the order in which the threads' are added does not matter.
struct alignas(64) Counts {
  std::vector<Histogram> histograms;
  std::uint64_t singular = 0;
};

class BlockWorker {
 public:
  BlockWorker(const Realisations& realisations, const RecordLayout& layout, std::unique_ptr<RecordMaker> maker,
              Counts& counts, EnsembleResult& result)
      : realisations_(realisations),
        layout_(layout),
        maker_(std::move(maker)),
        counts_(counts),
        result_(result),
        records_(static_cast<std::size_t>(maker_->group_size()) * layout.width),
        record_(layout.width),
        sums_(layout.quantities.size()),
        groups_(layout) {
    counts_.histograms.resize(layout.quantities.size());
  }

  void operator()(std::size_t block) {
    std::ranges::fill(sums_, PowerSums{});
    const std::size_t end = std::min(realisations_.count, (block + 1) * realisations_per_block);
    for (std::size_t first = block * realisations_per_block; first < end; first += maker_->group_size()) {
      const int count = std::min(maker_->group_size(), static_cast<int>(end - first));
      maker_->make(realisations_.first + first, count, records_.data());
      const bool taken = count == GroupTally::group_size() && groups_.add(records_.data(), counts_.histograms);
      for (int i = 0; i < count; ++i) {
        const bool sound = taken || take(i);
        if (!realisations_.keep_samples) continue;
        const std::span sample(&result_.samples[(first + i) * layout_.sample_width], layout_.sample_width);
        if (sound) {
          gather(i, sample);
        } else {
          std::ranges::fill(sample, std::numeric_limits<float>::quiet_NaN());
        }
      }
    }
    groups_.move_to(sums_);
    std::ranges::copy(sums_, &result_.block_sums[block * sums_.size()]);
  }

 private:
  /// The start of the record of one realisation in the group.
  void gather(int member, std::span<float> values) const {
    const std::size_t stride = maker_->group_size();
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = records_[i * stride + member];
  }

  /// One realisation of a group that is short or has a singular member. False if it is singular itself.
  bool take(int member) {
    gather(member, record_);
    if (is_singular(record_.data(), layout_.width)) {
      ++counts_.singular;
      return false;
    }
    for (std::size_t q = 0; q < sums_.size(); ++q) {
      const Quantity& quantity = layout_.quantities[q];
      sums_[q] += PowerSums::of(record_.data(), quantity);
      Histogram& histogram = counts_.histograms[q];
      for (const float value : std::span(record_).subspan(quantity.offset, quantity.count))
        histogram.add(bin_of(value));
    }
    return true;
  }

  const Realisations& realisations_;
  const RecordLayout& layout_;
  std::unique_ptr<RecordMaker> maker_;
  Counts& counts_;
  EnsembleResult& result_;
  std::vector<float> records_;
  std::vector<float> record_;
  std::vector<PowerSums> sums_;
  GroupTally groups_;
};

}  // namespace

EnsembleResult run_blocks(const Realisations& realisations, const RecordLayout& layout, int threads,
                          const std::function<std::unique_ptr<RecordMaker>()>& new_maker) {
  EnsembleResult result = EnsembleResult::sized_for(realisations, layout);
  std::vector<Counts> counts(threads);
  for_each_item(realisations.blocks(), threads, {},
                [&] { return BlockWorker(realisations, layout, new_maker(), counts[omp_get_thread_num()], result); });
  for (const Counts& thread : counts) {
    result.singular += thread.singular;
    for (std::size_t q = 0; q < thread.histograms.size(); ++q) result.histograms[q] += thread.histograms[q];
  }
  return result;
}

}  // namespace cavistat::kernels::cpu
