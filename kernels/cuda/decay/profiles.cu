// The kernels on either side of cuFFT's transform. A grid's x is the window and its y runs along the bins, a thread to
// a bin, so every access is coalesced.
#include <algorithm>

#include "cavistat/kernels/cuda/decay/stages.hpp"
#include "cavistat/kernels/cuda/launch.cuh"

namespace cavistat::kernels::cuda {
namespace {

constexpr int bin_threads = 128;

/// Spreads the cost of finding a point in the ring, and keeps several loads in flight.
constexpr int positions_per_thread = 8;

constexpr int windows_per_thread = 32;

static_assert(most_window_points / bin_threads <= max_grid_rows);
static_assert(most_slice_positions / positions_per_thread <= max_grid_rows);

__device__ int own_bin() { return static_cast<int>(blockIdx.y * bin_threads + threadIdx.x); }

LaunchShape thread_per_bin(const Windows& windows, unsigned layers) {
  return {{static_cast<unsigned>(windows.count), blocks_for(windows.length, bin_threads), layers}, bin_threads};
}

/// Here the grid's x is a run of windows, most of which have the weights of the one before.
__global__ void __launch_bounds__(bin_threads) weigh_points(Windows windows, bool time_domain) {
  const int bin = own_bin();
  if (bin >= windows.length) return;
  float weight = 0;
  int points = 0;
  const std::size_t first = std::size_t{blockIdx.x} * windows_per_thread;
#pragma unroll 1
  for (std::size_t index = first; index < min(first + windows_per_thread, windows.count); ++index) {
    const DeviceWindow& window = windows.list[index];
    if (window.points != points) {
      points = window.points;
      weight = bin < points ? 1 : 0;
      if (bin < points && !time_domain)
        weight = static_cast<float>(window.problem.taper.weight(bin / (points - 1.0)) / points);
    }
    windows.weights[index * windows.length + bin] = weight;
  }
}

__global__ void __launch_bounds__(bin_threads)
    gather_rows(Windows windows, RingView ring, int slice, bool remove_mean, float2* __restrict__ rows) {
  const int bin = own_bin();
  if (bin >= windows.length) return;
  const DeviceWindow& window = windows.list[blockIdx.x];
  const int first = static_cast<int>(blockIdx.z) * positions_per_thread;
  const int count = min(slice - first, positions_per_thread);
  float2 values[positions_per_thread] = {};
  if (bin < window.points) {
    const RingView::Column column = ring.column(window.first + bin);
    const float weight = windows.weights[std::size_t{blockIdx.x} * windows.length + bin];
    const float2 mean = remove_mean ? column.sum->total : float2{0, 0};
#pragma unroll
    for (int step = 0; step < positions_per_thread; ++step) {
      const float2 sample = step < count ? column.samples[(first + step) * column.stride] : mean;
      values[step] = {(sample.x - mean.x) * weight, (sample.y - mean.y) * weight};
    }
  }
  float2* const target = rows + (std::size_t{blockIdx.x} * slice + first) * windows.length + bin;
#pragma unroll
  for (int step = 0; step < positions_per_thread; ++step) {
    if (step < count) target[static_cast<std::size_t>(step) * windows.length] = values[step];
  }
}

/// The grid's z is the block of positions.
__global__ void __launch_bounds__(bin_threads)
    sum_power(Windows windows, int slice_first, int slice_end, const float2* __restrict__ rows) {
  const int bin = own_bin();
  if (bin >= windows.length) return;
  const auto block = static_cast<int>(blockIdx.z);
  const int first = max(block_start(block, windows.blocks, windows.positions), slice_first);
  const int end = min(block_start(block + 1, windows.blocks, windows.positions), slice_end);
  float& total = windows.block_power[(std::size_t{blockIdx.x} * windows.blocks + block) * windows.length + bin];
  const float2* const column = rows + std::size_t{blockIdx.x} * (slice_end - slice_first) * windows.length + bin;
  float power = slice_first == 0 ? 0 : total;
#pragma unroll 4
  for (int position = first; position < end; ++position) {
    const float2 value = column[static_cast<std::size_t>(position - slice_first) * windows.length];
    power += value.x * value.x + value.y * value.y;
  }
  total = power;
}

}  // namespace

void make_weights(Stream& stream, const Windows& windows, bool time_domain) {
  LaunchShape shape = thread_per_bin(windows, 1);
  shape.blocks.x = blocks_for(windows.count, windows_per_thread);
  launch(weigh_points, shape, stream, windows, time_domain);
}

void gather(Stream& stream, const Windows& windows, const RingView& ring, Range positions, bool remove_mean,
            float2* rows) {
  launch(gather_rows, thread_per_bin(windows, blocks_for(positions.size(), positions_per_thread)), stream, windows,
         ring, static_cast<int>(positions.size()), remove_mean, rows);
}

void add_power(Stream& stream, const Windows& windows, Range positions, const float2* rows) {
  launch(sum_power, thread_per_bin(windows, windows.blocks), stream, windows, static_cast<int>(positions.first),
         static_cast<int>(positions.end), rows);
}

}  // namespace cavistat::kernels::cuda
