// The flags that the Monte Carlo commands share.
#pragma once

#include "cavistat/analysis/ensemble.hpp"
#include "cavistat/commands/command.hpp"

namespace cavistat::commands {

std::vector<Flag> ensemble_flags();
EnsembleSettings ensemble_settings(const Arguments& arguments, const Context& context);

/// From --method, which may be "auto" or one of `allowed`.
EnsembleMethod ensemble_method(const Arguments& arguments, const std::vector<EnsembleMethod>& allowed);

/// For Command::flags_in_use: leaves out --method if its value is meant for another command.
std::vector<Flag> without_foreign_method(std::vector<Flag> flags, const Arguments& arguments);

/// A count whose range the analysis checks.
std::optional<int> small_count(const Arguments& arguments, const std::string& flag);

/// The command, set to run on every MPI rank.
Command shared_among_ranks(Command command);

}  // namespace cavistat::commands
