#include "cavistat/analysis/impedance/prediction.hpp"

#include <cmath>

#include "cavistat/kernels/jobs/impedance.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat::coupling {
namespace {

/// The power is interpolated, in logarithms, between alphas this far apart. That errs by under 0.5 % of alpha.
constexpr double grid_step = 0.23;

/// With one or two ports, more modes change nothing that a measurement could show.
constexpr int default_prediction_modes = 64;

}  // namespace

Prediction::Prediction(const Treatment& treatment, const MeasuredImpedanceSettings& settings, Engine& engine)
    : treatment_(treatment), settings_(settings), engine_(engine) {}

ensemble::Sampling Prediction::sampling(double alpha) const {
  return ensemble::sampling_of({alpha, treatment_.ports, 1.0 * treatment_.ports}, settings_.method,
                               settings_.modes.value_or(default_prediction_modes));
}

std::vector<PortMatrix> Prediction::drawn(double alpha, std::uint64_t samples) {
  const std::size_t set = treatment_.positions;
  const std::size_t count = std::max<std::size_t>((samples + set - 1) / set, 2) * set;
  const kernels::ImpedanceJob job{{settings_.seed, 0, count, true}, sampling(alpha).sum, treatment_.ports};
  const std::vector<float> values = engine_.backend().impedance(job).samples;
  const std::size_t width = job.layout().sample_width;
  const kernels::ImpedanceRecord fields = job.record();
  std::vector<PortMatrix> cavities(count);
  for (std::size_t r = 0; r < count; ++r) {
    const auto entry = [&](int row, int column) {
      return std::complex<double>(
          values[r * width + fields.offset(kernels::ImpedanceRecord::z_real, row, column)],
          values[r * width + fields.offset(kernels::ImpedanceRecord::z_imaginary, row, column)]);
    };
    cavities[r] =
        treatment_.ports == 1 ? PortMatrix{entry(0, 0), 0, 1} : PortMatrix{entry(0, 0), entry(1, 0), entry(1, 1)};
  }
  return cavities;
}

ensemble::Estimate Prediction::treated(std::span<const PortMatrix> cavities, const std::array<double, 2>& efficiency,
                                       const Take& take) const {
  std::vector<PortMatrix> set(treatment_.positions);
  std::vector<double> powers;
  for (std::size_t first = 0; first < cavities.size(); first += set.size()) {
    for (std::size_t i = 0; i < set.size(); ++i) set[i] = scaled_about_identity(cavities[first + i], efficiency);
    const std::optional<Normaliser> normalised =
        Normaliser::of(treatment_.by_mean ? mean_of(set) : PortMatrix{1, 0, 1});
    if (!normalised) continue;
    double power = 0;
    for (const PortMatrix& impedance : set) {
      const PortMatrix seen = (*normalised)(impedance);
      const PortMatrix scattering = scattering_of(seen);
      power += treatment_.returned_power(scattering);
      if (take) take(seen, scattering);
    }
    if (std::isfinite(power)) powers.push_back(power / static_cast<double>(set.size()));
  }
  return mean_with_error(powers);
}

ensemble::Estimate Prediction::power_on_grid(int index) {
  if (!grid_.contains(index))
    grid_[index] = treated(drawn(std::exp(grid_step * index), settings_.samples), treatment_.efficiency);
  return grid_[index];
}

ensemble::Estimate Prediction::fitted_alpha(const ensemble::Estimate& power) {
  const auto index_of = [](double alpha) { return static_cast<int>(std::floor(std::log(alpha) / grid_step)); };
  if (!(power.value > 0 && power.value < 1)) return {};
  // This is the limit for large alpha, and within a factor of about two elsewhere.
  const double seen_share = treatment_.efficiency[0] * treatment_.efficiency.at(treatment_.ports - 1);
  const double guess = seen_share * (treatment_.ports + 1) / (4 * physics::pi) * (1 / power.value - 1);
  const int lowest = index_of(least_fitted_alpha);
  const int highest = index_of(most_fitted_alpha);
  int below = index_of(std::clamp(guess, least_fitted_alpha, most_fitted_alpha));
  while (below >= lowest && power_on_grid(below).value < power.value) --below;
  while (below >= lowest && below <= highest && power_on_grid(below + 1).value >= power.value) ++below;
  if (below < lowest || below > highest) return {};

  const ensemble::Estimate start = power_on_grid(below);
  const double slope = std::log(power_on_grid(below + 1).value / start.value) / grid_step;
  const double alpha = std::exp(grid_step * below + std::log(power.value / start.value) / slope);
  return {alpha, alpha * std::hypot(power.uncertainty / power.value, start.uncertainty / start.value) / -slope};
}

std::vector<ensemble::Distribution> Prediction::distributions(double alpha) {
  Spread spread(treatment_);
  static_cast<void>(
      treated(drawn(alpha, settings_.samples), treatment_.efficiency,
              [&](const PortMatrix& seen, const PortMatrix& scattering) { spread.add(seen, scattering); }));
  return spread.distributions();
}

double Prediction::implied_efficiency(double alpha, double power) {
  constexpr int secant_steps = 5;
  const std::vector<PortMatrix> cavities = drawn(alpha, settings_.samples / 4);
  const auto excess = [&](double log_efficiency) {
    const double efficiency = std::exp(log_efficiency);
    return std::log(treated(cavities, {efficiency, efficiency}).value / power);
  };
  double place = 0;
  double value = excess(place);
  if (!(value >= 0)) return no_value;
  double slope = 2;  // for a large alpha
  for (int step = 0; step < secant_steps && std::abs(value) > 1e-3; ++step) {
    const double next = std::min(place - value / slope, 0.0);
    const double next_value = excess(next);
    slope = (next_value - value) / (next - place);
    place = next;
    value = next_value;
  }
  return std::exp(place);
}

}  // namespace cavistat::coupling
