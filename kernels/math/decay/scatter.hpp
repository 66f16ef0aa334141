// How much the fitted rate scatters, judged from the profile's own bins.
//
// To first order, ln(rate) changes by the sum over bins of sensitivity x the change in power. The variance of a bin is
// taken from its difference to a bin just beyond the window's main lobe. That holds for any correlation among
// positions, and a profile that departs smoothly from the model does not disturb it.
#pragma once

#include "cavistat/kernels/math/decay/equations.hpp"

namespace cavistat::kernels::decay_fit {

struct Scatter {
  float gain = 0;           ///< the variance of ln(rate), over the unit variance
  float unit_variance = 0;  ///< the variance of the mean relative residual of n bins, times n

  /// From the sums over bins of (sensitivity x power)^2, and of that times the bin's measured relative variance.
  [[nodiscard]] CAVISTAT_HD static Scatter from_sums(const Setup& setup, float squares, float measured) {
    // Independent positions give the least dispersion there can be. A measured one up to 15 % above that is chance.
    const float least = setup.least_dispersion;
    const float dispersion = measured / squares;
    return {squares, setup.correlation_bins * greater(least, lesser(dispersion, 2 * dispersion - 1.3F * least))};
  }
  [[nodiscard]] CAVISTAT_HD float variance() const { return gain * unit_variance; }
};

/// Of a likelihood fit. `row` solves its equations for the gradient of ln(rate). Also sets each group's sensitivity.
template <class Team, class Model>
CAVISTAT_STEP Scatter likelihood_scatter(const Team& team, const Setup& setup, const Profile& profile, Groups& groups,
                                         Span span, const Model& model, const Terms<Model::terms>& row,
                                         float floor_unit) {
  float squares = 0;
  float measured = 0;
  team.sync();
  for (int group = span.first + team.lane(); group < span.end; group += team.size()) {
    groups.sensitivity[group] = 0;
    if (groups.weight[group] == 0) continue;
    const Expectation<Model::terms> expected = model.expect(groups, group, floor_unit);
    float influence = 0;
#pragma unroll
    for (int term = 0; term < Model::terms; ++term) influence += row[term] * expected.change[term];
    influence *= groups.weight[group] / groups.width(group);
    const bool later =
        groups.edge[group + 1] + setup.guard <= groups.edge[span.end] || groups.edge[group] < setup.guard;
    const int lag = later ? setup.guard : -setup.guard;
    const float fall = std::exp(lesser(-expected.rate * real(lag), 30.0F));
    const float own_scale = profile.scale / expected.power;
    const float partner_scale = profile.scale / (expected.power - expected.decay + expected.decay * fall);
    float differences = 0;
    for (int k = groups.edge[group], count = 0; k < groups.edge[group + 1]; k += count) {
      count = lesser(groups.edge[group + 1] - k, lesser(profile.run_from(k), profile.run_from(k + lag)));
      const float* own = profile.power + profile.index(k);
      const float* partner = profile.power + profile.index(k + lag);
#pragma omp simd reduction(+ : differences)
      for (int i = 0; i < count; ++i) differences += squared(own[i] * own_scale - partner[i] * partner_scale);
    }
    groups.sensitivity[group] = influence * own_scale;
    const float spread = expected.rate * groups.width(group) * expected.change[amplitude_term];
    squares += influence * influence * groups.width(group) * (1 + spread * spread / 12);
    measured += influence * influence * 0.5F * differences;
  }
  team.sync();
  return Scatter::from_sums(setup, total(team, squares), total(team, measured));
}

/// Gives the bins of `span` their groups' sensitivity. Neighbouring lanes write neighbouring bins.
template <class Team>
CAVISTAT_STEP void write_sensitivity(const Team& team, const Profile& profile, const Groups& groups, Span span,
                                     float* sensitivity) {
  for (int group = span.first; group < span.end; ++group) {
    const float value = groups.sensitivity[group];
    for (int k = groups.edge[group], count = 0; k < groups.edge[group + 1]; k += count) {
      count = lesser(groups.edge[group + 1] - k, profile.run_from(k));
      float* const target = sensitivity + profile.index(k);
      for (int i = team.lane(); i < count; i += team.size()) target[i] = value;
    }
  }
}

/// The variance of ln(rate) from each block's score, the sum over bins of sensitivity x the block's summed power.
/// It is the jackknife over blocks of adjacent positions, to first order. `divisor` made the profile of the sums.
template <class Real>
CAVISTAT_HD Real variance_among_blocks(const Real* scores, const int* block_sizes, int blocks, int divisor) {
  if (blocks < 3) return 0;
  Real whole = 0;
  int positions = 0;
  for (int block = 0; block < blocks; ++block) {
    whole += scores[block];
    positions += block_sizes[block];
  }
  Real sum = 0;
  for (int block = 0; block < blocks; ++block) {
    const Real share = static_cast<Real>(block_sizes[block]) / static_cast<Real>(positions);
    const Real deviation = (scores[block] - whole * share) / static_cast<Real>(divisor);
    sum += deviation * deviation / (1 - share);
  }
  return sum;
}

}  // namespace cavistat::kernels::decay_fit
