// The flags that describe a simulated run, wherever it is to go.
#pragma once

#include "cavistat/analysis/simulate.hpp"
#include "cavistat/commands/command.hpp"

namespace cavistat::commands {

std::vector<Flag> simulate_flags();
/// The sweep is always set.
SimulateSettings simulate_settings(const Arguments& arguments, const Context& context);

}  // namespace cavistat::commands
