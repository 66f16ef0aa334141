#include "cavistat/kernels/cuda/decay/sample_ring.hpp"

#include <algorithm>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/launch.cuh"

namespace cavistat::kernels::cuda {
namespace {

constexpr int ring_threads = 128;

/// Enough to hide the start of a copy.
constexpr std::size_t best_tile_bytes = std::size_t{1} << 20;

/// Knuth's exact sum of two numbers. It takes the place of double precision, which most GPUs run at 1/64 rate.
__device__ void add_exactly(float& total, float& lost, float term) {
  const float sum = total + term;
  const float taken = sum - total;
  lost += (total - (sum - taken)) + (term - taken);
  total = sum;
}

/// `mean_scale` is 0 for every slice but the last.
__global__ void __launch_bounds__(ring_threads)
    sum_over_positions(RingView ring, Range points, Range positions, double mean_scale) {
  const std::size_t point = points.first + global_thread_index();
  if (point >= points.end) return;
  const RingView::Column column = ring.column(point);
  PointSum sum = positions.first == 0 ? PointSum{} : *column.sum;
#pragma unroll 8
  for (std::size_t position = 0; position < positions.size(); ++position) {
    const float2 sample = column.samples[position * column.stride];
    add_exactly(sum.total.x, sum.lost.x, sample.x);
    add_exactly(sum.total.y, sum.lost.y, sample.y);
  }
  if (mean_scale > 0) {
    sum.total = {static_cast<float>((double{sum.total.x} + sum.lost.x) * mean_scale),
                 static_cast<float>((double{sum.total.y} + sum.lost.y) * mean_scale)};
  }
  *column.sum = sum;
}

}  // namespace

std::size_t SampleRing::positions_that_fit(std::size_t bytes, std::size_t window_points) {
  // A window may begin and end inside a tile, which is an eighth of the ring or one warp wide.
  const std::size_t bytes_per_point = bytes / (window_points * 3 / 2 + 2 * warp_size);
  return (std::max(bytes_per_point, sizeof(PointSum)) - sizeof(PointSum)) / sizeof(float2);
}

SampleRing::SampleRing(Device& device, const DecayJob& job, std::size_t slice_positions, std::size_t longest_window,
                       std::size_t bytes)
    : job_(job), work_(device.stream(0)), copies_(device.stream(1)) {
  const std::size_t bytes_per_point = slice_positions * sizeof(float2) + sizeof(PointSum);
  const std::size_t room = bytes / bytes_per_point;
  const std::size_t wanted = std::min({best_tile_bytes / bytes_per_point, room / 8, job.points});
  const std::size_t tile_points = std::max<std::size_t>(wanted / warp_size, 1) * warp_size;
  const std::size_t slots =
      std::min<std::size_t>(std::max<std::size_t>(room / tile_points, blocks_for(longest_window, tile_points) + 1),
                            blocks_for(job.points, tile_points));
  samples_ = DeviceBuffer<float2>(slots * tile_points * slice_positions);
  sums_ = DeviceBuffer<PointSum>(slots * tile_points);
  view_ = {samples_.data(), sums_.data(), tile_points, slots, slice_positions, job.points};
}

Range SampleRing::tiles_of(Range points) const {
  return {points.first / view_.tile_points, blocks_for(points.end, view_.tile_points)};
}

Range SampleRing::load(Range positions, Range points) {
  const Range needed = tiles_of(points);
  const bool same_slice = positions == positions_;
  const Range fresh{same_slice ? std::max(needed.first, tiles_.end) : needed.first, needed.end};
  const bool spares_latest_tiles = same_slice && needed.end - tiles_.first <= view_.slots;
  positions_ = positions;
  tiles_ = {needed.first, std::max(fresh.first, fresh.end)};
  work_.record(work_before_.at(++calls_ % 2));
  if (fresh.first >= fresh.end) return {};

  copies_.wait(work_before_.at((calls_ + (spares_latest_tiles ? 1 : 0)) % 2));
  for (std::size_t tile = fresh.first; tile < fresh.end; ++tile) {
    const std::size_t first = tile * view_.tile_points;
    copies_.upload_rows(samples_.data() + tile % view_.slots * view_.tile_points * view_.slice_positions,
                        job_.samples + positions.first * job_.stride + first,
                        std::min(view_.tile_points, job_.points - first), positions.size(), job_.stride);
  }
  work_.wait(copies_);
  return {fresh.first * view_.tile_points, std::min(fresh.end * view_.tile_points, job_.points)};
}

void SampleRing::add_up_positions(Range points) {
  launch(sum_over_positions, {blocks_for(points.size(), ring_threads), ring_threads}, work_, view_, points, positions_,
         positions_.end == static_cast<std::size_t>(job_.positions) ? 1.0 / job_.positions : 0.0);
}

}  // namespace cavistat::kernels::cuda
