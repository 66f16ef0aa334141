// The flags of `decay`, which the commands built on it share.
#pragma once

#include <functional>

#include "cavistat/analysis/decay.hpp"
#include "cavistat/commands/command.hpp"

namespace cavistat::commands {

/// Without the run itself, the reader flags and --profiles.
std::vector<Flag> decay_flags();
DecaySettings decay_settings(const Arguments& arguments);
/// The one parameter that `decay` needs in memory.
ParameterChoice decay_parameter(const DecaySettings& settings);

/// Gives the run that a flag names.
using OpenRun = std::function<Run(const std::string& flag)>;

/// Calls `analyse` with runs that hold only the one parameter. If none was named and that one shows no decay, calls it
/// again with runs that hold the others too, so that `decay` can pick among them.
Table with_decaying_parameter(const Arguments& arguments, const Context& context, const DecaySettings& settings,
                              const std::function<Table(const OpenRun&)>& analyse);

}  // namespace cavistat::commands
