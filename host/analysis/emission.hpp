// The total power that a device radiates, from what an antenna receives in a validated chamber.
#pragma once

#include <optional>
#include <string>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/core/readings.hpp"
#include "cavistat/core/table.hpp"

namespace cavistat {

struct EmissionSettings {
  double efficiency = 0.75;  ///< of the antenna that transmitted in the validation
  double directivity = 1.7;  ///< of the device
  double distance_m = 3;
  bool from_maximum = false;  ///< use the largest received power of a turn, not the mean
  /// If set, each reading is already the mean, or the largest, of this many independent positions.
  std::optional<double> positions{};

  /// The receiver's noise: readings with the device off, or their mean power.
  std::optional<Readings> noise{};
  std::optional<double> noise_floor_w{};
};

/// `validation` is a result of `uniformity` or of `chamber_transfer`, and `validation_name` names it in messages.
/// One row a frequency; docs/emission.md lists the columns.
Table emission(const Readings& readings, const Table& validation, const std::string& validation_name,
               const EmissionSettings& settings, Engine& engine);

/// What `emission` needs of a validation, from readings of forward and received power alone.
Table chamber_transfer(const Readings& readings);

}  // namespace cavistat
