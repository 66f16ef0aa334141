// Picks the delays to fit: after the build-up and the early echoes, and before the profile climbs to the next onset.
#pragma once

#include "cavistat/kernels/math/decay/diagnosis.hpp"
#include "cavistat/kernels/math/decay/line.hpp"

namespace cavistat::kernels::decay_fit {

inline constexpr int fewest_groups = 5;

/// The delays after the onset that are clear of it, as far as the user's range allows. `shift` is the onset as a delay
/// from t = 0, which is negative if it lies just before.
CAVISTAT_HD Bins usable_delays(const Setup& setup, int shift, bool within_range) {
  // Between t = 0 and an early onset lie the cables' own echoes. A late onset is an alias, with a build-up before it.
  int stop = setup.length - setup.guard - greater(shift, 0);
  if (setup.periodic && shift > setup.length / 4) stop = setup.length - setup.guard - setup.length / 16;
  if (!setup.periodic) stop -= setup.length / 50;
  if (!within_range) return {setup.guard, stop};
  return {greater(setup.guard, setup.range_start - shift), lesser(stop, setup.range_stop - shift)};
}

/// The first group of `span` that starts at or after `delay`, leaving enough groups to fit.
CAVISTAT_HD int group_from(const Groups& groups, Span span, float delay) {
  int group = span.first;
  while (group < span.end - fewest_groups && groups.start(group) < delay) ++group;
  return group;
}

/// The end of the last group that is fitted.
CAVISTAT_HD int fitted_stop(const Groups& groups, Span span) {
  while (span.end > span.first && groups.weight[span.end - 1] == 0) --span.end;
  return groups.edge[span.end];
}

/// The delay, from the start of `span`, by which 1 - 1/e of its energy above `floor` has arrived: for an exponential
/// the decay time, and for any shape the scale of the part that matters. Also gives that energy.
CAVISTAT_STEP float energy_delay(const Groups& groups, Span span, float floor, float& energy) {
  energy = 0;
  float sum = 0;
  for (int group = span.first; group < span.end; ++group) {
    sum += (groups.level[group] - floor) * groups.width(group);
    energy = greater(energy, sum);
  }
  float wanted = 0.632F * energy;
  for (int group = span.first; group < span.end; ++group) {
    const float density = groups.level[group] - floor;
    if (density * groups.width(group) > wanted)
      return groups.start(group) - groups.start(span.first) + wanted / density;
    wanted -= density * groups.width(group);
  }
  return groups.start(span.end) - groups.start(span.first);
}

/// Where a rise at the end of `span` begins, at `earliest` or later; `span.end` if there is none. Measured profiles
/// often climb towards t = 0 by more than the window explains.
template <class Team>
CAVISTAT_STEP int start_of_rise(const Team& team, Groups& groups, Span span, const Exponential& model, float earliest,
                                float unit_variance) {
  team.sync();
  for (int group = span.first + team.lane(); group < span.end; group += team.size()) {
    if (groups.start(group) < earliest) continue;
    const float ratio = groups.level[group] / expected_power(groups, group, model);
    groups.scratch[group] = groups.weight[group] * lesser(ratio - 1, 3.0F);
  }
  team.sync();
  int start = span.end;
  float best = 16 * unit_variance;  // four standard deviations
  float residuals = 0;
  float bins = 0;
  for (int group = span.end - 1; group >= span.first + fewest_groups && groups.start(group) >= earliest; --group) {
    residuals += groups.scratch[group];
    bins += groups.weight[group];
    if (residuals > 0.1F * bins && residuals * residuals > best * bins) {
      best = residuals * residuals / bins;
      start = group;
    }
  }
  team.sync();
  return start;
}

struct Fit {
  int first_clear = 0;  ///< the first group that is clear of the onset
  int after_peak = 0;   ///< where the span started, before it was narrowed
  Span span;
  Exponential model;
  Equations<4> equations;
  Scatter scatter;
  float greatest_bend_score = 0;  ///< among the spans that were tried
};

template <class Team>
CAVISTAT_STEP void measure_scatter(const Team& team, const Setup& setup, const Profile& profile, bool free_floor,
                                   Groups& groups, Fit& fit) {
  const Terms<4> row = fit.equations.solve({0, 1, 0, 0}, slope_terms(free_floor));
  fit.scatter = likelihood_scatter(team, setup, profile, groups, fit.span, fit.model, row, fit.equations.floor_unit);
}

/// Fits amplitude, rate and floor roughly, and with `pick_range` narrows the span until both its ends follow the fit.
template <class Team>
CAVISTAT_STEP void fit_with_floor(const Team& team, const Setup& setup, const Profile& profile, bool pick_range,
                                  Groups& groups, Fit& fit) {
  constexpr int most_moves = 8;
  constexpr int most_heads = 4;
  int heads = 0;
  int peak = 0;
  fit.model = guess_exponential(team, groups, fit.span, peak);
  const float usable = groups.start(fit.span.end);
  if (pick_range) {
    const float after_peak = groups.start(peak) + 0.25F / fit.model.rate;
    fit.span.first = group_from(groups, fit.span, lesser(after_peak, 0.25F * usable));
  }
  fit.after_peak = fit.span.first;
  for (int move = 0;; ++move) {
    weigh_groups(team, setup, fit.span, fit.model, groups);
    fit.equations = refine(team, groups, fit.span, true, 3e-3F, fit.model);
    if (!(fit.model.rate > 0)) return;
    measure_scatter(team, setup, profile, fit.model.floor > 0, groups, fit);
    if (!pick_range || move == most_moves) return;

    const float unit_variance = fit.scatter.unit_variance;
    const int end = start_of_rise(team, groups, fit.span, fit.model, 0.6F * usable, unit_variance);
    if (end < fit.span.end) {
      fit.span.end = end;
      continue;
    }
    const float bend_score = test_bend(fit.equations, fit.model.floor > 0, unit_variance).score;
    fit.greatest_bend_score = greater(fit.greatest_bend_score, bend_score);
    const float decay_bins = 1 / fit.model.rate;
    const float above_floor = (fit.model.log_amplitude - std::log(fit.model.floor + 1e-35F)) * decay_bins;
    const Span head{fit.span.first, group_from(groups, fit.span, groups.start(fit.span.first) + 0.35F * decay_bins)};
    if (head.end == head.first || groups.start(head.end) > 0.4F * lesser(usable, above_floor)) return;
    if (++heads > most_heads || squared(departure(team, groups, head, fit.model, unit_variance)) <= 7.5F) return;
    fit.span.first = head.end;
  }
}

}  // namespace cavistat::kernels::decay_fit
