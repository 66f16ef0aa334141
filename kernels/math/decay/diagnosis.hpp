// Tests of whether a profile follows a fitted model.
#pragma once

#include "cavistat/kernels/math/decay/exponential.hpp"

namespace cavistat::kernels::decay_fit {

/// What the residuals say. Scores are in standard deviations.
struct Residuals {
  float misfit = 0;  ///< their relative size, beyond their expected scatter
  float misfit_score = 0;
  float overdispersion = 1;  ///< their squares over what chance explains, if the misfit is clear
  float groups = 1;          ///< how many of them that rests on
  float decay_score = 0;     ///< the model against a flat profile
  float visible_stop = 0;    ///< the delay where the decay sinks into the floor, or the fit ends
  float clear_stop = 0;      ///< where it comes within 10 dB of the floor
};

template <class Team, class Model>
CAVISTAT_STEP Residuals diagnose(const Team& team, const Groups& groups, Span span, const Model& model,
                                 float unit_variance) {
  float squares = 0;
  float count = 0;
  float count_squares = 0;
  float bins = 0;
  float power = 0;
  float all_bins = 0;
  float fit = 0;
  Residuals residuals;
  for (int group = span.first + team.lane(); group < span.end; group += team.size()) {
    const float weight = groups.weight[group];
    if (weight == 0) continue;
    const float decay = model.decay_in(groups, group);
    const float expected = decay + model.floor + groups.leak[group];
    const float residual = groups.level[group] / expected - 1;
    // Where the floor rules, a misfit says little about the decay.
    const float share = decay / expected;
    const float emphasis = weight / groups.width(group);
    squares += share * weight * residual * residual;
    count += share * emphasis;
    count_squares += share * emphasis * emphasis;
    bins += share * weight;
    power += weight * groups.level[group];
    all_bins += weight;
    fit += weight * (residual + std::log(expected));
    if (share > 0.3F) residuals.visible_stop = groups.start(group + 1);
    if (share > 0.9F) residuals.clear_stop = groups.start(group + 1);
  }
  squares = total(team, squares);
  count = total(team, count);
  residuals.groups = count;
  const float excess = squares - count * unit_variance;
  residuals.misfit = std::sqrt(greater(excess, 0.0F) / total(team, bins));
  residuals.misfit_score = excess / (unit_variance * std::sqrt(2 * total(team, count_squares)));
  if (residuals.misfit_score > 3) residuals.overdispersion = squares / (count * unit_variance);
  residuals.visible_stop = highest(team, residuals.visible_stop);
  residuals.clear_stop = highest(team, residuals.clear_stop);

  // The likelihood that the model gains over a flat profile.
  all_bins = total(team, all_bins);
  const float gain = 2 * (all_bins * std::log(total(team, power) / all_bins) - total(team, fit));
  residuals.decay_score = std::sqrt(greater(gain, 0.0F) / unit_variance);
  return residuals;
}

/// The term in (rate x delay)^2 that an exponential's exponent lacks. It is positive if the profile flattens.
struct Bend {
  float size = 0;
  float score = 0;
  float scatter = 0;  ///< how far fitting it would move ln(power at the onset / stored energy), for each unit of score
};

CAVISTAT_HD Bend bend_of(const Equations<4>& equations, bool with_floor, float unit_variance) {
  const TermSet used = slope_terms(with_floor) | only(bend_term);
  const Terms<4> step = equations.solve(equations.gradient, used);
  const Terms<4> row = equations.solve({0, 0, 0, 1}, used);  // of the covariance
  const float score = step[bend_term] / std::sqrt(row[bend_term] * unit_variance);
  if (!(std::abs(score) < HUGE_VALF)) return {};
  return {step[bend_term], score,
          std::abs(row[rate_term] - 2 * row[bend_term]) * std::sqrt(unit_variance / row[bend_term])};
}

/// A floor flattens a profile too, so even if the fit has none, only what one would not explain counts that way.
CAVISTAT_HD Bend test_bend(const Equations<4>& equations, bool with_floor, float unit_variance) {
  const Bend free = bend_of(equations, true, unit_variance);
  if (with_floor) return free;
  const Bend held = bend_of(equations, false, unit_variance);
  if (held.score < 0) return held;
  return free.score > held.score ? held : free.score > 0 ? free : Bend{0, 0, held.scatter};
}

/// Whether a bend stands four standard deviations out of what else the residuals hold.
CAVISTAT_HD bool stands_out(const Bend& bend, const Residuals& residuals) {
  return squared(bend.score) > 16 * greater(residuals.overdispersion - squared(bend.score) / residuals.groups, 1.0F);
}

/// The mean relative residual of the groups of `head`, in standard deviations; 0 if it is too small to matter.
template <class Team, class Model>
CAVISTAT_STEP float departure(const Team& team, const Groups& groups, Span head, const Model& model,
                              float unit_variance) {
  float residuals = 0;
  for (int group = head.first + team.lane(); group < head.end; group += team.size()) {
    residuals += groups.width(group) * (groups.level[group] / expected_power(groups, group, model) - 1);
  }
  const float bins = groups.start(head.end) - groups.start(head.first);
  const float mean = total(team, residuals) / bins;
  return std::abs(mean) > 0.005F ? mean * std::sqrt(bins / unit_variance) : 0;
}

}  // namespace cavistat::kernels::decay_fit
