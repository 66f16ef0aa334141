// The expected power delay profile of one decay rate: an exponential, a noise floor, and the window's leakage.
//
// A tail that wraps round adds exponentials of the same rate, so it changes only the amplitude. So does the window's
// main lobe, once the onset has left it. The side lobes are what remains of the window.
#pragma once

#include "cavistat/kernels/math/decay/equations.hpp"

namespace cavistat::kernels::decay_fit {

/// sinh(x) / x, to 0.1 % up to x = 2. A group wider than that lies far below the floor.
CAVISTAT_HD float sinhc(float x) {
  const float square = lesser(x * x, 100.0F);
  return 1 + square * (1.0F / 6 + square * (1.0F / 120 + square * (1.0F / 5040)));
}

struct Exponential {
  /// The bend, the coefficient of (rate x delay)^2 in the exponent, is tested for but never fitted.
  static constexpr int terms = 4;

  float log_amplitude = 0;  ///< at the onset
  float rate = 0;           ///< a bin
  float floor = 0;

  [[nodiscard]] CAVISTAT_HD float decay_at(float delay) const {
    return std::exp(greater(log_amplitude - rate * delay, -69.0F));  // 300 dB down, to keep quotients finite
  }
  /// The exponential's mean over a group.
  [[nodiscard]] CAVISTAT_HD float decay_in(const Groups& groups, int group) const {
    return decay_at(groups.middle(group)) * sinhc(0.5F * rate * groups.width(group)) / sinhc(0.5F * rate);
  }
  /// The exponential's sum over the bins from `first` up to `end`.
  [[nodiscard]] CAVISTAT_HD float energy(float first, float end) const {
    return -decay_at(first - 0.5F) * std::expm1(-rate * (end - first)) / rate;
  }
  [[nodiscard]] CAVISTAT_HD Expectation<terms> expect(const Groups& groups, int group, float floor_unit) const {
    const float decay = decay_in(groups, group);
    const float power = decay + floor + groups.leak[group];
    // A share too small to matter is dropped, as its square would be a subnormal number, which is slow on a CPU.
    const float share = decay > 1e-12F * power ? decay / power : 0;
    const float spread = rate * groups.width(group);
    const float decays = rate * groups.middle(group) - lesser(spread * spread / 12, spread / 2);
    return {decay, rate, power, {share, -decays * share, floor_unit / power, decays * decays * share}};
  }
};

/// A first model: a line in dB from the peak down through the upper half of the range, and the rest as the floor.
/// `peak` is set to the highest group.
template <class Team>
CAVISTAT_STEP Exponential guess_exponential(const Team& team, Groups& groups, Span span, int& peak) {
  float top = 0;
  float tail_sum = 0;
  float tail_bins = 0;
  peak = span.first;
  const float tail_start = 0.25F * groups.start(span.first) + 0.75F * groups.start(span.end);
  for (int group = span.first; group < span.end; ++group) {
    const bool in_tail = groups.start(group + 1) > tail_start;
    tail_sum += in_tail ? groups.level[group] * groups.width(group) : 0;
    tail_bins += in_tail ? groups.width(group) : 0;
    if (groups.level[group] > top && !in_tail) {
      top = groups.level[group];
      peak = group;
    }
  }
  const float tail = greater(tail_sum / tail_bins, 1e-12F * top);
  const float threshold = std::sqrt(top) * std::sqrt(tail);
  for (int group = span.first + team.lane(); group < span.end; group += team.size()) {
    groups.scratch[group] = std::log(greater(groups.level[group], 1e-3F * tail) / threshold);
  }
  team.sync();

  int last = peak;
  float area = 0;
  float greatest_area = 0;
  for (int group = peak; group < span.end; ++group) {
    area += groups.width(group) * groups.scratch[group];
    last = area > greatest_area ? group : last;
    greatest_area = greater(area, greatest_area);
  }
  const Span upper{(span.first + peak + 1) / 2, lesser(last + 3, span.end)};
  const float bins = groups.start(upper.end) - groups.start(upper.first);
  const float centre = groups.start(upper.first) + 0.5F * (bins - 1);
  float sum_y = 0;
  float sum_tt = 0;
  float sum_ty = 0;
  for (int group = upper.first; group < upper.end; ++group) {
    const float delay = groups.middle(group) - centre;
    sum_y += groups.width(group) * groups.scratch[group];
    sum_tt += groups.width(group) * delay * delay;
    sum_ty += groups.width(group) * delay * groups.scratch[group];
  }
  team.sync();
  const float rate = -sum_ty / sum_tt;
  Exponential model;
  model.rate = rate * groups.start(span.end) > 0.1F ? rate : 1 / groups.start(lesser(last + 1, span.end));
  model.log_amplitude = std::log(threshold) + sum_y / bins + model.rate * centre;
  model.floor = greater(tail - model.decay_at(tail_start), 0.1F * tail);
  return model;
}

/// The energy in the groups of `span` that the model lacks.
CAVISTAT_STEP float excess_energy(const Groups& groups, Span span, const Exponential& model) {
  float energy = 0;
  for (int group = span.first; group < span.end; ++group)
    energy += (groups.level[group] - model.floor) * groups.width(group);
  return energy - model.energy(groups.start(span.first), groups.start(span.end));
}

/// Works out the leakage into each group of `span`, from `model` and from any spike before the span.
template <class Team>
CAVISTAT_STEP void find_leakage(const Team& team, const Setup& setup, Span span, const Exponential& model,
                                Groups& groups) {
  const float length = real(setup.length);
  const float first_pass = -model.decay_at(0) * std::expm1(-model.rate * length);
  const float spike = greater(excess_energy(groups, {0, span.first}, model), 0.0F);
  team.sync();
  for (int group = span.first + team.lane(); group < span.end; group += team.size()) {
    // The distance from the onset as the periodic transform sees it: (L / pi) sin(pi k / L), to 6 %.
    const float away = lesser(groups.middle(group), length - groups.middle(group));
    groups.leak[group] = setup.side_lobe_density(away * (1 - 1.45F * squared(away / length)));
    // 1 - exp(-x), by a Pade form that keeps its digits where x is small.
    const float x = model.rate * groups.width(group);
    groups.scratch[group] = x < 1 ? x / (1 + x * (0.5F + x / 12)) : 1 - std::exp(-x);
  }
  team.sync();
  if (team.lane() == 0) {
    // The side lobes, convolved with the exponential: a first-order filter, stepped from group to group. What it
    // gathers before the fit starts decays as the exponential does, and so is part of its amplitude.
    const float decay_bins = 1 / model.rate;
    float filtered = 0;
    for (int group = span.first; group < span.end; ++group) {
      const float density = groups.leak[group];
      const float settled = density * decay_bins;
      const float gained = (settled - filtered) * groups.scratch[group];
      const float mean = greater(settled - gained * decay_bins / groups.width(group), 0.0F);
      filtered += gained;
      groups.leak[group] = first_pass * mean + spike * density;
    }
  }
  team.sync();
}

/// All the leakage comes from the band's two edges, so it does not average out over delay: a group is left out where
/// it is more than a tenth. `amplitude` sets the floor of a transform in single precision.
CAVISTAT_HD bool is_clear(const Groups& groups, int group, float modelled, float amplitude) {
  return groups.leak[group] + 1e-12F * amplitude < 0.1F * modelled;
}

/// Works out each group's leakage under `model`, and which groups of `span` are fitted.
template <class Team>
CAVISTAT_STEP void weigh_groups(const Team& team, const Setup& setup, Span span, const Exponential& model,
                                Groups& groups) {
  find_leakage(team, setup, span, model, groups);
  const float amplitude = model.decay_at(0);
  for (int group = span.first + team.lane(); group < span.end; group += team.size()) {
    const bool clear = is_clear(groups, group, model.decay_in(groups, group) + model.floor, amplitude);
    groups.weight[group] = clear ? groups.width(group) : 0;
  }
  team.sync();
}

/// Improves `model` by Fisher scoring until ln(rate) moves by less than `tolerance`; a floor that is not free stays as
/// it is. Gives the equations of the last step. The rate becomes 0 if the data leave the model undetermined.
template <class Team>
CAVISTAT_STEP Equations<4> refine(const Team& team, const Groups& groups, Span span, bool free_floor, float tolerance,
                                  Exponential& model) {
  constexpr int most_steps = 40;

  Equations<4> equations;
  float damping = 1;
  float previous = 0;
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    equations = make_equations(team, groups, span, model, [](float ratio) { return ratio - 1; });
    Terms<4> step = equations.solve(equations.gradient, slope_terms(free_floor));
    // A floor that heads below 0 shrinks instead, so that the expected power stays positive on the way.
    const float floor = model.floor / equations.floor_unit;
    const float lowest_step = floor < 0.3F ? -floor : -0.9F * floor;
    const bool sinks = !(step[floor_term] >= lowest_step);
    if (sinks) {
      Terms<4> right = equations.gradient;
      right[amplitude_term] -= equations.matrix[amplitude_term][floor_term] * lowest_step;
      right[rate_term] -= equations.matrix[rate_term][floor_term] * lowest_step;
      step = equations.solve(right, slope_terms(false));
      step[floor_term] = lowest_step;
    }
    const float size = std::abs(step[rate_term]) + 0.1F * (std::abs(step[amplitude_term]) + std::abs(step[floor_term]));
    if (!(size < HUGE_VALF)) {
      model.rate = 0;
      break;
    }
    if (step[rate_term] * previous < -0.5F * previous * previous) damping *= 0.7F;
    previous = step[rate_term];
    const float scale =
        damping / greater(1.0F, greater(2 * std::abs(step[rate_term]), 0.5F * std::abs(step[amplitude_term])));
    model.log_amplitude += scale * step[amplitude_term];
    model.rate *= 1 + scale * step[rate_term];
    model.floor = greater(floor + scale * step[floor_term], 0.0F) * equations.floor_unit;
    if (size < tolerance) break;
  }
  return equations;
}

}  // namespace cavistat::kernels::decay_fit
