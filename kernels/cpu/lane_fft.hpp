// The power of windowed inverse transforms, with one sweep in each SIMD lane.
//
// With a sweep to a lane the transform needs no shuffle, the window joins its first pass and |.|^2 its last, and the
// bins can stay in the transform's own order until all sweeps are summed. Window and power included, that costs about
// as much as FFTW's bare transforms (bench/cases/decay.py), and unlike a measured plan it gives the same bits on every
// run.
#pragma once

#include <cstddef>
#include <vector>

namespace cavistat::kernels::cpu {

/// How a length is transformed, by decimation in frequency. It must be 4, 5, 6 or 7 times a power of two from 4 up.
struct LanePlan {
  struct Pass {
    int radix = 0;
    int length = 0;               ///< of the transforms that this pass splits
    std::vector<float> twiddles;  ///< cosine and sine, for each butterfly's outputs 1 to radix - 1
  };

  explicit LanePlan(int transform_length);

  int length;
  std::vector<Pass> passes;
  std::vector<int> bin_at;  ///< the bin that each place of a power array holds
};

/// Sweeps that are transformed at once, on this processor: at most 16.
int sweeps_per_vector();

/// The narrowest vector for that many sweeps, or else the widest. A narrow one moves less through the caches.
int lanes_for(int sweeps);

/// Floats in the scratch array of `add_transform_power`.
std::size_t scratch_floats(int length);

/// Adds |sum_m weights_m S_m exp(+j 2 pi m k / length)|^2 to `power`, [place][lane]. `sweeps` is [point][real,
/// imaginary][lane]. Both it and `weights` have `length` points. All arrays but `weights` are aligned for SIMD.
/// `sweeps` has `lanes` lanes, from `lanes_for`; `power` always has `sweeps_per_vector()`.
void add_transform_power(const LanePlan& plan, int lanes, const float* sweeps, const float* weights, float* scratch,
                         float* power);

/// Replaces `sweeps`, laid out as above with `lanes_for(1)` lanes, by the complex sums themselves, in the order of
/// `plan.bin_at`.
void transform_in_place(const LanePlan& plan, const float* weights, float* sweeps);

/// Adds `scale` x the sum over lanes of `power` to `profile`, whose bin for each place is in `bin_at`.
void add_over_lanes(const std::vector<int>& bin_at, const float* power, float scale, float* profile);

/// For each lane, the sum over bins of `factors` x `power`.
void weighted_sums(const std::vector<int>& bin_at, const float* power, const float* factors, double* sums);

}  // namespace cavistat::kernels::cpu
