#include "cavistat/analysis/balance/validity.hpp"

#include <algorithm>
#include <cmath>

namespace cavistat::balanced {
namespace {

/// A model's doubt counts where its item carries more than this share of a cavity's loss or of its supply.
constexpr double telling_share = 0.05;

/// Of what black walls would take. Beyond it, Sabine's and Eyring's decay times differ by more than a fifth.
constexpr double most_diffuse_loss = 1.0 / 3;

Finding own_finding(const Scene& scene, std::size_t index, double frequency_hz, const SteadyState& state,
                    double overlap) {
  const Scene::Cavity& cavity = scene.cavities[index];
  const physics::Box box = box_of(cavity);
  const double total_m2 = state.total_m2(index);
  if (frequency_hz < physics::lowest_resonance_hz(box)) return {Doubt::below_resonance, cavity.name};
  if (overlap < 1) return {Doubt::under_moded, cavity.name};
  if (total_m2 > most_diffuse_loss * box.wall_area_m2() / 4) return {Doubt::too_lossy, cavity.name};
  Finding finding;
  for (const Path& path : state.paths_of(index)) {
    // A doubtful measurement may be too low by any amount, so its share says nothing.
    const bool tells = path.doubt == Doubt::doubtful_input || path.cross_section_m2 > telling_share * total_m2 ||
                       path.share_of_supply > telling_share;
    if (tells && path.doubt < finding.doubt) finding = {path.doubt, path.name};
  }
  return finding;
}

}  // namespace

physics::Box box_of(const Scene::Cavity& cavity) {
  const double cube_m = std::cbrt(cavity.volume_m3);
  const auto [width_m, height_m, depth_m] = cavity.dimensions_m.value_or(std::array{cube_m, cube_m, cube_m});
  return {width_m, height_m, depth_m};
}

std::vector<Finding> judge_cavities(const Scene& scene, double frequency_hz, const SteadyState& state,
                                    std::span<const double> overlaps) {
  std::vector<Finding> findings(scene.cavities.size());
  for (std::size_t i = 0; i < findings.size(); ++i)
    findings[i] = own_finding(scene, i, frequency_hz, state, overlaps[i]);
  for (bool spread = true; spread;) {
    spread = false;
    for (const Path& path : state.paths) {
      if (!path.neighbour || path.share_of_supply <= telling_share) continue;
      if (findings[path.cavity].doubt != Doubt::none || findings[*path.neighbour].doubt == Doubt::none) continue;
      findings[path.cavity] = {Doubt::doubtful_neighbour, scene.cavities[*path.neighbour].name};
      spread = true;
    }
  }
  return findings;
}

}  // namespace cavistat::balanced
