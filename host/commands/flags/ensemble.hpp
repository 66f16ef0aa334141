// The flags that the Monte Carlo commands share.
#pragma once

#include "cavistat/analysis/ensemble.hpp"
#include "cavistat/commands/command.hpp"

namespace cavistat::commands {

std::vector<Flag> ensemble_flags();
EnsembleSettings ensemble_settings(const Arguments& arguments, const Context& context);

/// A count whose range the analysis checks.
std::optional<int> small_count(const Arguments& arguments, const std::string& flag);

/// The command, set to run on every MPI rank.
Command shared_among_ranks(Command command);

}  // namespace cavistat::commands
