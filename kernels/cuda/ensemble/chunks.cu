#include <thrust/iterator/constant_iterator.h>
#include <thrust/reduce.h>
#include <thrust/sort.h>
#include <thrust/tabulate.h>

#include <limits>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/ensemble/chunks.cuh"
#include "cavistat/kernels/cuda/launch.cuh"
#include "cavistat/kernels/cuda/thrust.cuh"

namespace cavistat::kernels::cuda {
namespace {

/// A key names a quantity and a bin, so that one sort serves every histogram.
constexpr int keys_per_quantity = 2 * bin_limit;
constexpr int singular_key = -1;

/// A value in a record that belongs to a quantity.
struct Slot {
  int offset;
  int quantity;
};

struct Records {
  float* values;
  int* singular;
  int width;
  std::size_t count;

  [[nodiscard]] __host__ __device__ float* of(std::size_t r) const { return values + r * width; }
};

/// One warp a record.
__global__ void mark_singular(Records records) {
  const std::size_t r = global_thread_index() / warp_size;
  if (r >= records.count) return;
  const float* const record = records.of(r);
  int faults = 0;
  for (int i = lane_index(); i < records.width; i += warp_size) faults += is_singular(record + i, 1) ? 1 : 0;
  faults = warp_sum(faults);
  if (lane_index() == 0) records.singular[r] = faults > 0 ? 1 : 0;
}

struct SampleValue {
  Records records;
  std::size_t sample_width;

  __host__ __device__ float operator()(std::size_t item) const {
    const std::size_t r = item / sample_width;
    return records.singular[r] != 0 ? std::numeric_limits<float>::quiet_NaN() : records.of(r)[item % sample_width];
  }
};

struct RealisationSums {
  Records records;
  const Quantity* quantities;
  std::size_t quantity_count;

  __host__ __device__ PowerSums operator()(std::size_t item) const {
    const std::size_t r = item / quantity_count;
    return records.singular[r] != 0 ? PowerSums{} : PowerSums::of(records.of(r), quantities[item % quantity_count]);
  }
};

/// Adds a block's realisations in order. A parallel reduction would round differently in chunks of different sizes.
struct BlockSums {
  const PowerSums* realisation_sums;
  std::size_t realisations;
  std::size_t quantity_count;

  __host__ __device__ PowerSums operator()(std::size_t item) const {
    const std::size_t first = item / quantity_count * realisations_per_block;
    PowerSums total;
    for (std::size_t r = first; r < first + realisations_per_block && r < realisations; ++r) {
      total += realisation_sums[r * quantity_count + item % quantity_count];
    }
    return total;
  }
};

struct KeyOfValue {
  Records records;
  const Slot* slots;
  std::size_t slot_count;

  __host__ __device__ int operator()(std::size_t item) const {
    const std::size_t r = item / slot_count;
    const Slot slot = slots[item % slot_count];
    if (records.singular[r] != 0) return singular_key;
    return slot.quantity * keys_per_quantity + bin_limit + bin_of(records.of(r)[slot.offset]);
  }
};

std::vector<Slot> slots_of(const RecordLayout& layout) {
  std::vector<Slot> slots;
  for (std::size_t q = 0; q < layout.quantities.size(); ++q) {
    const Quantity& quantity = layout.quantities[q];
    for (int i = 0; i < quantity.count; ++i) slots.push_back({quantity.offset + i, static_cast<int>(q)});
  }
  return slots;
}

class Statistics {
 public:
  Statistics(Stream& stream, const RecordLayout& layout, std::size_t capacity)
      : stream_(stream),
        quantities_(stream.to_device<Quantity>(layout.quantities)),
        slots_(stream.to_device<Slot>(slots_of(layout))),
        realisation_sums_(std::max(capacity, realisations_per_block) * quantities_.size()),
        block_sums_((capacity / realisations_per_block + 1) * quantities_.size()),
        keys_(capacity * slots_.size()),
        distinct_keys_(std::min(keys_.size(), quantities_.size() * keys_per_quantity + 1)),
        key_counts_(distinct_keys_.size()) {}

  /// The keys count twice more, for the scratch memory of Thrust's sort.
  static std::size_t bytes_per_realisation(const RecordLayout& layout) {
    return 2 * sizeof(PowerSums) * layout.quantities.size() +
           slots_of(layout).size() * (4 * sizeof(int) + sizeof(std::uint64_t));
  }

  /// A chunk that is less than a block follows the `earlier` realisations of its block, and sums it again from its
  /// start.
  void download_block_sums(const Records& records, std::size_t earlier, PowerSums* target) {
    const std::size_t quantities = quantities_.size();
    const std::size_t count = earlier + records.count;
    const std::size_t sums = blocks_for(count, realisations_per_block) * quantities;
    thrust::tabulate(thrust_on(stream_), realisation_sums_.data() + earlier * quantities,
                     realisation_sums_.data() + count * quantities,
                     RealisationSums{records, quantities_.data(), quantities});
    thrust::tabulate(thrust_on(stream_), block_sums_.data(), block_sums_.data() + sums,
                     BlockSums{realisation_sums_.data(), count, quantities});
    stream_.download(target, block_sums_.data(), sums);
  }

  /// Waits for the stream.
  void add_to_histograms(const Records& records, EnsembleResult& result) {
    int* const keys_end = keys_.data() + records.count * slots_.size();
    thrust::tabulate(thrust_on(stream_), keys_.data(), keys_end, KeyOfValue{records, slots_.data(), slots_.size()});
    thrust::sort(thrust_on(stream_), keys_.data(), keys_end);
    const auto ends = thrust::reduce_by_key(thrust_on(stream_), keys_.data(), keys_end,
                                            thrust::make_constant_iterator(std::uint64_t{1}), distinct_keys_.data(),
                                            key_counts_.data());
    std::vector<int> keys(ends.first - distinct_keys_.data());
    std::vector<std::uint64_t> counts(keys.size());
    stream_.download(keys.data(), distinct_keys_.data(), keys.size());
    stream_.download(counts.data(), key_counts_.data(), counts.size());
    stream_.synchronize();
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (keys[i] == singular_key) {
        result.singular += counts[i] / slots_.size();
      } else {
        result.histograms[keys[i] / keys_per_quantity].add(keys[i] % keys_per_quantity - bin_limit, counts[i]);
      }
    }
  }

 private:
  Stream& stream_;
  DeviceBuffer<Quantity> quantities_;
  DeviceBuffer<Slot> slots_;
  DeviceBuffer<PowerSums> realisation_sums_;
  DeviceBuffer<PowerSums> block_sums_;
  DeviceBuffer<int> keys_;
  DeviceBuffer<int> distinct_keys_;
  DeviceBuffer<std::uint64_t> key_counts_;
};

}  // namespace

std::size_t chunk_capacity(const Device& device, const Realisations& realisations, const RecordLayout& layout,
                           std::size_t bytes_per_realisation) {
  const std::size_t bytes = bytes_per_realisation + (layout.width + layout.sample_width) * sizeof(float) + sizeof(int) +
                            Statistics::bytes_per_realisation(layout);
  const std::size_t unit =
      std::bit_floor(std::clamp<std::size_t>(device.chunk_budget() / bytes, 1, most_batch_matrices(device)));
  if (unit < most_batch_matrices(device)) return unit;
  return unit * device.chunk_size((realisations.count + unit - 1) / unit, unit * bytes);
}

EnsembleResult run_chunks(Device& device, const Realisations& realisations, const RecordLayout& layout,
                          std::size_t capacity, const std::function<void(const Chunk&, float*)>& make_records) {
  EnsembleResult result = EnsembleResult::sized_for(realisations, layout);
  Stream& stream = device.stream();
  const DeviceBuffer<float> values(capacity * layout.width);
  const DeviceBuffer<int> singular(capacity);
  const DeviceBuffer<float> samples(realisations.keep_samples ? capacity * layout.sample_width : 0);
  Statistics statistics(stream, layout, capacity);
  for (std::size_t done = 0; done < realisations.count; done += capacity) {
    const Records records{values.data(), singular.data(), layout.width, std::min(capacity, realisations.count - done)};
    make_records({realisations.seed, realisations.first + done, records.count}, records.values);
    launch(mark_singular, {blocks_for(records.count * warp_size, ensemble_threads), ensemble_threads}, stream, records);
    statistics.download_block_sums(records, done % realisations_per_block,
                                   &result.block_sums[done / realisations_per_block * layout.quantities.size()]);
    if (realisations.keep_samples) {
      const std::size_t sample_values = records.count * layout.sample_width;
      thrust::tabulate(thrust_on(stream), samples.data(), samples.data() + sample_values,
                       SampleValue{records, static_cast<std::size_t>(layout.sample_width)});
      stream.download(&result.samples[done * layout.sample_width], samples.data(), sample_values);
    }
    statistics.add_to_histograms(records, result);
  }
  device.synchronize();
  return result;
}

}  // namespace cavistat::kernels::cuda
