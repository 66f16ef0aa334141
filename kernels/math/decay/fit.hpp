// The decay rate of one power delay profile, for a team of lanes on either back end.
//
// 1. Find the onset, and group the bins from there to just before the onset comes round again.
// 2. Guess an exponential, and start the fit a quarter of a decay time after the peak.
// 3. Fit amplitude, rate and floor by likelihood. While the first part of the range departs from the fit, as a
//    build-up or early echoes do, start later and fit again; while the last part rises above it, stop earlier.
// 4. Drop the floor unless the data call for it: one that is not there makes the rate too high.
// 5. Estimate the scatter, and test the exponential.
// 6. If the profile flattens, fit a curve from the onset on (curve_fit.hpp). If it departs in another way, fit the
//    exponential again to the part that holds the energy.
// 7. If a line is wanted, fit it over the given range, or where the exponential says that the floor is far below.
#pragma once

#include "cavistat/kernels/math/decay/curve_fit.hpp"

namespace cavistat::kernels::decay_fit {

/// A false alarm costs an exponential a dozen times its usual error, so it must be as rare as this makes it.
inline constexpr float evident_bend_score = 3.5F;

/// One profile, as the steps share it.
struct Subject {
  Setup setup;
  Profile profile;
  int shift;   ///< the onset as a delay from t = 0, which is negative if it lies just before
  float lead;  ///< as in Onset
};

/// Step 4, to full precision. Gives the rise in ln(rate) with a floor that is in doubt, and 0 for any other.
template <class Team>
CAVISTAT_STEP float settle_floor(const Team& team, const Setup& setup, Groups& groups, Fit& fit) {
  constexpr float tolerance = 2e-5F;
  constexpr float least_gain = 4;  // two standard deviations
  // A floor admits groups to the fit that leakage would rule without it, so if it sinks they are weighed again.
  for (int round = 0; round < 3; ++round) {
    const float weighed_floor = fit.model.floor;
    weigh_groups(team, setup, fit.span, fit.model, groups);
    fit.equations = refine(team, groups, fit.span, true, tolerance, fit.model);
    if (!(fit.model.rate > 0) || fit.model.floor >= 0.5F * weighed_floor) break;
  }
  if (!(fit.model.rate > 0) || fit.model.floor == 0) return 0;
  const float unit_variance = fit.scatter.unit_variance;
  const float floor = fit.model.floor / fit.equations.floor_unit;
  if (floor * floor > 100 * unit_variance * fit.equations.variance<floor_term>(slope_terms(true))) return 0;

  Exponential floorless{fit.model.log_amplitude, fit.model.rate, 0};
  const Equations<4> equations = refine(team, groups, fit.span, false, tolerance, floorless);
  if (!(floorless.rate > 0)) return 0;
  const float gain = deviance(team, groups, fit.span, floorless) - deviance(team, groups, fit.span, fit.model);
  const float shift = std::log(fit.model.rate / floorless.rate);
  if (gain < least_gain * unit_variance) {
    fit.model = floorless;
    fit.equations = equations;
  }
  return shift;
}

/// What a floor could do that the fit leaves out, but that the data do not rule out. The uncertainty is half the shift
/// from the highest floor that they allow at 95 %, and fades where they favour a negative one.
CAVISTAT_HD void weigh_hidden_floor(const Fit& fit, float fitted_shift, DecayEstimate& estimate) {
  const bool floorless = fit.model.floor == 0;
  if (!floorless && fitted_shift == 0) return;
  const Equations<4>& equations = fit.equations;
  const float variance =
      equations.variance<rate_term>(slope_terms(true)) - equations.variance<rate_term>(slope_terms(false));
  if (!(variance > 0 && variance < HUGE_VALF)) {
    estimate.hidden_floor = floorless ? fitted_shift : 0;
    return;
  }
  const float scatter = std::sqrt(fit.scatter.unit_variance * variance);
  const float shift =
      fitted_shift > 0 ? fitted_shift : equations.solve(equations.gradient, slope_terms(true))[rate_term];
  estimate.floor_shift = shift;
  estimate.floor_scatter = scatter;
  if (floorless) estimate.hidden_floor = greater(lesser((shift + 1.645F * scatter) / 1.96F, 2 * shift + scatter), 0.0F);
}

/// Each test asks both that chance is ruled out and that the departure is large enough to matter.
CAVISTAT_HD bool is_straight(const Bend& bend, const Residuals& residuals, float decays) {
  const bool bent = stands_out(bend, residuals) && 2 * std::abs(bend.size) * decays > 0.15F;
  const bool ragged = residuals.misfit_score > 8 && residuals.misfit > 0.4F;
  return !bent && !ragged;
}

CAVISTAT_HD void report_exponential(const Subject& subject, const Groups& groups, const Fit& fit, float overdispersion,
                                    DecayEstimate& estimate) {
  estimate.rate = estimate.initial_rate = estimate.late_rate = fit.model.rate;
  estimate.amplitude = fit.model.decay_at(groups.start(fit.span.first)) / subject.profile.scale;
  estimate.floor = fit.model.floor / subject.profile.scale;
  estimate.start = groups.edge[fit.span.first] + subject.shift;
  estimate.stop = fitted_stop(groups, fit.span) + subject.shift;
  estimate.variance = fit.scatter.variance() * overdispersion;
}

/// Step 5.
template <class Team>
CAVISTAT_STEP Residuals assess_exponential(const Team& team, const Subject& subject, Groups& groups, Fit& fit,
                                           DecayEstimate& estimate) {
  const Exponential& model = fit.model;
  measure_scatter(team, subject.setup, subject.profile, model.floor > 0, groups, fit);
  const float unit_variance = fit.scatter.unit_variance;
  const Residuals residuals = diagnose(team, groups, fit.span, model, unit_variance);
  report_exponential(subject, groups, fit, residuals.overdispersion, estimate);
  estimate.decay_score = residuals.decay_score;
  estimate.clear_stop = static_cast<int>(residuals.clear_stop) + subject.shift;
  estimate.dynamic_range =
      model.decay_at(0) / greater(model.floor, model.decay_at(real(estimate.stop - subject.shift)));
  estimate.early_excess =
      excess_energy(groups, {fit.first_clear, fit.span.first}, model) / model.energy(0, real(subject.setup.length));
  const bool fast_start = estimate.early_excess > greater(0.5F, 6 * std::sqrt(0.5F * unit_variance * model.rate));

  const Bend bend = test_bend(fit.equations, model.floor > 0, unit_variance);
  const float decays = model.rate * (residuals.visible_stop - groups.start(fit.span.first));
  // A build-up ends. A profile that still steepens after the start has moved on and on is bent throughout.
  const float skipped = model.rate * (groups.start(fit.span.first) - groups.start(fit.after_peak));
  const bool bent_throughout = skipped > 0.6F && bend.score < -3.5F;
  estimate.follows_model = is_straight(bend, residuals, decays) && !fast_start && !bent_throughout;
  estimate.bend_score = fit.greatest_bend_score > evident_bend_score ? fit.greatest_bend_score : bend.score;
  if (!subject.setup.has_range()) estimate.bend_scatter = bend.scatter;
  return residuals;
}

template <class Shape>
CAVISTAT_HD void report_curve(const Subject& subject, const Groups& groups, const CurveFit<Shape>& fit,
                              DecayEstimate& estimate) {
  const Curve<Shape>& curve = fit.curve;
  const int stop = fitted_stop(groups, fit.span);
  estimate.rate = 1 / fit.energy.decay_bins;
  estimate.initial_rate = fit.energy.initial_rate;
  estimate.late_rate = fit.energy.late_rate;
  estimate.curve = curve.shape;
  estimate.curve[0] -= std::log(subject.profile.scale);
  estimate.floor = curve.floor / subject.profile.scale;
  estimate.start = groups.edge[fit.span.first] + subject.shift;
  estimate.stop = stop + subject.shift;
  estimate.clear_stop = static_cast<int>(fit.residuals.clear_stop) + subject.shift;
  estimate.variance = fit.scatter.variance() * fit.residuals.overdispersion;
  // Random-matrix cavities start a little straighter than the spread does, which puts it out by this share of its bend.
  constexpr float model_error = 0.06F;
  const auto flattening = 1 - 1 / (fit.energy.decay_bins * fit.energy.initial_rate);
  estimate.bias_squared = squared(1.5F * fit.prior_shift) + squared(model_error * flattening);
  estimate.hidden_floor = estimate.floor_scatter = estimate.bend_scatter = 0;
  const float top = curve.since_onset(0).value;
  estimate.dynamic_range = top / greater(curve.floor, curve.since_onset(real(stop)).value);
  float excess = 0;
  for (int group = 0; group < fit.span.first; ++group) {
    if (groups.edge[group] < subject.setup.guard) continue;
    excess += (groups.level[group] - curve.floor - curve.decay_in(groups, group)) * groups.width(group);
  }
  estimate.early_excess = excess / (top * fit.energy.decay_bins);
  const float lobe = real(subject.setup.guard) - 0.5F + curve.lead;
  float in_lobe = -lobe * curve.wrapped(0.5F * lobe - curve.lead).value;
  for (int delay = 0; delay < subject.setup.guard; ++delay) {
    in_lobe += subject.profile[delay] * subject.profile.scale - curve.floor;
  }
  in_lobe += subject.profile[subject.setup.length - 1] * subject.profile.scale - curve.floor;
  estimate.hidden_excess = in_lobe / (top * fit.energy.decay_bins);
}

/// The first half of step 6. Gives false if the exponential should stand; otherwise `span` becomes the curve's.
template <class Team>
CAVISTAT_STEP bool replace_with_curve(const Team& team, const Subject& subject, Groups& groups, const Fit& fit,
                                      float least_score, Span& span, DecayEstimate& estimate) {
  const Setup& setup = subject.setup;
  const float unit_variance = fit.scatter.unit_variance;
  CurveFit<Spread> spread = fit_spread(team, setup, fit, subject.lead, unit_variance, groups);
  if (!(spread.curve.rate > 0)) {
    estimate.follows_model = estimate.follows_model && estimate.bend_score < evident_bend_score;
    return false;
  }
  spread.assess(team, setup, subject.profile, unit_variance, groups);
  const float bend = spread.curve.shape[2];
  const float score =
      bend / std::sqrt(unit_variance * spread.equations.variance<bend_term>(curve_terms - only(tail_term)));
  const bool steepens = estimate.bend_score < -3 && score < evident_bend_score;
  const bool evident = greater(score, estimate.bend_score) > least_score;
  if (steepens || (!evident && setup.curving != Curving::expected)) return false;
  if (!(spread.scatter.variance() < HUGE_VALF)) return false;

  CurveFit<TwoSlopes> two = fit_two_slopes(team, groups, spread, unit_variance);
  if (two.curve.rate > 0) {
    const float slow_over_fast_energy = std::exp(two.curve.shape[2] - two.curve.shape[3]);
    if (slow_over_fast_energy > 2) return false;  // early echoes before one exponential
    two.assess(team, setup, subject.profile, unit_variance, groups);
    report_curve(subject, groups, two, estimate);
    if (slow_over_fast_energy > 1) estimate.rate = two.curve.rate * std::exp(two.curve.shape[3]);
    estimate.model = DecayModel::two_slopes;
    estimate.follows_model = false;
    span = two.span;
    return true;
  }
  const Residuals& residuals = spread.residuals;
  report_curve(subject, groups, spread, estimate);
  estimate.model = DecayModel::spread;
  estimate.bend_score = greater(score, estimate.bend_score);
  estimate.follows_model = !(residuals.misfit_score > 8 && residuals.misfit > 0.4F) && estimate.early_excess < 0.5F;
  span = spread.span;
  return true;
}

/// The second half of step 6: the first 10 dB after the peak, over the floor that the whole profile gave.
template <class Team>
CAVISTAT_STEP void focus_on_energy(const Team& team, const Subject& subject, Groups& groups, Fit& fit,
                                   DecayEstimate& estimate) {
  Fit part = fit;
  part.span.first = fit.after_peak;
  float energy = 0;
  const float decay_bins = energy_delay(groups, part.span, fit.model.floor, energy);
  const float start = groups.start(part.span.first);
  part.span.end = part.span.first + fewest_groups;
  while (part.span.end < fit.span.end && groups.start(part.span.end) < start + 2.3F * decay_bins) ++part.span.end;
  part.model = {std::log(energy / decay_bins) + start / decay_bins, 1 / decay_bins, fit.model.floor};
  weigh_groups(team, subject.setup, part.span, part.model, groups);
  part.equations = refine(team, groups, part.span, false, 2e-5F, part.model);
  if (!(part.model.rate * decay_bins > 0.3F)) {
    weigh_groups(team, subject.setup, fit.span, fit.model, groups);
    return;
  }
  fit = part;
  measure_scatter(team, subject.setup, subject.profile, false, groups, fit);
  const float overdispersion = diagnose(team, groups, fit.span, fit.model, fit.scatter.unit_variance).overdispersion;
  report_exponential(subject, groups, fit, overdispersion, estimate);
  estimate.hidden_floor = estimate.floor_scatter = estimate.bend_scatter = 0;
}

/// Steps 2 to 6. Gives false if nothing can be fitted; otherwise the groups of `fit.span` have their sensitivity.
template <class Team>
CAVISTAT_STEP bool fit_likelihood(const Team& team, const Subject& subject, Groups& groups, Fit& fit,
                                  DecayEstimate& estimate) {
  const Setup& setup = subject.setup;
  const bool given = setup.has_range() && !setup.line;
  const Bins usable = usable_delays(setup, subject.shift, given);
  if (usable.stop > usable.start)
    fit.span = make_groups(team, setup, subject.profile, usable.start, usable.stop, groups);
  if (fit.span.end - fit.span.first < fewest_groups) {
    estimate.unresolved = estimate.unresolved || setup.length < 16 * setup.guard;
    return false;
  }
  fit.first_clear = fit.span.first;
  fit_with_floor(team, setup, subject.profile, !given, groups, fit);
  const float floor_shift = fit.model.rate > 0 ? settle_floor(team, setup, groups, fit) : 0;
  if (!(fit.model.rate > 0)) return false;
  const Residuals residuals = assess_exponential(team, subject, groups, fit, estimate);
  weigh_hidden_floor(fit, floor_shift, estimate);
  if (setup.line || given || estimate.decay_score < 6) return true;

  const bool suspect = estimate.bend_score > evident_bend_score || residuals.misfit_score > 5 ||
                       !estimate.follows_model || setup.curving == Curving::expected;
  if (suspect && setup.curving != Curving::never) {
    // A ragged profile is no clean exponential that a false alarm could spoil.
    const float least_score = residuals.misfit_score > 5 ? 2.5F : evident_bend_score;
    if (replace_with_curve(team, subject, groups, fit, least_score, fit.span, estimate)) return true;
    weigh_groups(team, setup, fit.span, fit.model, groups);
    measure_scatter(team, setup, subject.profile, fit.model.floor > 0, groups, fit);
  }
  if (!estimate.follows_model) focus_on_energy(team, subject, groups, fit, estimate);
  return true;
}

/// A line over a given range answers for that range alone, so the exponential is fitted and tested there again, over
/// the floor that the whole profile gave. Gives the factor by which its misfit raises the variance.
template <class Team>
CAVISTAT_STEP float diagnose_range(const Team& team, const Setup& setup, Bins delays, Groups& groups, Fit fit,
                                   DecayEstimate& estimate) {
  Span span{fit.first_clear, fit.span.end};
  while (span.first < span.end && groups.middle(span.first) < real(delays.start)) ++span.first;
  while (span.first < span.end && groups.middle(span.end - 1) >= real(delays.stop)) --span.end;
  estimate.follows_model = true;
  if (span.end - span.first < fewest_groups) return 1;
  weigh_groups(team, setup, span, fit.model, groups);
  const Equations<4> equations = refine(team, groups, span, false, 1e-3F, fit.model);
  if (!(fit.model.rate > 0)) return 1;
  const Residuals residuals = diagnose(team, groups, span, fit.model, fit.scatter.unit_variance);
  const float decays = fit.model.rate * (residuals.visible_stop - groups.start(span.first));
  estimate.decay_score = residuals.decay_score;
  estimate.follows_model = is_straight(bend_of(equations, false, fit.scatter.unit_variance), residuals, decays);
  return residuals.overdispersion;
}

/// Step 7. Without a fitted exponential, the line's own slope must show that there is a decay.
template <class Team>
CAVISTAT_STEP void replace_with_line(const Team& team, const Subject& subject, bool fitted, Groups& groups,
                                     float* sensitivity, const Fit& fit, DecayEstimate& estimate) {
  const Setup& setup = subject.setup;
  Bins bins{setup.range_start, setup.range_stop};
  if (!setup.has_range()) bins = {estimate.start, line_stop(groups, fit.span, fit.model) + subject.shift};
  const Profile from_start{subject.profile.power, setup.length, (bins.start + setup.length) % setup.length};
  const Line line = fit_line(team, setup, from_start, {0, bins.stop - bins.start}, sensitivity);
  float overdispersion = 1;
  if (fitted) {
    const Bins delays{bins.start - subject.shift, bins.stop - subject.shift};
    // A hidden floor matters less to a line that stops earlier.
    estimate.hidden_floor *= std::exp(-fit.model.rate * real(greater(estimate.stop - bins.stop, 0)));
    estimate.line_bias = line_bias(team, groups, fit.span, fit.model, delays);
    overdispersion = setup.has_range() ? diagnose_range(team, setup, delays, groups, fit, estimate)
                                       : static_cast<float>(estimate.variance) / fit.scatter.variance();
  } else {
    estimate.decay_score = 1 / std::sqrt(line.scatter.variance());
    estimate.dynamic_range = std::exp(lesser(line.rate * bins.count(), 80.0F));
  }
  estimate.rate = estimate.initial_rate = estimate.late_rate = greater(line.rate, 0.0F);
  estimate.amplitude = line.amplitude;
  estimate.floor = 0;
  estimate.start = bins.start;
  estimate.stop = bins.stop;
  estimate.variance = line.scatter.variance() * overdispersion;
  estimate.bias_squared = squared(estimate.line_bias);
  estimate.bend_scatter = 0;
}

/// `power` is the profile. `sensitivity`, of the same length, gets d ln(rate) / d power of each bin, from which the
/// caller works out the estimate's `block_variance`. Every lane gets the same estimate.
template <class Team>
CAVISTAT_STEP DecayEstimate fit_profile(const Team& team, const DecayProblem& problem, const float* power,
                                        Groups& groups, float* sensitivity) {
  const Setup setup(problem);
  for (int k = team.lane(); k < setup.length; k += team.size()) sensitivity[k] = 0;
  DecayEstimate estimate;
  const Onset onset = find_onset(team, setup, power, groups.lane_sums.data());
  estimate.total_power = onset.total_power;
  const auto mean = static_cast<float>(onset.total_power / setup.length);
  if (!(mean > 1e-36F && mean < HUGE_VALF)) return estimate;
  const bool before_zero = onset.bin > setup.length - greater(setup.length / 50, setup.guard);
  const Subject subject{
      setup, {power, setup.length, onset.bin, 1 / mean}, onset.bin - (before_zero ? setup.length : 0), onset.lead};
  estimate.onset = real(subject.shift) - subject.lead;
  const float at_onset = greater(subject.profile[0], subject.profile[1]) / mean;
  estimate.unresolved = onset.raised_bins <= 3 * setup.guard && at_onset > 2 + 12 * std::sqrt(setup.least_dispersion);

  Fit fit;
  const bool fitted = fit_likelihood(team, subject, groups, fit, estimate);
  if (setup.line && (fitted || setup.has_range())) {
    replace_with_line(team, subject, fitted, groups, sensitivity, fit, estimate);
  } else if (fitted) {
    write_sensitivity(team, subject.profile, groups, fit.span, sensitivity);
  }
  team.sync();
  return estimate;
}

}  // namespace cavistat::kernels::decay_fit
