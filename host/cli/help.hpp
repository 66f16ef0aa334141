// The help and the man page, made from the commands' own data.
#pragma once

#include <string>
#include <vector>

#include "cavistat/commands/command.hpp"

namespace cavistat::cli {

/// The flags of every command, as this one means them.
std::vector<commands::Flag> common_flags_of(const commands::Command& command);

/// `help` and `completion`: words that the program answers itself. They have a summary and nothing to run.
std::vector<commands::Command> helper_commands();

std::string program_help(const std::vector<commands::Command>& known, std::size_t width);
std::string command_help(const commands::Command& command, std::size_t width);

/// cavistat(1), in roff.
std::string man_page(const std::vector<commands::Command>& known);

}  // namespace cavistat::cli
