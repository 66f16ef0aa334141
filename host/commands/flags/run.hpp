// The reader flags of every command that opens a run.
#pragma once

#include "cavistat/commands/command.hpp"

namespace cavistat::commands {

std::vector<Flag> run_flags();
ReadOptions read_options(const Arguments& arguments);

/// Of a --param that may name several: "S21,S11". Empty if it was not given.
std::vector<Parameter> parameter_list(const Arguments& arguments);

}  // namespace cavistat::commands
