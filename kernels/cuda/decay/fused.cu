// From the ring's samples to the power of each block of positions in one kernel, with the transform in shared memory.
//
// A length is 5, 6, 7 or 8 times a power of two, the number of columns. A thread block takes one block of positions of
// one window, with a thread for each column, and for each position:
//  1. reads the column's samples, takes off their mean, weights them, and makes the first pass of the transform;
//  2. makes the passes with strides of 64 and 8 in shared memory, by decimation in frequency;
//  3. makes the last pass in registers, and adds the power of its eight bins to its own sums.
// The bins come out in digit-reversed order, which is undone once, at the end.
#include <algorithm>
#include <bit>
#include <vector>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/decay/small_transforms.cuh"
#include "cavistat/kernels/cuda/decay/stages.hpp"
#include "cavistat/kernels/cuda/launch.cuh"

namespace cavistat::kernels::cuda {
namespace {

constexpr int full_radix = 8;
constexpr int wide_stride = 64;
constexpr int narrow_stride = 8;
constexpr int most_columns = 512;

constexpr int columns_of(int length) { return static_cast<int>(std::bit_floor((length - 1U) / 4)); }

/// With a gap after every 16 values, no pass has a bank conflict, unless the length is 256 or less.
__host__ __device__ constexpr int spaced(int index) { return index + (index >> 4); }

struct FusedPlan {
  int columns;
  int first_radix;
  int wide_radix;  ///< 1 if there is no such pass
  int narrow_radix;
  const float2* roots;  ///< exp(+j 2 pi k / length)
};

/// What a thread needs at every position. A point in the padding has no weight.
struct ColumnSource {
  const float2* next[full_radix];
  unsigned stride[full_radix];
  float weight[full_radix];
  float2 mean[full_radix];
  float2 twiddle[full_radix];
};

template <int radix>
__device__ __forceinline__ void first_pass(ColumnSource& source, int columns, float2* row) {
  float2 values[radix];
#pragma unroll
  for (int t = 0; t < radix; ++t) {
    const float2 sample = source.next[t] != nullptr ? __ldg(source.next[t]) : float2{0, 0};
    source.next[t] += source.stride[t];
    values[t] = {(sample.x - source.mean[t].x) * source.weight[t], (sample.y - source.mean[t].y) * source.weight[t]};
  }
  small_transform(values);
#pragma unroll
  for (int t = 0; t < radix; ++t) {
    row[spaced(t * columns + static_cast<int>(threadIdx.x))] =
        t == 0 ? values[t] : complex_product(values[t], source.twiddle[t]);
  }
}

template <int stride>
__device__ void load_twiddles(const FusedPlan& plan, int radix, float2* twiddles) {
  for (unsigned i = threadIdx.x; i < (radix - 1U) * stride; i += blockDim.x) {
    twiddles[i] = plan.roots[(i / stride + 1) * (i % stride) * (plan.first_radix * plan.columns / (radix * stride))];
  }
}

template <int radix, int stride>
__device__ __forceinline__ void middle_pass(int length, const float2* twiddles, float2* row) {
  // At the narrow stride half a warp takes two groups, which lie in different banks if they are 128 values apart.
  constexpr unsigned apart = stride == narrow_stride && radix == full_radix ? 2 : 1;
  const unsigned within = threadIdx.x % stride;
  const unsigned groups = static_cast<unsigned>(length) / (radix * stride);
#pragma unroll 1
  for (unsigned turn = threadIdx.x / stride; (turn & ~(2 * apart - 1)) < groups; turn += blockDim.x / stride) {
    const unsigned group = (turn & ~(2 * apart - 1)) + turn % 2 * apart + turn / 2 % apart;
    if (group >= groups) continue;
    float2* const first = row + spaced(static_cast<int>(group * radix * stride + within));
    float2 values[radix];
#pragma unroll
    for (int t = 0; t < radix; ++t) values[t] = first[spaced(t * stride)];
    small_transform(values);
#pragma unroll
    for (int t = 0; t < radix; ++t) {
      first[spaced(t * stride)] = t == 0 ? values[t] : complex_product(values[t], twiddles[(t - 1) * stride + within]);
    }
  }
}

template <int stride>
__device__ __forceinline__ void middle_pass_of(int radix, int length, const float2* twiddles, float2* row) {
  if (radix == 1) return;
  if (radix == 2) middle_pass<2, stride>(length, twiddles, row);
  if (radix == 4) middle_pass<4, stride>(length, twiddles, row);
  if (radix == 8) middle_pass<8, stride>(length, twiddles, row);
  __syncthreads();
}

__device__ __forceinline__ ColumnSource column_source(const Windows& window, const RingView& ring,
                                                      const FusedPlan& plan, std::size_t position, bool remove_mean) {
  ColumnSource source{};
  const auto column = static_cast<int>(threadIdx.x);
#pragma unroll
  for (int t = 0; t < full_radix; ++t) {
    if (t >= plan.first_radix || column >= plan.columns) continue;
    source.twiddle[t] = plan.roots[t * column];
    const int point = t * plan.columns + column;
    if (point >= window.list->points) continue;
    const RingView::Column found = ring.column(window.list->first + point);
    source.next[t] = found.samples + position * found.stride;
    source.stride[t] = static_cast<unsigned>(found.stride);
    source.weight[t] = window.weights[point];
    if (remove_mean) source.mean[t] = found.sum->total;
  }
  return source;
}

/// The grid's x is the block of positions, and its y the window.
__global__ void __launch_bounds__(most_columns) transform_to_power(Windows windows, RingView ring, FusedPlan plan,
                                                                   int slice_first, int slice_end, bool remove_mean) {
  __shared__ float2 wide_twiddles[(full_radix - 1) * wide_stride];
  __shared__ float2 narrow_twiddles[(full_radix - 1) * narrow_stride];
  auto* const row = dynamic_shared<float2>();
  const Windows window = windows.part({blockIdx.y, blockIdx.y + 1});
  const auto block = static_cast<int>(blockIdx.x);
  const int first = max(block_start(block, window.blocks, window.positions), slice_first);
  const int end = min(block_start(block + 1, window.blocks, window.positions), slice_end);
  if (first >= end) return;
  load_twiddles<wide_stride>(plan, plan.wide_radix, wide_twiddles);
  load_twiddles<narrow_stride>(plan, plan.narrow_radix, narrow_twiddles);
  ColumnSource source = column_source(window, ring, plan, first - slice_first, remove_mean);

  const auto thread = static_cast<int>(threadIdx.x);
  const bool has_bins = thread * full_radix < window.length;
  const int first_bin = thread / (plan.wide_radix * plan.narrow_radix) +
                        plan.first_radix * (thread / plan.narrow_radix % plan.wide_radix +
                                            plan.wide_radix * (thread % plan.narrow_radix));
  const int bin_step = window.length / full_radix;
  float* const totals = window.block_power + static_cast<std::size_t>(block) * window.length;
  const bool resumed = has_bins && first > block_start(block, window.blocks, window.positions);
  float power[full_radix];
#pragma unroll
  for (int t = 0; t < full_radix; ++t) power[t] = resumed ? totals[first_bin + t * bin_step] : 0;

  for (int position = first; position < end; ++position) {
    if (thread < plan.columns) {
      if (plan.first_radix == 5) first_pass<5>(source, plan.columns, row);
      if (plan.first_radix == 6) first_pass<6>(source, plan.columns, row);
      if (plan.first_radix == 7) first_pass<7>(source, plan.columns, row);
      if (plan.first_radix == 8) first_pass<8>(source, plan.columns, row);
    }
    __syncthreads();
    middle_pass_of<wide_stride>(plan.wide_radix, window.length, wide_twiddles, row);
    middle_pass_of<narrow_stride>(plan.narrow_radix, window.length, narrow_twiddles, row);
    if (has_bins) {
      float2 values[full_radix];
#pragma unroll
      for (int t = 0; t < full_radix; ++t) values[t] = row[spaced(thread * full_radix) + t];
      small_transform(values);
#pragma unroll
      for (int t = 0; t < full_radix; ++t) power[t] += values[t].x * values[t].x + values[t].y * values[t].y;
    }
    __syncthreads();
  }

  auto* const in_order = dynamic_shared<float>();
#pragma unroll
  for (int t = 0; t < full_radix; ++t) {
    if (has_bins) in_order[spaced(first_bin + t * bin_step)] = power[t];
  }
  __syncthreads();
  for (int bin = thread; bin < window.length; bin += static_cast<int>(blockDim.x)) totals[bin] = in_order[spaced(bin)];
}

}  // namespace

bool FusedTransform::takes(int length) {
  return length > 4 * full_radix && length <= most_columns * full_radix && length % columns_of(length) == 0;
}

void FusedTransform::add_power(Stream& stream, const Windows& windows, const RingView& ring, Range positions,
                               bool remove_mean) {
  const int length = windows.length;
  if (length != length_) {
    std::vector<std::complex<float>> roots(length);
    for (int k = 0; k < length; ++k) roots[k] = std::polar(1.0, 2 * std::numbers::pi * k / length);
    stream.upload(roots_.data(), roots.data(), roots.size());
    length_ = length;
  }
  const int columns = columns_of(length);
  const FusedPlan plan{columns, length / columns, std::max(columns / wide_stride, 1),
                       std::min(columns / narrow_stride, int{full_radix}), roots_.data()};
  const dim3 blocks(windows.blocks, static_cast<unsigned>(windows.count));
  const auto threads = static_cast<unsigned>(std::max(columns, int{warp_size}));
  launch(transform_to_power, {blocks, threads, spaced(length) * sizeof(float2)}, stream, windows, ring, plan,
         static_cast<int>(positions.first), static_cast<int>(positions.end), remove_mean);
}

}  // namespace cavistat::kernels::cuda
