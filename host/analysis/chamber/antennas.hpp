// The parameters of a run in their roles: the transmission between two antennas, and each one's reflection.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "cavistat/analysis/chamber/parameter_statistics.hpp"

namespace cavistat::stirring {

/// Throws if the run or the setup cannot give frequency-domain figures.
void check_chamber(const Run& run, const ChamberSetup& setup);

/// Antennas count from 0 here.
struct AntennaRoles {
  Parameter chosen;  ///< the parameter that gives Q
  Parameter transmission;
  std::array<Parameter, 2> reflections;
  std::size_t source = 0;  ///< the antenna that `chosen` feeds

  /// Throws as check_chamber() does, or if the run lacks the parameter.
  AntennaRoles(const Run& run, const ChamberSetup& setup);
};

/// "S22 is zero throughout, so it was not measured", or the like.
std::string why_missing(const RunHeader& header, Parameter parameter);

/// The statistics of each role; none for a parameter that was not measured.
struct AntennaStatistics {
  AntennaRoles roles;
  ChamberSetup setup;
  const std::vector<double>& frequencies_hz;
  std::size_t positions = 0;
  bool has_phase = true;
  std::optional<ParameterStatistics> transmission = {};
  std::array<std::optional<ParameterStatistics>, 2> reflections = {};

  [[nodiscard]] const ParameterStatistics& chosen() const {
    return roles.chosen.is_reflection() ? *reflections[roles.source] : *transmission;
  }
};

/// Only the chosen parameter gets the Rayleigh test. `run` must outlive the result.
AntennaStatistics antenna_statistics(const Run& run, const ChamberSetup& setup, const std::vector<PointRange>& pools,
                                     const StatisticsRequest& request, Engine& engine);

/// A reflection that shows the cavity, if the chosen parameter holds only noise.
std::optional<Parameter> parameter_with_signal(const AntennaStatistics& statistics);

/// The settings that both `chamber` and the measured leakage record.
void record_setup(const AntennaStatistics& statistics, Table& table);

}  // namespace cavistat::stirring
