// A reverberation chamber's validation: how uniform its field is, and what power a field takes.
#pragma once

#include <optional>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/core/readings.hpp"
#include "cavistat/core/table.hpp"
#include "cavistat/core/uniformity_limit.hpp"

namespace cavistat {

struct UniformitySettings {
  UniformityLimit limit = uniformity_presets().front();
  std::optional<double> start_hz{};         ///< of the validation; above ten times this, three locations suffice
  std::optional<Readings> loaded{};         ///< with the device or absorber inside
  std::optional<double> target_v_m{};       ///< the field whose forward power is wanted
  std::optional<double> probe_floor_v_m{};  ///< the least that the probe can read
};

/// One row a frequency, and the detail "locations"; docs/uniformity.md lists the columns.
Table uniformity(const Readings& readings, const UniformitySettings& settings, Engine& engine);

}  // namespace cavistat
