// --config FILE.toml: flags kept in a file.
#pragma once

#include "cavistat/commands/command.hpp"

namespace cavistat::cli {

/// Fills in the flags that `arguments` lacks from the file that --config names, if any. A key is a flag's name without
/// its dashes. Keys under [command] hold for that command, and keys above for each command that has such a flag.
void apply_config_file(const commands::Command& command, const std::vector<commands::Command>& commands,
                       commands::Arguments& arguments);

}  // namespace cavistat::cli
