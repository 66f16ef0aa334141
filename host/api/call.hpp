// What the C++ and the Python API share: a command that is called, not typed.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "cavistat/api/run_command.hpp"
#include "cavistat/commands/command.hpp"

namespace cavistat::api {

/// Every command with all the flags that a call can give: the common ones too, but for those of a terminal.
std::vector<commands::Command> callable_commands();
commands::Command callable_command(const std::string& name);

/// Checks `flags` and `runs` against the command's own.
commands::Arguments arguments_of(const commands::Command& command, const Flags& flags,
                                 const std::map<std::string, Run>& runs);

/// The result also has the details that a report draws, so that one can be written later.
Table call(const commands::Command& command, const Flags& flags, const std::map<std::string, Run>& runs,
           const Progress& progress);

}  // namespace cavistat::api
