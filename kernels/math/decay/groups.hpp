// A profile's bins, summed into about a hundred groups that widen with delay.
//
// The mean of an exponential over a group is known exactly, so grouping adds no bias; and a group is narrow against
// any decay that is still above the floor there, so it loses little precision. It makes a fit twenty times cheaper.
#pragma once

#include <array>

#include "cavistat/kernels/math/decay/onset.hpp"

namespace cavistat::kernels::decay_fit {

inline constexpr int most_groups = 288;  ///< enough for 2^22 bins
inline constexpr int most_lanes = 32;

/// Shared by a team of at most `most_lanes`. Delays count from the onset. It has no constructor, so that it can lie in
/// a block's shared memory.
struct Groups {
  std::array<double, most_lanes> lane_sums;
  std::array<int, most_groups + 1> edge;       ///< group g is the bins from edge[g] up to edge[g + 1]
  std::array<float, most_groups> level;        ///< mean power
  std::array<float, most_groups> leak;         ///< mean power that the window's side lobes bring from the onset
  std::array<float, most_groups> weight;       ///< the group's bins, times its emphasis; 0 if it is not fitted
  std::array<float, most_groups> sensitivity;  ///< d ln(rate) / d power, of each of its bins
  std::array<float, most_groups> scratch;

  [[nodiscard]] CAVISTAT_HD float start(int group) const { return real(edge[group]); }
  [[nodiscard]] CAVISTAT_HD float width(int group) const { return real(edge[group + 1] - edge[group]); }
  [[nodiscard]] CAVISTAT_HD float middle(int group) const { return 0.5F * real(edge[group] + edge[group + 1] - 1); }
};

/// Groups from `first` up to `end`.
struct Span {
  int first = 0;
  int end = 0;
};

/// Groups the profile up to the delay `stop`, with an edge at `start`. Gives the groups between the two.
template <class Team>
CAVISTAT_STEP Span make_groups(const Team& team, const Setup& setup, const Profile& profile, int start, int stop,
                               Groups& groups) {
  const int narrowest = static_cast<int>(std::ceil(setup.correlation_bins - 0.25F));
  Span span;
  int delay = 0;
  for (; delay < stop && span.end < most_groups; ++span.end) {
    if (team.lane() == 0) groups.edge[span.end] = delay;
    if (delay == start) span.first = span.end;
    const int widest = delay < start ? profile.length / 16 : (stop - start) / 40;
    const int width = greater(narrowest, lesser(delay / 16, widest));
    const int limit = delay < start ? start : stop;
    delay = delay + width + width / 2 >= limit ? limit : delay + width;
  }
  if (team.lane() == 0) groups.edge[span.end] = delay;
  team.sync();
  for (int group = team.lane(); group < span.end; group += team.size()) {
    constexpr int longest_run = 512;  // summed apart, so that rounding does not pile up in a wide group
    float sum = 0;
    for (int k = groups.edge[group], count = 0; k < groups.edge[group + 1]; k += count) {
      count = lesser(lesser(groups.edge[group + 1] - k, profile.run_from(k)), int{longest_run});
      const float* power = profile.power + profile.index(k);
      float part = 0;
#pragma omp simd reduction(+ : part)
      for (int i = 0; i < count; ++i) part += power[i];
      sum += part * profile.scale;
    }
    groups.level[group] = sum / groups.width(group);
  }
  team.sync();
  return span;
}

}  // namespace cavistat::kernels::decay_fit
