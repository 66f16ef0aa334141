// Power delay profiles and their decay rates, on the device.
//
// 1. Sort the windows along the sweep, and cut them into chunks of one profile length.
// 2. For each batch of a chunk: upload the samples that are new, sum them over positions for the unstirred part,
//    gather and weight each window's rows, transform them, and add their power to blocks of positions. One kernel does
//    the last three for the lengths that fit in shared memory, and cuFFT transforms the others.
// 3. Fit all the chunk's profiles at once. Only the estimates come back, and the profiles that were asked for.
#include "cavistat/kernels/jobs/decay.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "cavistat/kernels/cuda/decay/stages.hpp"
#include "cavistat/kernels/cuda/launch.cuh"
#include "cavistat/kernels/cuda/operations.hpp"

namespace cavistat::kernels::cuda {
namespace {

/// Rows of this size fill a GPU, yet much of them is still in a large one's cache when the next kernel reads them.
constexpr std::size_t best_batch_bytes = std::size_t{32} << 20;

/// Several times the fits that a GPU runs at once.
constexpr std::size_t most_chunk_windows = std::size_t{1} << 14;
static_assert(most_chunk_windows <= max_grid_rows);

/// Generous, with double precision at 1/64 rate.
constexpr double operations_per_fit = 1e7;

bool is_fused(const Device& device, const DecayJob& job, int length) {
  return device.options().fused_transform && !job.time_domain && FusedTransform::takes(length);
}

/// How the memory is shared out: half to the samples, a quarter to a batch's rows with cuFFT's work area, and a
/// quarter to a chunk's arrays. Each part gets room for one item at least.
struct DecayCapacity {
  std::size_t longest_window = 0;
  std::size_t ring_bytes = 0;
  std::size_t slice_positions = 0;
  std::size_t batch_bins = 0;
  std::size_t chunk_bins = 0;
  std::size_t chunk_windows = 0;
  std::size_t longest_fused = 0;
  bool needs_rows = false;

  DecayCapacity(Device& device, const DecayJob& job) {
    const std::size_t budget = device.chunk_budget();
    ring_bytes = budget / 2;
    std::size_t longest = 0;
    std::size_t shortest = SIZE_MAX;
    std::size_t all_bins = 0;
    for (const DecayWindow& window : job.windows) {
      const auto length = static_cast<std::size_t>(job.length(window));
      longest_window = std::max<std::size_t>(longest_window, window.points);
      longest = std::max(longest, length);
      shortest = std::min(shortest, length);
      all_bins += length;
      if (is_fused(device, job, job.length(window))) {
        longest_fused = std::max(longest_fused, length);
      } else {
        needs_rows = true;
      }
    }
    const std::size_t batch_room = budget / 4 / (2 * sizeof(float2));
    const std::size_t positions_room = std::min(
        {SampleRing::positions_that_fit(ring_bytes, longest_window), batch_room / longest, most_slice_positions});
    slice_positions = std::clamp<std::size_t>(positions_room, 1, job.positions);
    batch_bins = std::max(std::min({batch_room, best_batch_bytes / sizeof(float2), all_bins * slice_positions}),
                          longest * slice_positions);

    const std::size_t bytes_per_bin =
        (job.blocks() + 2) * sizeof(float) + (sizeof(DeviceWindow) + sizeof(DecayEstimate)) / shortest + 1;
    chunk_bins = std::clamp(budget / 4 / bytes_per_bin, longest, all_bins);
    chunk_windows = std::min({chunk_bins / shortest, job.windows.size(), most_chunk_windows,
                              device.stream().items_per_launch(operations_per_fit)});
  }
};

class Pipeline {
 public:
  Pipeline(Device& device, const DecayJob& job)
      : device_(device),
        job_(job),
        stream_(device.stream(0)),
        fft_(device.fft(0)),
        capacity_(device, job),
        ring_(device, job, capacity_.slice_positions, capacity_.longest_window, capacity_.ring_bytes),
        fused_(capacity_.longest_fused),
        rows_(capacity_.needs_rows ? capacity_.batch_bins : 0),
        list_(capacity_.chunk_windows),
        weights_(capacity_.chunk_bins),
        block_power_(capacity_.chunk_bins * job.blocks()),
        profiles_(capacity_.chunk_bins),
        estimates_(capacity_.chunk_windows) {}

  /// Takes as many of the windows, which are indices into the job's, as make a chunk. Returns their number.
  std::size_t run_chunk(std::span<const std::size_t> windows, DecayResult& result) {
    const int length = job_.length(job_.windows[windows.front()]);
    const std::size_t most = std::min({windows.size(), capacity_.chunk_windows, capacity_.chunk_bins / length});
    std::vector<DeviceWindow> list;
    for (const std::size_t index : windows.first(most)) {
      const DecayWindow& window = job_.windows[index];
      if (job_.length(window) != length) break;
      list.push_back({window.first, window.points, job_.problem(window)});
    }
    const Windows chunk{list.size(),         length,           job_.positions,
                        job_.blocks(),       list_.data(),     weights_.data(),
                        block_power_.data(), profiles_.data(), estimates_.data()};
    stream_.upload(list_.data(), list.data(), list.size());
    make_weights(stream_, chunk, job_.time_domain);
    for (std::size_t done = 0; done < list.size();)
      done += run_batch(std::span(list).subspan(done), chunk.part({done, list.size()}));
    fit_profiles(stream_, chunk);
    fetch(chunk, windows, result);
    return list.size();
  }

 private:
  /// Likewise for a batch. `list` is the host's copy of `windows.list`.
  std::size_t run_batch(std::span<const DeviceWindow> list, const Windows& windows) {
    const std::size_t most = capacity_.batch_bins / (windows.length * capacity_.slice_positions);
    Range points{list.front().first, 0};
    std::size_t count = 0;
    for (; count < std::min(most, list.size()); ++count) {
      const Range wider{points.first, std::max(points.end, list[count].first + list[count].points)};
      if (!ring_.can_hold(wider)) break;
      points = wider;
    }
    const Windows batch = windows.part({0, count});

    if (job_.remove_mean) for_each_slice([&](Range slice) { ring_.add_up_positions(ring_.load(slice, points)); });
    for_each_slice([&](Range slice) {
      if (!job_.remove_mean || sliced()) ring_.load(slice, points);
      if (is_fused(device_, job_, batch.length)) {
        fused_.add_power(stream_, batch, ring_.view(), slice, job_.remove_mean);
        return;
      }
      gather(stream_, batch, ring_.view(), slice, job_.remove_mean, rows_.data());
      if (!job_.time_domain) fft_.transform(rows_.data(), batch.length, count * slice.size(), FftDirection::inverse);
      add_power(stream_, batch, slice, rows_.data());
    });
    return count;
  }

  [[nodiscard]] bool sliced() const { return capacity_.slice_positions < static_cast<std::size_t>(job_.positions); }

  template <class Visit>
  void for_each_slice(const Visit& visit) const {
    const auto positions = static_cast<std::size_t>(job_.positions);
    for (std::size_t first = 0; first < positions; first += capacity_.slice_positions) {
      visit(Range{first, std::min(first + capacity_.slice_positions, positions)});
    }
  }

  void fetch(const Windows& chunk, std::span<const std::size_t> windows, DecayResult& result) {
    std::vector<DecayEstimate> estimates(chunk.count);
    stream_.download(estimates.data(), chunk.estimates, chunk.count);
    for (std::size_t row = 0; row < chunk.count; ++row) {
      if (!job_.windows[windows[row]].keep_profile) continue;
      std::vector<float>& profile = result.profiles[windows[row]];
      profile.resize(chunk.length);
      stream_.download(profile.data(), chunk.profiles + row * chunk.length, profile.size());
    }
    stream_.synchronize();
    for (std::size_t row = 0; row < chunk.count; ++row) result.estimates[windows[row]] = estimates[row];
  }

  const Device& device_;
  const DecayJob& job_;
  Stream& stream_;
  Fft& fft_;
  DecayCapacity capacity_;
  SampleRing ring_;
  FusedTransform fused_;
  DeviceBuffer<float2> rows_;
  DeviceBuffer<DeviceWindow> list_;
  DeviceBuffer<float> weights_;
  DeviceBuffer<float> block_power_;
  DeviceBuffer<float> profiles_;
  DeviceBuffer<DecayEstimate> estimates_;
};

}  // namespace

DecayResult decay(Device& device, const DecayJob& job) {
  DecayResult result;
  if (job.windows.empty()) return result;
  result.estimates.resize(job.windows.size());
  result.profiles.resize(job.windows.size());
  std::vector<std::size_t> order(job.windows.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t left, std::size_t right) {
    return job.windows[left].first < job.windows[right].first;
  });

  Pipeline pipeline(device, job);
  for (std::size_t done = 0; done < order.size();) {
    done += pipeline.run_chunk(std::span(order).subspan(done), result);
    if (job.items_done) job.items_done(done);
  }
  device.synchronize();
  return result;
}

}  // namespace cavistat::kernels::cuda
