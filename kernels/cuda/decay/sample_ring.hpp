// The part of a run that is on the device: a ring of tiles, each a stretch of points at every position.
//
// Windows move up the sweep, and new tiles replace those left behind. So a run of any length is uploaded once, on one
// stream, while the other works on the tiles before. Only if one window at every position is too much for the device
// are the positions taken in slices, each uploaded when it is needed.
#pragma once

#include <array>
#include <cstddef>

#include "cavistat/kernels/cuda/device.hpp"
#include "cavistat/kernels/jobs/decay.hpp"

namespace cavistat::kernels::cuda {

/// From `first` up to `end`.
struct Range {
  std::size_t first = 0;
  std::size_t end = 0;

  [[nodiscard]] CAVISTAT_HD std::size_t size() const { return end - first; }
  bool operator==(const Range&) const = default;
};

/// One point's sum over positions, with what single precision has lost of it. Once the last position is in, `total` is
/// the mean.
struct alignas(16) PointSum {
  float2 total;
  float2 lost;
};

/// The ring as a kernel reads it.
struct RingView {
  /// One point at each position of the slice.
  struct Column {
    const float2* samples;
    std::size_t stride;
    PointSum* sum;  ///< made by SampleRing::add_up_positions
  };

  const float2* samples;
  PointSum* sums;
  std::size_t tile_points;
  std::size_t slots;
  std::size_t slice_positions;
  std::size_t run_points;

  [[nodiscard]] CAVISTAT_HD Column column(std::size_t point) const {
    const std::size_t tile = point / tile_points;
    const std::size_t within = point - tile * tile_points;
    const std::size_t slot_start = tile % slots * tile_points;
    // The run's last tile may be narrower, and its rows are packed like any other's.
    const std::size_t width = std::min(tile_points, run_points - tile * tile_points);
    return {samples + slot_start * slice_positions + within, width, sums + slot_start + within};
  }
};

class SampleRing {
 public:
  /// The most positions that a ring of about `bytes` holds for a window of `window_points`.
  static std::size_t positions_that_fit(std::size_t bytes, std::size_t window_points);

  /// Kernels that read the ring go into `device.stream(0)`.
  SampleRing(Device& device, const DecayJob& job, std::size_t slice_positions, std::size_t longest_window,
             std::size_t bytes);

  [[nodiscard]] const RingView& view() const { return view_; }
  [[nodiscard]] bool can_hold(Range points) const { return tiles_of(points).size() <= view_.slots; }

  /// Makes these samples available to the kernels queued before the next call. `points.first` must not go down from
  /// one call to the next. Returns the points that had to be uploaded.
  Range load(Range positions, Range points);

  /// Adds the loaded positions to the sums at these points; the slice from position 0 starts them afresh.
  void add_up_positions(Range points);

 private:
  [[nodiscard]] Range tiles_of(Range points) const;

  const DecayJob& job_;
  Stream& work_;
  Stream& copies_;
  RingView view_{};
  DeviceBuffer<float2> samples_;
  DeviceBuffer<PointSum> sums_;
  Range positions_;
  /// From the first tile of the latest call up to the last tile uploaded.
  Range tiles_;
  /// Recorded at the latest two calls, so each marks the end of the work on the call before it.
  std::array<Event, 2> work_before_;
  std::size_t calls_ = 0;
};

}  // namespace cavistat::kernels::cuda
