// Fits a curve that flattens, and takes from it the stored energy over the power at the onset.
//
// 1. Start from the delay by which most of the energy has arrived.
// 2. Weigh the groups, with less emphasis on the late ones. They hold no energy, and in a real cavity they rest on
//    a few long-lived modes, which no smooth model describes.
// 3. Fit a spread of rates. While its first part lies off the fit, as a build-up does, start later.
// 4. If a misfit remains, early or late, see whether two slopes explain it.
#pragma once

#include "cavistat/kernels/math/decay/curves.hpp"
#include "cavistat/kernels/math/decay/range.hpp"

namespace cavistat::kernels::decay_fit {

inline constexpr TermSet curve_terms = 31;

/// A step of a curve's terms, in which those that would leave their bounds stop there.
CAVISTAT_STEP Terms<5> bounded_step(const Equations<5>& equations, const Terms<5>& lowest, const Terms<5>& greatest) {
  TermSet free = curve_terms;
  Terms<5> held{};
  Terms<5> right = equations.gradient;
  for (;;) {
    Terms<5> step = equations.solve(right, free);
    // The term that meets its bound first is held there.
    int first = -1;
    float soonest = 1;
    float bound = 0;
#pragma unroll
    for (int term = floor_term; term < 5; ++term) {
      const float limit = step[term] < 0 ? lowest[term] : greatest[term];
      if (std::abs(step[term]) * soonest > std::abs(limit)) {
        soonest = limit / step[term];
        first = term;
        bound = limit;
      }
      step[term] += held[term];
    }
    if (first < 0) return step;
    free &= ~only(first);
#pragma unroll
    for (int term = floor_term; term < 5; ++term) {
      const float moved = term == first ? bound : 0;
      held[term] += moved;
#pragma unroll
      for (int row = 0; row < 5; ++row) right[row] -= moved * equations.matrix[lesser(row, term)][greater(row, term)];
    }
  }
}

/// As for an exponential. The first `rough_steps` fit logarithms, which converge from further away.
template <class Team, class Shape>
CAVISTAT_STEP Equations<5> refine(const Team& team, const Groups& groups, Span span, float unit_variance,
                                  int rough_steps, float tolerance, Curve<Shape>& curve) {
  constexpr int most_steps = 30;
  Equations<5> equations;
  float damping = 1;
  float previous = 0;
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    // A level far above the curve, such as a burst of interference, counts only by its logarithm.
    const float knee = iteration < rough_steps ? 0 : 6;
    equations = make_equations(team, groups, span, curve, [knee](float ratio) {
      return ratio < knee ? ratio - 1 : greater(knee - 1, 0.0F) + std::log(ratio / greater(knee, 1.0F) + 1e-6F);
    });
    equations.matrix[bend_term][bend_term] += unit_variance * Shape::bend_precision;
    equations.matrix[tail_term][tail_term] += unit_variance * Shape::tail_precision;
    equations.gradient[bend_term] += unit_variance * curve.bend_pull();
    equations.gradient[tail_term] += unit_variance * curve.tail_pull();
    const float floor = curve.floor / equations.floor_unit;
    const Terms<5> step = bounded_step(equations,
                                       {0, 0, floor < 0.3F ? -floor : -0.9F * floor, Shape::least_bend - curve.shape[2],
                                        Shape::least_tail - curve.shape[3]},
                                       {0, 0, greater(curve.highest_floor / equations.floor_unit - floor, 0.0F),
                                        Shape::greatest_bend - curve.shape[2], Shape::greatest_tail - curve.shape[3]});
    const float size = std::abs(step[rate_term]) + std::abs(step[bend_term]) +
                       0.1F * (std::abs(step[amplitude_term]) + std::abs(step[floor_term]) + std::abs(step[tail_term]));
    if (!(size < HUGE_VALF)) {
      curve.rate = 0;
      break;
    }
    if (iteration > rough_steps && step[rate_term] * previous < -0.5F * previous * previous) damping *= 0.7F;
    previous = step[rate_term];
    const float reach = 0.5F * greater(std::abs(step[amplitude_term]), std::abs(step[bend_term]));
    const float scale = damping / greater(1.0F, greater(2 * std::abs(step[rate_term]), reach));
    curve.shape[0] += scale * step[amplitude_term];
    curve.shape[1] += scale * step[rate_term];
    curve.shape[2] = greater(curve.shape[2] + scale * step[bend_term], float{Shape::least_bend});
    curve.shape[3] += scale * step[tail_term];
    curve.rate = std::exp(curve.shape[1]);
    curve.floor = greater(floor + scale * step[floor_term], 0.0F) * equations.floor_unit;
    if (size < tolerance && iteration >= rough_steps) break;
  }
  return equations;
}

/// Step 2. `plain` is an exponential with the profile's energy, for the leakage.
template <class Team>
CAVISTAT_STEP void weigh_groups(const Team& team, const Setup& setup, Span span, const Exponential& plain,
                                Curve<Spread>& curve, Groups& groups) {
  constexpr float emphasised_decay_times = 5;
  const float length = real(setup.length);
  const float last = curve.since_onset(groups.start(span.end)).value + curve.floor;
  curve.period = setup.periodic && curve.since_onset(length).value > 0.003F * last ? length : 0;
  find_leakage(team, setup, span, plain, groups);
  const float amplitude = plain.decay_at(0);
  for (int group = span.first + team.lane(); group < span.end; group += team.size()) {
    const bool clear = is_clear(groups, group, curve.decay_in(groups, group) + curve.floor, amplitude);
    const float late = 1 + squared(plain.rate * groups.middle(group) / emphasised_decay_times);
    groups.weight[group] = clear ? groups.width(group) / (late * late * late) : 0;
  }
  team.sync();
}

/// The integral of a curve over its value at the onset.
struct StoredEnergy {
  float decay_bins = 0;
  Terms<5> gradient{};  ///< of -ln(decay_bins)
  float initial_rate = 0;
  float late_rate = 0;
};

/// Beyond `stop` the data say nothing, so from there the curve goes on as an exponential.
template <class Team, class Shape>
CAVISTAT_STEP StoredEnergy stored_energy(const Team& team, const Curve<Shape>& curve, float stop) {
  constexpr int nodes = 32;  // even in ln(1 + x), where the midpoint rule is of the fourth order
  const float step = std::log(1 + curve.rate * stop) / nodes;
  const CurvePoint first = curve.since_onset(0);
  const CurvePoint last = curve.since_onset(stop);
  const float late_rate = greater(last.rate, 0.5F / stop);
  Terms<4> sums{};
  for (int node = team.lane(); node < nodes; node += team.size()) {
    const float stretch = std::exp((real(node) + 0.5F) * step);
    const CurvePoint point = curve.since_onset((stretch - 1) / curve.rate);
#pragma unroll
    for (int term = 0; term < 4; ++term) sums[term] += point.value * stretch * step / curve.rate * point.change[term];
  }
#pragma unroll
  for (int term = 0; term < 4; ++term)
    sums[term] = total(team, sums[term]) + last.value / late_rate * last.change[term];
  constexpr float latest_decay_times = 15;  // later groups have too little weight to set a slope
  const float decay_bins = sums[0] / first.value;
  return {decay_bins,
          {0, 1, 0, first.change[2] - sums[2] / sums[0], first.change[3] - sums[3] / sums[0]},
          first.rate,
          curve.since_onset(lesser(stop, latest_decay_times * decay_bins)).rate};
}

template <class Shape>
struct CurveFit {
  Span span;
  Curve<Shape> curve;
  Equations<5> equations;
  Residuals residuals;
  StoredEnergy energy;
  Scatter scatter;
  float prior_shift = 0;  ///< how far the priors have moved ln(rate)

  /// Fills in the last four, and the groups' sensitivity.
  template <class Team>
  CAVISTAT_STEP void assess(const Team& team, const Setup& setup, const Profile& profile, float unit_variance,
                            Groups& groups) {
    residuals = diagnose(team, groups, span, curve, unit_variance);
    energy = stored_energy(team, curve, greater(residuals.visible_stop, 1 / curve.rate));
    const bool free_floor = curve.floor > 0 && curve.floor < 0.999F * curve.highest_floor;
    const Terms<5> row = equations.solve(energy.gradient, free_floor ? curve_terms : curve_terms - only(floor_term));
    scatter = likelihood_scatter(team, setup, profile, groups, span, curve, row, equations.floor_unit);
    prior_shift = unit_variance * (row[bend_term] * curve.bend_pull() + row[tail_term] * curve.tail_pull());
  }
};

/// The mean level of the last sixth of `span`.
CAVISTAT_HD float tail_level(const Groups& groups, Span span) {
  float sum = 0;
  int group = span.end;
  while (group > span.first && 6 * groups.edge[group] > 5 * groups.edge[span.end]) {
    --group;
    sum += groups.level[group] * groups.width(group);
  }
  return sum / (groups.start(span.end) - groups.start(group));
}

/// Steps 1 to 3, from what the exponential `fit` found. The curve's rate is 0 if they fail.
template <class Team>
CAVISTAT_STEP CurveFit<Spread> fit_spread(const Team& team, const Setup& setup, const Fit& fit, float lead,
                                          float unit_variance, Groups& groups) {
  constexpr int most_moves = 3;
  CurveFit<Spread> result;
  Span& span = result.span;
  Curve<Spread>& curve = result.curve;
  span = {fit.first_clear, fit.span.end};
  float energy = 0;
  const float decay_bins = energy_delay(groups, span, fit.model.floor, energy);
  if (!(energy > 0)) return result;
  const Exponential plain{std::log(energy / decay_bins) + groups.start(span.first) / decay_bins, 1 / decay_bins, 0};
  curve.rate = 1.15F * plain.rate;
  curve.shape = {plain.log_amplitude, std::log(curve.rate), 0.12F, Spread::usual_tail};
  // The late groups count for so little that a free floor would rise above them to help the bend.
  curve.highest_floor = 1.1F * tail_level(groups, span);
  curve.floor = 0.5F * lesser(fit.model.floor, curve.highest_floor);
  curve.lead = lead;
  curve.blur = setup.periodic ? squared(setup.correlation_bins) : 0;

  bool building_up = false;
  for (int move = 0;; ++move) {
    weigh_groups(team, setup, span, plain, curve, groups);
    result.equations = refine(team, groups, span, unit_variance, move == 0 ? 2 : 0, 0.03F, curve);
    if (!(curve.rate > 0)) return result;
    const Span head{span.first, group_from(groups, span, groups.start(span.first) + 0.2F * decay_bins)};
    if (move == most_moves || head.end == head.first || groups.start(head.end) > 0.8F * decay_bins) break;
    const float score = departure(team, groups, head, curve, unit_variance);
    // The curve would absorb the last of a build-up, so the start moves once more after a clear one.
    if (score > -2 && score < 3 && !building_up) break;
    building_up = score < -3;
    span.first = head.end;
  }
  weigh_groups(team, setup, span, plain, curve, groups);
  result.equations = refine(team, groups, span, unit_variance, 0, 1e-4F, curve);
  return result;
}

/// Step 4. The curve's rate is 0 unless two slopes are clearly the better model. The second slope shows late, so here
/// the groups lose their emphasis.
template <class Team>
CAVISTAT_STEP CurveFit<TwoSlopes> fit_two_slopes(const Team& team, Groups& groups, const CurveFit<Spread>& spread,
                                                 float unit_variance) {
  CurveFit<TwoSlopes> result;
  const Span span = result.span = spread.span;
  float count = 0;
  team.sync();
  for (int group = span.first + team.lane(); group < span.end; group += team.size()) {
    if (groups.weight[group] == 0) continue;
    groups.weight[group] = groups.width(group);
    count += 1;
  }
  team.sync();
  const float by_chance = total(team, count) * unit_variance;
  Curve<Spread> rival = spread.curve;
  float rival_deviance = deviance(team, groups, span, rival);
  if (rival_deviance < 1.3F * by_chance) return result;

  // The slow part starts as the spread's tangent, well down.
  const float time = lesser(0.67F * spread.residuals.visible_stop, 12 * spread.energy.decay_bins);
  const CurvePoint late = rival.since_onset(time);
  const float share = greater(lesser(std::log(late.value) + late.rate * time - rival.shape[0], -0.5F), -15.0F);
  const float slower = lesser(std::log(greater(late.rate / rival.rate, 0.01F)), -0.4F);
  Curve<TwoSlopes> curve{{rival.shape[0], rival.shape[1], share, slower},
                         rival.rate,
                         rival.floor,
                         rival.highest_floor,
                         rival.lead,
                         rival.period,
                         rival.blur};
  refine(team, groups, span, unit_variance, 2, 0.05F, curve);
  if (!(curve.rate > 0)) return result;
  const float own = deviance(team, groups, span, curve);
  const float to_beat = own + greater(0.8F * own, 20 * unit_variance);
  constexpr float least_slow_energy = 0.005F;  // of the fast part's
  if (!(rival_deviance > to_beat && std::exp(curve.shape[2] - curve.shape[3]) > least_slow_energy)) return result;
  if (curve.shape[3] > -0.9F) return result;  // slopes within a factor of 2.5 are as good as a spread
  // A few long-lived modes can pass for a second slope, but then the spread fits the energy better.
  const Span early{span.first, group_from(groups, span, 6 * spread.energy.decay_bins)};
  if (deviance(team, groups, early, curve) > deviance(team, groups, early, rival) + 4 * unit_variance) return result;
  refine(team, groups, span, unit_variance, 1, 0.01F, rival);
  if (rival.rate > 0) rival_deviance = lesser(rival_deviance, deviance(team, groups, span, rival));
  if (!(rival_deviance > to_beat)) return result;
  result.equations = refine(team, groups, span, unit_variance, 0, 1e-4F, curve);
  result.curve = curve;
  return result;
}

}  // namespace cavistat::kernels::decay_fit
