// The device's steps from samples to decay estimates. Each queues its kernels and returns.
#pragma once

#include <cstddef>

#include "cavistat/kernels/cuda/decay/sample_ring.hpp"

namespace cavistat::kernels::cuda {

struct DeviceWindow {
  std::size_t first;
  int points;
  DecayProblem problem;
};

/// Windows whose profiles are equally long, with their arrays on the device.
struct Windows {
  std::size_t count;
  int length;
  int positions;  ///< of the run
  int blocks;     ///< of positions
  const DeviceWindow* list;
  float* weights;      ///< window x bin, 0 in the padding
  float* block_power;  ///< window x block x bin, summed over the block's positions
  float* profiles;     ///< window x bin
  DecayEstimate* estimates;

  [[nodiscard]] CAVISTAT_HD Windows part(Range range) const {
    const std::size_t bins = range.first * length;
    return {range.size(),
            length,
            positions,
            blocks,
            list + range.first,
            weights + bins,
            block_power + bins * blocks,
            profiles + bins,
            estimates + range.first};
  }
};

/// The most positions that `gather` takes at once.
inline constexpr std::size_t most_slice_positions = std::size_t{1} << 18;

void make_weights(Stream& stream, const Windows& windows, bool time_domain);

/// Writes `rows`, window x position x bin: the ring's samples, less their mean if asked, weighted and padded.
void gather(Stream& stream, const Windows& windows, const RingView& ring, Range positions, bool remove_mean,
            float2* rows);

/// Adds the rows' power to their blocks; the slice from position 0 starts those afresh.
void add_power(Stream& stream, const Windows& windows, Range positions, const float2* rows);

/// `gather`, the transform and `add_power` in one kernel, so that the rows never reach device memory.
class FusedTransform {
 public:
  /// The padded lengths from 40 to 4,096.
  static bool takes(int length);

  explicit FusedTransform(std::size_t longest) : roots_(longest) {}

  void add_power(Stream& stream, const Windows& windows, const RingView& ring, Range positions, bool remove_mean);

 private:
  DeviceBuffer<float2> roots_;
  int length_ = 0;  ///< that the roots are for
};

/// Makes the profiles and the estimates from the blocks' power. It overwrites the weights.
void fit_profiles(Stream& stream, const Windows& windows);

}  // namespace cavistat::kernels::cuda
