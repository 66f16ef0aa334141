// Flags that describe the two antennas of a chamber measurement.
#pragma once

#include <array>

#include "cavistat/analysis/chamber.hpp"
#include "cavistat/commands/command.hpp"

namespace cavistat::commands {

/// "0.8" for both antennas, or "0.8,0.7" for each.
std::optional<std::array<double, 2>> antenna_values(const Arguments& arguments, const std::string& flag, Unit unit);

/// --param, --efficiency and --assume-matched: what a frequency-domain Q needs besides the size flags.
std::vector<Flag> antenna_flags();
/// Reads those and the size, which is required.
ChamberSetup chamber_setup(const Arguments& arguments);
ParameterChoice chamber_parameters(const ChamberSetup& setup);

}  // namespace cavistat::commands
