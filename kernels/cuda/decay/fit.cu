// From the power of each block of positions to a window's profile and decay estimate.
#include "cavistat/kernels/math/decay/fit.hpp"

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/decay/stages.hpp"
#include "cavistat/kernels/cuda/launch.cuh"

namespace cavistat::kernels::cuda {
namespace {

constexpr int block_threads = 128;
constexpr int most_staged_bins = 14336;
static_assert(most_staged_bins * sizeof(float) + sizeof(decay_fit::Groups) <= max_shared_bytes);

__global__ void __launch_bounds__(block_threads) sum_blocks(Windows windows) {
  const Windows window = windows.part({blockIdx.x, blockIdx.x + 1});
  const std::size_t bin = blockIdx.y * block_threads + threadIdx.x;
  const auto length = static_cast<std::size_t>(window.length);
  if (bin >= length) return;
  float power = 0;
  for (int block = 0; block < window.blocks; ++block) power += window.block_power[block * length + bin];
  window.profiles[bin] = power / static_cast<float>(window.list->problem.independent);
}

/// A warp whose sums of floats stay in single precision.
struct FitTeam : WarpTeam {
  using WarpTeam::max;
  using WarpTeam::sum;
  __device__ static float sum(float value) { return warp_sum(value); }
  __device__ static float max(float value) { return warp_reduce(value, Maximum{}); }
};

/// A warp to a window. A fit has about a hundred groups of bins and a dozen sums in each step, so more lanes would
/// only add barriers and repeat its serial parts. Each lane walks its own bins, which would scatter its reads of global
/// memory, so a profile that fits is first copied to shared memory. That limits how many blocks run at once, so
/// the kernel may take all the registers it wants.
__global__ void __launch_bounds__(warp_size, 1) fit_decay(Windows windows) {
  __shared__ decay_fit::Groups groups;
  const Windows window = windows.part({blockIdx.x, blockIdx.x + 1});
  const float* power = window.profiles;
  if (window.length <= most_staged_bins) {
    auto* const staged = dynamic_shared<float>();
    for (int bin = lane_index(); bin < window.length; bin += warp_size) staged[bin] = power[bin];
    __syncwarp();
    power = staged;
  }
  float* const sensitivity = window.weights;
  const DecayEstimate estimate = decay_fit::fit_profile(FitTeam{}, window.list->problem, power, groups, sensitivity);
  if (threadIdx.x == 0) *window.estimates = estimate;
}

/// A thread block to a window; its warps share out the blocks of positions.
__global__ void __launch_bounds__(block_threads) compare_blocks(Windows windows) {
  __shared__ float scores[most_position_blocks];
  __shared__ int sizes[most_position_blocks];
  const Windows window = windows.part({blockIdx.x, blockIdx.x + 1});
  const float* const sensitivity = window.weights;
  for (int block = warp_index(); block < window.blocks; block += block_threads / warp_size) {
    const float* const power = window.block_power + static_cast<std::size_t>(block) * window.length;
    float score = 0;
#pragma unroll 4
    for (int bin = lane_index(); bin < window.length; bin += warp_size) score += sensitivity[bin] * power[bin];
    score = warp_sum(score);
    if (lane_index() == 0) {
      scores[block] = score;
      sizes[block] =
          block_start(block + 1, window.blocks, window.positions) - block_start(block, window.blocks, window.positions);
    }
  }
  __syncthreads();
  if (threadIdx.x == 0) {
    window.estimates->block_variance =
        decay_fit::variance_among_blocks(scores, sizes, window.blocks, window.list->problem.independent);
  }
}

}  // namespace

void fit_profiles(Stream& stream, const Windows& windows) {
  const auto count = static_cast<unsigned>(windows.count);
  launch(sum_blocks, {{count, blocks_for(windows.length, block_threads)}, block_threads}, stream, windows);
  const std::size_t staged_bytes = windows.length <= most_staged_bins ? windows.length * sizeof(float) : 0;
  launch(fit_decay, {count, warp_size, staged_bytes}, stream, windows);
  launch(compare_blocks, {count, block_threads}, stream, windows);
}

}  // namespace cavistat::kernels::cuda
