#include "cavistat/analysis/impedance/band_fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat::coupling {
namespace {

constexpr double usual_relative_width = 0.1;

/// Edge to edge, from the top of the sweep down.
std::vector<double> tiling_centers_hz(double low_hz, double high_hz, const Bandwidth& width) {
  constexpr std::size_t most_bands = 1000;
  const double slack_hz = 1e-9 * high_hz;
  std::vector<double> centers_hz;
  for (double top_hz = high_hz;;) {
    const double center_hz = width.relative ? top_hz / (1 + width.value / 2) : top_hz - width.value / 2;
    top_hz -= width.hz_at(center_hz);
    if (top_hz < low_hz - slack_hz || !(width.hz_at(center_hz) > slack_hz)) break;
    if (centers_hz.size() == most_bands)
      throw UsageError(fmt::format("--bandwidth gives more than {} bands; widen it, or give --center", most_bands));
    centers_hz.insert(centers_hz.begin(), center_hz);
  }
  if (centers_hz.empty()) centers_hz = {(low_hz + high_hz) / 2};
  return centers_hz;
}

void add_normalisation_doubts(const BandFit& fit, const Treatment& treatment, std::optional<double> gate_s,
                              std::vector<Doubt>& doubts) {
  constexpr double most_bias = 0.05;
  const auto positions = static_cast<double>(treatment.positions);
  if (!gate_s) {
    // The mean takes 1 / P of the variance of P independent positions, which the prediction allows for.
    const double correlation = std::min(fit.measured.correlation, 0.99);
    if (2 * correlation / ((1 - correlation) * (positions - 1)) > most_bias && correlation > 0.1) {
      doubts.push_back(
          {"correlated_positions",
           fmt::format("neighbouring positions have a correlation of {:.2f}, so their mean holds part of the "
                       "cavity's response and alpha reads high; use --gate",
                       correlation)});
    }
    return;
  }
  if (-std::expm1(-*gate_s / fit.tau_s.value) / positions > most_bias) {
    doubts.push_back(
        {"long_gate", "the gate holds part of the cavity's response, so alpha reads high; shorten --gate"});
  }
  if (fit.measured.unstirred_share > 2 * most_bias) {
    doubts.push_back(
        {"short_gate",
         fmt::format("{:.0f} % of what the gate leaves is the same at every position; lengthen --gate, or leave it out",
                     100 * fit.measured.unstirred_share)});
  }
}

void add_alpha_doubts(const BandFit& fit, std::vector<Doubt>& doubts) {
  constexpr double most_ratio = 1.3;
  constexpr double most_distance = 0.04;
  const double log_ratio = std::abs(std::log(fit.alpha.value / fit.alpha_decay.value));
  const double log_error =
      std::hypot(fit.alpha.uncertainty / fit.alpha.value, fit.alpha_decay.uncertainty / fit.alpha_decay.value);
  if (log_ratio > std::max(std::log(most_ratio), 3 * log_error)) {
    const std::string cause = std::isnan(fit.implied_efficiency)
                                  ? "check the size and --efficiency"
                                  : fmt::format("an --efficiency of {:.2g} would explain it", fit.implied_efficiency);
    doubts.push_back(
        {"alphas_differ", fmt::format("the distribution gives an alpha of {:.3g} and the decay time {:.3g}; {}",
                                      fit.alpha.value, fit.alpha_decay.value, cause)});
  }
  // The power is about exponential, so its relative error is one over the root of the number of independent values.
  if (fit.distance > most_distance + 2 * fit.measured.power.uncertainty / fit.measured.power.value) {
    doubts.push_back(
        {"poor_fit",
         fmt::format("the measured distribution is {:.2g} from the predicted one: the antenna may be lossy, or the "
                     "cavity not chaotic",
                     fit.distance)});
  }
}

}  // namespace

std::vector<FrequencyBand> frequency_bands(const RunHeader& header, const MeasuredImpedanceSettings& settings) {
  const std::vector<double>& axis = header.axis;
  const double span_hz = axis.back() - axis.front();
  const double tile_hz = span_hz / std::max(1.0, std::round(span_hz / (usual_relative_width * axis.back())));
  const Bandwidth width = settings.bandwidth.value_or(
      settings.centers_hz.empty() ? Bandwidth{tile_hz} : Bandwidth{usual_relative_width, true});
  std::vector<FrequencyBand> bands;
  for (const double center_hz :
       settings.centers_hz.empty() ? tiling_centers_hz(axis.front(), axis.back(), width) : settings.centers_hz) {
    const double reach_hz = width.hz_at(center_hz) / 2 + 1e-9 * center_hz;
    const auto first = std::ranges::lower_bound(axis, center_hz - reach_hz);
    const auto end = std::ranges::upper_bound(axis, center_hz + reach_hz);
    const auto hertz = [](double value) { return format_quantity(value, Unit::hertz); };
    if (center_hz < axis.front() || center_hz > axis.back()) {
      throw InputError(header.name, fmt::format("the centre {} lies outside the sweep, {} to {}", hertz(center_hz),
                                                hertz(axis.front()), hertz(axis.back())));
    }
    if (first == end)
      throw InputError(header.name, fmt::format("the band at {} holds no point; widen --bandwidth", hertz(center_hz)));
    // A band that an end of the sweep cuts short is named after what is left of it.
    const double low_hz = std::max(center_hz - width.hz_at(center_hz) / 2, axis.front());
    const double high_hz = std::min(center_hz + width.hz_at(center_hz) / 2, axis.back());
    bands.push_back({(low_hz + high_hz) / 2,
                     high_hz - low_hz,
                     {static_cast<std::size_t>(first - axis.begin()), static_cast<std::size_t>(end - first)}});
  }
  return bands;
}

void add_decay(const Run& run, const MeasuredPorts& ports, const MeasuredImpedanceSettings& settings, Engine& engine,
               BandFit& fit, Table& table) {
  DecaySettings asked;
  asked.parameter = ports.parameter();
  asked.centers_hz = {fit.band.center_hz};
  asked.bandwidth = Bandwidth{fit.band.width_hz};
  Table result;
  try {
    result = decay(run, asked, engine);
  } catch (const Error& error) {
    const std::string note = std::string("there is no decay time: ") + error.what();
    const auto is_such = [](const std::string& each) { return each.starts_with("there is no decay time"); };
    if (std::ranges::none_of(table.notes, is_such)) table.notes.push_back(note);
    fit.decay_status = "not_fitted";
    return;
  }
  fit.decay_status = result.texts("status").front();
  if (fit.decay_status != "ok") return;
  fit.tau_s = {result.numbers("tau_s").front(), result.numbers("tau_u_s").front()};
  if (!settings.volume_m3) return;
  // The instrument's own load shortens the decay, and is no part of alpha. The antenna that sends takes twice its
  // share, as waves return to their source with twice the power.
  const double shares = 1 + 1.0 / ports.treatment().ports;
  const double loaded =
      loss_parameter(2 * physics::pi * fit.band.center_hz * fit.tau_s.value, *settings.volume_m3, fit.band.center_hz);
  const double alpha = loaded - shares * ports.transmission(fit.band.points) / (4 * physics::pi);
  if (alpha > 0) fit.alpha_decay = {alpha, loaded * fit.tau_s.uncertainty / fit.tau_s.value};
}

void add_prediction(Prediction& prediction, const MeasuredImpedanceSettings& settings, BandFit& fit) {
  fit.alpha = prediction.fitted_alpha(fit.measured.power);
  if (fit.alpha.value > 0 && fit.alpha_decay.value >= least_fitted_alpha &&
      fit.alpha_decay.value <= most_fitted_alpha) {
    fit.implied_efficiency = prediction.implied_efficiency(fit.alpha_decay.value, fit.measured.power.value);
  }
  fit.predicted_alpha = settings.quality_factor && settings.volume_m3
                            ? loss_parameter(*settings.quality_factor, *settings.volume_m3, fit.band.center_hz)
                            : settings.alpha.value_or(fit.alpha.value);
  if (std::isnan(fit.predicted_alpha) || std::isnan(fit.measured.power.value)) return;
  fit.predicted = prediction.distributions(fit.predicted_alpha);
  for (std::size_t q = 0; q < fit.predicted.size(); ++q) {
    fit.distance = std::fmax(
        fit.distance, distance_between(fit.measured.distributions[q].cumulative(), fit.predicted[q].cumulative()));
  }
}

std::vector<Doubt> doubts_about_fit(const BandFit& fit, const Treatment& treatment,
                                    const MeasuredImpedanceSettings& settings) {
  constexpr double most_active_share = 0.01;
  constexpr double most_relative_error = 0.2;
  constexpr double noise_like_power = 3e-3;
  std::vector<Doubt> doubts;
  if (settings.volume_m3) {
    const double q = 2 * physics::pi * fit.band.center_hz * fit.tau_s.value;
    doubts = doubts_about_cavity(settings.dimensions_m, *settings.volume_m3, fit.band.center_hz, q);
  }
  if (fit.measured.active_share > most_active_share) {
    doubts.push_back({"not_passive",
                      fmt::format("{:.2g} % of the values return more power than they were sent; check the calibration",
                                  100 * fit.measured.active_share)});
  }
  if (std::isnan(fit.alpha.value)) {
    doubts.push_back({"no_alpha", fmt::format("no alpha from {:g} to {:g} gives the measured spread",
                                              least_fitted_alpha, most_fitted_alpha)});
    return doubts;
  }
  if (fit.measured.power.value < noise_like_power && fit.decay_status == "no_decay") {
    doubts.push_back({"noise", "the spread is small and shows no decay, so it may be the instrument's noise"});
  }
  if (!(fit.alpha.uncertainty <= most_relative_error * fit.alpha.value)) {
    doubts.push_back({"few_samples", "the band holds too few independent values for alpha; widen --bandwidth"});
  }
  add_normalisation_doubts(fit, treatment, settings.gate_s, doubts);
  add_alpha_doubts(fit, doubts);
  return doubts;
}

}  // namespace cavistat::coupling
