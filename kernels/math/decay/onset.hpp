// Finds where a power delay profile rises, and views the profile from there.
#pragma once

#include "cavistat/kernels/math/decay/setup.hpp"

namespace cavistat::kernels::decay_fit {

/// A profile that starts at its onset and wraps round.
struct Profile {
  const float* power = nullptr;
  int length = 0;
  int onset = 0;
  float scale = 1;  ///< takes a bin to the fit's unit of power

  [[nodiscard]] CAVISTAT_HD int index(int delay) const {
    return delay + onset - (delay + onset >= length ? length : 0);
  }
  [[nodiscard]] CAVISTAT_HD float operator[](int delay) const { return power[index(delay)]; }
  /// How many bins from `delay` on are adjacent in memory. Loops over such runs vectorise.
  [[nodiscard]] CAVISTAT_HD int run_from(int delay) const { return length - index(delay); }
};

struct Onset {
  int bin = 0;
  float lead = 0;       ///< how far the edge lies before that bin
  int raised_bins = 0;  ///< how long the profile then stays above its mean
  double total_power = 0;
};

/// The running sum of (power - mean) is least where the profile rises through its mean, and greatest where it falls
/// back. Unlike the highest bin, that needs no smoothing. The sum runs over every bin, so it is in double precision.
/// `lane_sums` is shared, with room for a value a lane.
template <class Team>
CAVISTAT_STEP Onset find_onset(const Team& team, const Setup& setup, const float* power, double* lane_sums) {
  const int length = setup.length;
  const int share = ((length + team.size() - 1) / team.size()) | 1;  // odd, to spread a warp over the memory's banks
  const int first = lesser(team.lane() * share, length);
  const int end = lesser(first + share, length);
  double own = 0;
#pragma omp simd reduction(+ : own)
  for (int k = first; k < end; ++k) own += power[k];
  lane_sums[team.lane()] = own;
  team.sync();
  const double sum = team.sum(own);
  const double mean = sum / length;
  double running = -mean * first;
  for (int lane = 0; lane < team.lane(); ++lane) running += lane_sums[lane];
  team.sync();

  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;
  int rise = 0;
  int fall = 0;
  for (int k = first; k < end; ++k) {
    if (running < least) {
      least = running;
      rise = k;
    }
    if (running > greatest) {
      greatest = running;
      fall = k;
    }
    running += power[k] - mean;
  }
  rise = static_cast<int>(highest(team, real(team.max(-least) == -least ? rise : 0)));
  fall = static_cast<int>(highest(team, real(team.max(greatest) == greatest ? fall : 0)));

  // A steep edge passes the mean early in the window's main lobe; the edge itself is at half its height.
  const Profile from_rise{power, length, rise};
  const int reach = lesser(2 * setup.guard, length / 2);
  float height = 0;
  for (int delay = 0; delay < reach; ++delay) height = greater(height, from_rise[delay]);
  int edge = 0;
  while (edge < reach && from_rise[edge] < height / 2) ++edge;
  const float before = from_rise[edge > 0 ? edge - 1 : length - 1];
  const float lead = before < height / 2 ? (from_rise[edge] - height / 2) / (from_rise[edge] - before) : 0;
  return {from_rise.index(edge), lead, fall - rise + (fall < rise ? length : 0), sum};
}

}  // namespace cavistat::kernels::decay_fit
