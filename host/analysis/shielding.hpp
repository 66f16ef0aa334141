// The shielding of a box with a slot against a plane wave, and the voltages that it leaves on a trace inside.
//
// The box is a x b x d along x, y and z from a corner. The slot is in the wall z = 0, with its length along x.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/core/table.hpp"

namespace cavistat {

enum class ShieldingMethod {
  modal,    ///< the moment method with the box's waveguide modes
  line,     ///< a transmission line for each mode (Jeong et al.)
  balance,  ///< the statistical mean
};

/// A straight microstrip whose ground is a plane of constant y, with the substrate on the +y side.
struct TraceSettings {
  std::array<double, 3> from_m{};  ///< on the ground plane
  std::array<double, 3> to_m{};
  double width_m = 0;
  double substrate_m = 0;
  double permittivity = 1;                           ///< relative
  std::optional<std::array<double, 2>> loads_ohm{};  ///< at the start and the end; unset: matched
};

struct ShieldingSettings {
  std::array<double, 3> dimensions_m{};
  std::array<double, 2> slot_m{};                        ///< length and width
  std::optional<std::array<double, 2>> slot_centre_m{};  ///< unset: the middle of the wall
  double thickness_m = 0;                                ///< of the slotted wall
  std::optional<double> conductivity_s_m{};              ///< unset: perfect walls
  std::vector<std::array<double, 3>> points_m{};         ///< empty: the middle of the box
  std::vector<double> frequencies_hz{};

  // At zero angles the wave travels along +z with E along y.
  double field_v_m = 1;
  double incidence_rad = 0;     ///< from the wall's normal
  double azimuth_rad = 0;       ///< of the plane of incidence, from x towards y
  double polarization_rad = 0;  ///< of E, from y towards x, before the wave is tilted

  std::vector<ShieldingMethod> methods{ShieldingMethod::modal};
  std::size_t line_modes = 0;  ///< 0: as many as reach the points
  int refinement = 0;          ///< added to the orders of the slot's basis functions
  std::optional<TraceSettings> trace{};
  /// The most resonances to follow between the steps. Unset: as many as are quick, in a sweep of three frequencies or
  /// more.
  std::optional<std::size_t> searched_resonances{};
};

/// A row for each method, point and frequency, and the detail "minima" if the sweep holds any. Throws UsageError,
/// naming the flag, for a geometry that cannot be.
Table shielding(const ShieldingSettings& settings, Engine& engine);

}  // namespace cavistat
