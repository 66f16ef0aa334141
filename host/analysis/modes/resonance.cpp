#include "cavistat/analysis/modes/resonance.hpp"

#include <array>

#include "cavistat/analysis/modes/coupling.hpp"
#include "cavistat/core/order.hpp"

namespace cavistat::modal {
namespace {

constexpr double most_relative_uncertainty = 0.25;

/// Carries the fit's covariance through a function of the pole, by central differences. What the check changes beyond
/// the reach of that is added.
template <class Function>
Estimate estimate(const Mode& mode, const Function& function, double checked) {
  constexpr std::array fields{&Pole::centre, &Pole::half_width, &Pole::residue_re, &Pole::residue_im};
  const auto& covariance = mode.quality().fit.covariance;
  // A misfit has one cause, so it averages down less than noise of the same size would.
  constexpr double misfit_weight = 2.5;
  const double noise_variance = std::lerp(mode.quality().noise_variance, mode.quality().variance, misfit_weight);
  std::array<double, fields.size()> slopes{};
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const double step = std::min(std::sqrt(covariance[i][i] * noise_variance),
                                 0.1 * (i < 2 ? mode.pole().half_width : std::abs(residue(mode.pole()))));
    Pole above = mode.pole();
    Pole below = mode.pole();
    above.*fields[i] += step;
    below.*fields[i] -= step;
    if (above.*fields[i] > below.*fields[i]) slopes[i] = (function(above) - function(below)) / (2 * step);
  }
  double variance = 0;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    for (std::size_t j = 0; j < fields.size(); ++j)
      variance += slopes[i] * covariance[i][j] * slopes[j] * noise_variance;
  }
  const double value = function(mode.pole());
  const double change = std::min(std::abs(checked - value), std::abs(value));
  constexpr double by_chance = 2 * 2;
  if (change * change > by_chance * variance) variance += change * change - by_chance * variance;
  return {value, std::sqrt(variance)};
}

bool is_known(const Estimate& estimate) { return estimate.uncertainty < most_relative_uncertainty * estimate.value; }

bool is_unresolved(const Mode& mode, const Trace& whole) {
  constexpr double most_likeness = 0.96;  // equal modes a fifth of their width apart
  const Pole& pole = mode.pole();
  // Two samples on its skirts fix a pole that is a little narrower than a step, if the noise is low.
  const double least_steps = mode.width_uncertainty() < 0.05 * pole.half_width ? 0.7 : 1;
  return 2 * pole.half_width < least_steps * whole.step_near(pole.centre) ||
         std::ranges::any_of(
             mode.stretch->model.poles,
             [&](const Pole& other) { return &other != &pole && likeness(pole, other) > most_likeness; });
}

std::string_view status_of(const Mode& mode, const Trace& whole, const Resonance& resonance, const Estimate& share) {
  constexpr double most_misfit = 0.1;
  const Pole& pole = mode.pole();
  if (is_unresolved(mode, whole) || !(mode.width_uncertainty() < most_relative_uncertainty * pole.half_width))
    return "unresolved";
  if (!mode.is_stable()) return "unstable";
  if (!is_known(resonance.loaded_q)) return "unresolved";
  if (resonance.misfit > most_misfit) return "poor_fit";
  if (!is_known(resonance.unloaded_q)) {
    const double margin = 2 * share.uncertainty;
    return share.value > -margin && share.value <= 1 + margin ? "uncertain" : "unphysical";
  }
  if (pole.centre - pole.half_width < whole.abscissa.front() || pole.centre + pole.half_width > whole.abscissa.back())
    return "truncated";
  return "ok";
}

Resonance describe(const Mode& mode, const Trace& whole, const InnerShares& shares, const InnerShares& checked_shares) {
  const bool complex = !whole.samples.is_real();
  // Bremner's eq. 7 is a Lorentzian with its pole at f_r sqrt(1 + j / Q), and a faint mirror image that the background
  // takes up.
  const auto frequency_hz = [&](const Pole& pole) {
    return complex ? pole.centre : std::sqrt(std::pow(pole.centre, 2) - std::pow(pole.half_width, 2));
  };
  const auto loaded_q = [&](const Pole& pole) {
    return std::pow(frequency_hz(pole), 2) / (2 * pole.centre * pole.half_width);
  };
  const auto inner_share = [&](const Pole& pole) { return shares.of(mode.index, pole); };
  const double checked_share =
      mode.checked_index ? checked_shares.of(*mode.checked_index, mode.checked) : inner_share(mode.checked);

  Resonance resonance;
  // A pole that the check lost is unsure by its own width.
  const Pole& pole = mode.pole();
  const bool lost = !(std::abs(position(mode.checked) - position(pole)) < pole.half_width);
  resonance.frequency_hz =
      estimate(mode, frequency_hz, lost ? pole.centre + pole.half_width : frequency_hz(mode.checked));
  resonance.loaded_q = estimate(mode, loaded_q, lost ? 0 : loaded_q(mode.checked));
  resonance.snr_db = 10 * std::log10(std::pow(height(pole), 2) / (whole.parts() * mode.quality().noise_variance));
  resonance.misfit = std::sqrt(mode.quality().excess_power) / height(pole);
  Estimate share = estimate(mode, inner_share, checked_share);
  const double ambiguity = shares.ambiguity(mode.index);
  share.uncertainty = std::hypot(share.uncertainty, ambiguity);
  if (share.value > 0 && share.value <= 1 && std::isfinite(share.uncertainty)) {
    resonance.unloaded_q = estimate(
        mode, [&](const Pole& each) { return loaded_q(each) / inner_share(each); },
        lost ? 0 : loaded_q(mode.checked) / checked_share);
    Estimate& unloaded = resonance.unloaded_q;
    unloaded.uncertainty = std::hypot(unloaded.uncertainty, unloaded.value * ambiguity / share.value);
    resonance.coupling = {1 / share.value - 1, share.uncertainty / (share.value * share.value)};
  }
  resonance.status = status_of(mode, whole, resonance, share);
  return resonance;
}

}  // namespace

double peak_votes(std::span<const Mode> modes, bool real_samples) {
  double votes = 0;
  for (const Mode& mode : modes) {
    const auto [without, with] = powers_at(mode.stretch->model, mode.index, real_samples);
    // By the change in power, as poles that cancel each other have heights that the sweep never shows.
    votes += (with > 2 * without ? 1 : -1) *
             std::min(std::abs(with - without), std::pow(height(mode.pole()), real_samples ? 1 : 2));
  }
  return votes;
}

std::vector<Resonance> resonances(std::span<const Mode> modes, const Trace& whole,
                                  std::span<const FrequencyBand> overmoded, const ModesSettings& settings) {
  std::vector<Resonance> found;
  for (auto mode = modes.begin(); mode != modes.end();) {
    const Stretch* stretch = mode->stretch;
    const InnerShares shares(stretch->model, settings);
    const InnerShares checked_shares(mode->check->model, settings);
    for (; mode != modes.end() && mode->stretch == stretch; ++mode)
      found.push_back(describe(*mode, whole, shares, checked_shares));
  }
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const double centre = modes[i].pole().centre;
    const auto holds = [&](FrequencyBand band) { return centre >= band.start_hz && centre <= band.stop_hz; };
    if (std::ranges::any_of(overmoded, holds)) found[i].status = "overmoded";
  }
  sort_by(found, [](const Resonance& each) { return each.frequency_hz.value; });
  return found;
}

}  // namespace cavistat::modal
