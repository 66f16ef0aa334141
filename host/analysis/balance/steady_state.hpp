// Solves a scene's network at each frequency.
#pragma once

#include <string_view>

#include "cavistat/analysis/balance/apertures.hpp"

namespace cavistat::balanced {

/// One way by which power leaves a cavity. An aperture between two cavities is one for each.
struct Path {
  std::size_t cavity = 0;
  std::string_view kind;  ///< wall, antenna, absorber, measured or aperture
  std::string_view name;
  double cross_section_m2 = 0;
  double net_power_w = 0;  ///< negative where more comes in than goes out
  Doubt doubt = Doubt::none;
  const Scene::Loss* loss = nullptr;       ///< null for an aperture
  std::optional<std::size_t> neighbour{};  ///< behind an aperture
  /// Of all the power that enters the cavity, from the sources or, if they do not reach it, from a field outside.
  double share_of_supply = 0;
};

struct SteadyState {
  std::vector<Path> paths;             ///< in the order of their cavities
  std::vector<double> densities_w_m2;  ///< of each cavity
  std::vector<double> shielding_db;    ///< of each cavity; no value where nothing reaches it

  [[nodiscard]] std::span<const Path> paths_of(std::size_t cavity) const;
  /// The cross section of a cavity's paths of one kind, or of all if it is empty.
  [[nodiscard]] double total_m2(std::size_t cavity, std::string_view kind = {}) const;
};

class SceneSolver {
 public:
  SceneSolver(const Scene& scene, std::span<const double> frequencies_hz, const physics::Workers& workers);

  /// Throws InputError if power has no way out of a cavity.
  [[nodiscard]] SteadyState solve(std::size_t frequency) const;

  /// What the shielding is measured against; empty if there is none to measure.
  [[nodiscard]] std::string shielding_reference() const;
  [[nodiscard]] const std::vector<ApertureFlow>& apertures() const { return apertures_; }

 private:
  [[nodiscard]] std::vector<Path> paths(std::size_t frequency, const std::vector<double>& densities_w_m2,
                                        bool from_unit_field) const;

  const Scene& scene_;
  std::span<const double> frequencies_hz_;
  std::vector<std::vector<CrossSection>> losses_;
  std::vector<ApertureFlow> apertures_;
  std::vector<double> injected_w_;
  double outside_w_m2_ = 0;
  /// In a scene with no source outside, the only cavity that power is injected into, if it has neighbours.
  std::optional<std::size_t> driven_cavity_;
};

}  // namespace cavistat::balanced
