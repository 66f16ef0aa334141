// Turns the program's command line into a command and its arguments.
#pragma once

#include <optional>
#include <vector>

#include "cavistat/commands/command.hpp"

namespace cavistat::cli {

struct Invocation {
  const commands::Command* command = nullptr;
  commands::Arguments arguments;
};

/// Gives nothing if it has printed the help or the version. Throws UsageError.
std::optional<Invocation> parse_command_line(const std::vector<commands::Command>& known, int argc,
                                             const char* const* argv);

}  // namespace cavistat::cli
