// The flags of `decay`, which the commands built on it share.
#pragma once

#include "cavistat/analysis/decay.hpp"
#include "cavistat/commands/command.hpp"

namespace cavistat::commands {

/// Without the run itself, the reader flags and --profiles.
std::vector<Flag> decay_flags();
DecaySettings decay_settings(const Arguments& arguments);
/// The one parameter that `decay` needs in memory.
ParameterChoice decay_parameter(const DecaySettings& settings);

}  // namespace cavistat::commands
