#include "cavistat/analysis/ensemble/doubts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/quantity.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::ensemble {

CavityShape::CavityShape(const std::optional<std::array<double, 3>>& dimensions_m, double volume_m3)
    : sides_m(dimensions_m.value_or(std::array{std::cbrt(volume_m3), std::cbrt(volume_m3), std::cbrt(volume_m3)})) {
  std::ranges::sort(sides_m);
}

double CavityShape::wall_area_m2() const {
  const auto [a, b, c] = sides_m;
  return 2 * (a * b + b * c + c * a);
}

std::vector<Doubt> cavity_doubts(const CavityShape& shape, double frequency_hz, double loss_m2) {
  constexpr double least_modes_below = 100;
  constexpr double most_lossy_wall_share = 0.1;
  std::vector<Doubt> doubts;
  const double modes_below = physics::modal_density_per_hz(shape.volume_m3(), frequency_hz) * frequency_hz / 3;
  const double thickness = shape.sides_m.front() / physics::wavelength_m(frequency_hz);
  if (modes_below < least_modes_below || thickness < 1) {
    doubts.push_back(
        {"small_cavity",
         fmt::format("the cavity is not electrically large: it has about {:.3g} modes below this frequency "
                     "and is {:.3g} wavelengths across, where the model needs {:g} and 1",
                     modes_below, thickness, least_modes_below)});
  }
  // A black wall has a quarter of its area as its cross section.
  const double lossy_share = 4 * loss_m2 / shape.wall_area_m2();
  if (lossy_share > most_lossy_wall_share) {
    doubts.push_back(
        {"heavy_loss",
         fmt::format("the losses equal {:.0f} % of the walls, so the field may not be diffuse", 100 * lossy_share)});
  }
  return doubts;
}

void add_sampling_doubts(const PortSystem& system, const Sampling& sampling, std::vector<Doubt>& doubts) {
  // Beyond an alpha of 128 the skewness that a Gaussian tail lacks is too small to matter.
  const double for_loss = std::min(2 * system.alpha, 256.0);
  const double for_ports = sampling.method == EnsembleMethod::band ? 4 * system.open_ports : 0;
  const double least = std::ceil(std::max(for_loss, for_ports));
  if (sampling.sum.modes >= least) return;
  doubts.push_back({"small_matrix", fmt::format("{} modes leave too much to the Gaussian tail; raise --modes to {:g}",
                                                sampling.sum.modes, least)});
}

void add_tally_doubts(const Tally& tally, std::vector<Doubt>& doubts) {
  constexpr std::uint64_t least_samples = 20;
  if (tally.singular > 0) doubts.insert(doubts.begin(), {"singular", ""});
  if (tally.realisations < least_samples) {
    doubts.push_back(
        {"few_samples",
         fmt::format("fewer than {} samples give no reliable quantiles or errors; raise --samples", least_samples)});
  }
}

std::string StatusLog::status(const std::vector<Doubt>& doubts, double frequency_hz) {
  for (const Doubt& doubt : doubts) {
    if (doubt.warning.empty() || std::ranges::count(warned_, doubt.status) > 0) continue;
    warned_.push_back(doubt.status);
    table_.warnings.push_back(std::isnan(frequency_hz)
                                  ? doubt.warning
                                  : fmt::format("at {} {}", format_quantity(frequency_hz, Unit::hertz), doubt.warning));
  }
  return doubts.empty() ? "ok" : doubts.front().status;
}

}  // namespace cavistat::ensemble
