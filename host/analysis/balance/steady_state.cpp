#include "cavistat/analysis/balance/steady_state.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/order.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/core/table.hpp"
#include "cavistat/physics/power_network.hpp"

namespace cavistat::balanced {

std::span<const Path> SteadyState::paths_of(std::size_t cavity) const {
  return std::ranges::equal_range(paths, cavity, {}, &Path::cavity);
}

double SteadyState::total_m2(std::size_t cavity, std::string_view kind) const {
  double sum_m2 = 0;
  for (const Path& path : paths_of(cavity)) {
    if (kind.empty() || path.kind == kind) sum_m2 += path.cross_section_m2;
  }
  return sum_m2;
}

SceneSolver::SceneSolver(const Scene& scene, std::span<const double> frequencies_hz, const physics::Workers& workers)
    : scene_(scene), frequencies_hz_(frequencies_hz), injected_w_(scene.cavities.size()) {
  for (const Scene::Loss& loss : scene.losses)
    losses_.push_back(loss_cross_sections(scene, loss, frequencies_hz, workers.progress));
  for (std::size_t i = 0; i < scene.apertures.size(); ++i)
    apertures_.push_back(aperture_flow(scene, i, frequencies_hz, workers));
  for (const Scene::Source& source : scene.sources) {
    (source.kind == Scene::Source::Kind::power ? injected_w_.at(source.cavity) : outside_w_m2_) += source.strength;
  }
  const auto is_driven = [](double power_w) { return power_w > 0; };
  if (outside_w_m2_ == 0 && scene.cavities.size() > 1 && std::ranges::count_if(injected_w_, is_driven) == 1) {
    driven_cavity_ = std::ranges::find_if(injected_w_, is_driven) - injected_w_.begin();
  }
}

std::string SceneSolver::shielding_reference() const {
  if (driven_cavity_) return fmt::format("the field in '{}'", scene_.cavities[*driven_cavity_].name);
  if (std::ranges::all_of(scene_.apertures, [](const auto& each) { return each.other_cavity.has_value(); })) return {};
  return outside_w_m2_ > 0 ? "the sources outside" : "a diffuse field outside";
}

SteadyState SceneSolver::solve(std::size_t frequency) const {
  const std::size_t cavities = scene_.cavities.size();
  physics::PowerNetwork network(cavities);
  for (std::size_t i = 0; i < losses_.size(); ++i) network.add_loss(scene_.losses[i].cavity, losses_[i][frequency].m2);
  std::vector<double> inputs_w = injected_w_;
  std::vector<double> from_unit_field_w(cavities);
  for (std::size_t i = 0; i < apertures_.size(); ++i) {
    const Scene::Aperture& aperture = scene_.apertures[i];
    const double cross_section_m2 = apertures_[i].cross_sections[frequency].m2;
    if (aperture.other_cavity) {
      network.add_coupling(aperture.cavity, *aperture.other_cavity, cross_section_m2);
      continue;
    }
    network.add_loss(aperture.cavity, cross_section_m2);
    inputs_w[aperture.cavity] += apertures_[i].incoming_w[frequency];
    from_unit_field_w[aperture.cavity] +=
        outside_w_m2_ > 0 ? apertures_[i].incoming_w[frequency] / outside_w_m2_ : cross_section_m2;
  }
  if (const auto lossless = network.lossless_cavity()) {
    const Scene::Cavity& cavity = scene_.cavities[*lossless];
    throw InputError(
        scene_.file, cavity.line,
        fmt::format("cavity '{}' has no loss at {}, so its field would grow without end; give it conductivity or tau, "
                    "an antenna, an absorber, or an aperture that leads to a loss",
                    cavity.name, format_quantity(frequencies_hz_[frequency], Unit::hertz)));
  }

  SteadyState state;
  state.densities_w_m2 = network.power_densities_w_m2(inputs_w);
  const std::vector<double> shielded_w_m2 =
      driven_cavity_ ? state.densities_w_m2 : network.power_densities_w_m2(from_unit_field_w);
  state.paths = paths(frequency, state.densities_w_m2, false);
  const std::vector<Path> in_unit_field = paths(frequency, shielded_w_m2, true);
  for (std::size_t i = 0; i < state.paths.size(); ++i) {
    Path& path = state.paths[i];
    const bool reached = state.densities_w_m2[path.cavity] > 0;
    const double density_w_m2 = (reached ? state.densities_w_m2 : shielded_w_m2)[path.cavity];
    const double net_w = (reached ? path : in_unit_field[i]).net_power_w;
    // A neighbour that takes more than it gives only hands back what it was given.
    if (path.loss != nullptr || !(density_w_m2 > 0) || (path.neighbour && net_w > 0)) continue;
    path.share_of_supply = (path.cross_section_m2 - net_w / density_w_m2) / state.total_m2(path.cavity);
  }
  const double reference_w_m2 = driven_cavity_ ? state.densities_w_m2[*driven_cavity_] : 1;
  for (const double density_w_m2 : shielded_w_m2) {
    state.shielding_db.push_back(density_w_m2 > 0 ? 10 * std::log10(reference_w_m2 / density_w_m2) : no_value);
  }
  return state;
}

std::vector<Path> SceneSolver::paths(std::size_t frequency, const std::vector<double>& densities_w_m2,
                                     bool from_unit_field) const {
  constexpr std::array kinds{"wall", "antenna", "absorber", "measured"};
  std::vector<Path> found;
  for (std::size_t i = 0; i < losses_.size(); ++i) {
    const Scene::Loss& loss = scene_.losses[i];
    const auto [cross_section_m2, doubt] = losses_[i][frequency];
    found.push_back({loss.cavity, kinds.at(static_cast<std::size_t>(loss.kind)), loss.name, cross_section_m2,
                     cross_section_m2 * densities_w_m2[loss.cavity], doubt, &loss});
  }
  for (std::size_t i = 0; i < apertures_.size(); ++i) {
    const Scene::Aperture& aperture = scene_.apertures[i];
    const auto [cross_section_m2, doubt] = apertures_[i].cross_sections[frequency];
    const double from_outside_w = from_unit_field ? cross_section_m2 : apertures_[i].incoming_w[frequency];
    const double incoming_w =
        aperture.other_cavity ? cross_section_m2 * densities_w_m2[*aperture.other_cavity] : from_outside_w;
    const double net_w = cross_section_m2 * densities_w_m2[aperture.cavity] - incoming_w;
    found.push_back(
        {aperture.cavity, "aperture", aperture.name, cross_section_m2, net_w, doubt, nullptr, aperture.other_cavity});
    if (aperture.other_cavity)
      found.push_back({*aperture.other_cavity, "aperture", aperture.name, cross_section_m2, -net_w, doubt, nullptr,
                       aperture.cavity});
  }
  sort_by(found, &Path::cavity);
  return found;
}

}  // namespace cavistat::balanced
