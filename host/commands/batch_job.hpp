// Applies one command to every run under a folder.
//
// 1. Every rank finds the same places, and takes each n-th.
// 2. While one run is analysed the next is read. Each result goes into the ledger at once.
// 3. Rank 0 joins the ledger's records in a fixed order, so the output does not depend on ranks or interruptions.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/core/run.hpp"
#include "cavistat/io/read_options.hpp"

namespace cavistat::commands {

/// Gives one run. The first call must be for the choice in BatchJob::reading, which has been read ahead. A later one,
/// from a command that finds that it needs other parameters, reads the files again.
using RunReader = std::function<Run(const ParameterChoice&)>;

struct BatchJob {
  std::filesystem::path root;
  std::filesystem::path output;
  ReadOptions reading;
  std::string settings;                            ///< a line for each flag that has a say in the results
  std::function<Table(const RunReader&)> analyse;  ///< unset: each run is converted to a store
  std::vector<std::string> details;                ///< of each run's table, to be joined in memory
  bool return_rows = false;                        ///< as well as write them; memory then grows with the archive
};

/// Writes results.csv and runs.csv. On rank 0 the table has the latter as its detail "runs": run, status, rows,
/// message, warnings, notes.
Table run_batch(const BatchJob& job, Engine& engine);

}  // namespace cavistat::commands
