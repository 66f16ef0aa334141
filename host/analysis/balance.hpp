// The power balance of cavities joined by apertures: Q, modal overlap, field strength and shielding.
#pragma once

#include <vector>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/core/scene.hpp"
#include "cavistat/core/table.hpp"

namespace cavistat {

struct BalanceSettings {
  std::vector<double> frequencies_hz{};  ///< empty: the scene's
  double samples = 12;                ///< independent samples of the field, of which e_max_v_m is the expected largest
  bool scalar_modal_density = false;  ///< Bremner's eq. 2, which is half the electromagnetic density
};

/// A row for each frequency and cavity, and the details "losses" and "antennas" with a row for each of those.
Table balance(const Scene& scene, const BalanceSettings& settings, Engine& engine);

/// The resonances of each cavity that has dimensions, up to the highest frequency.
Table scene_resonances(const Scene& scene, const BalanceSettings& settings);

}  // namespace cavistat
