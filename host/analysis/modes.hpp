// Finds the resonances in each sweep of a run, and gives their frequencies, Q factors and coupling.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/core/run.hpp"
#include "cavistat/core/table.hpp"

namespace cavistat {

enum class ModeFit {
  complex,  ///< poles in the complex parameter
  power,    ///< Bremner's eq. 7 in its squared magnitude
};

enum class ResonanceType {
  reflection,    ///< dips, at one port
  transmission,  ///< peaks, between two ports
  notch,         ///< dips, in a line that passes the resonator
};

struct FrequencyBand {
  double start_hz = 0;
  double stop_hz = 0;
};

struct ModesSettings {
  std::optional<Parameter> parameter{};  ///< unset: the first of S11, S21, S22, S12 that was measured
  std::optional<ModeFit> fit{};          ///< unset: complex if the run has phase
  std::optional<ResonanceType> type{};   ///< unset: from the parameter and the shape of the resonances
  std::optional<FrequencyBand> band{};
  std::optional<double> delay_s{};  ///< of the cables, for the complex fit; unset: fitted
  double thru_magnitude = 1;        ///< |S21| of the cables alone, for the coupling of transmission resonances
  bool overcoupled = false;         ///< which of the two couplings that fit a dip in power to report
  bool interference = true;         ///< the power fit adds an odd term to a resonance where the data call for one
  bool keep_curve = false;          ///< the detail "curve": the first sweep beside its model

  /// Gives the detail "comparison": the Q of the decay, and the Q that the walls, apertures and antennas predict.
  std::optional<double> volume_m3{};
  std::optional<double> wall_area_m2{};              ///< unset: that of a cube
  double conductivity_s_m = 3.5e7;                   ///< of the walls
  std::vector<std::array<double, 2>> apertures_m{};  ///< the sides of each rectangular aperture
};

/// A row for each resonance at each position, with the details "positions" and "summary".
Table modes(const Run& run, const ModesSettings& settings, Engine& engine);

}  // namespace cavistat
