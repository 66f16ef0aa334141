// Shell completion, made from the commands' own data.
#pragma once

#include <string>
#include <vector>

#include "cavistat/commands/command.hpp"

namespace cavistat::cli {

/// For bash, zsh or fish. Throws UsageError for another shell.
std::string completion_script(const std::string& shell, const std::vector<commands::Command>& known);

}  // namespace cavistat::cli
