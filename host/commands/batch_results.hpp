// What a batch keeps of each run's table, and the tables that it makes of them all at the end.
#pragma once

#include "cavistat/commands/batch_job.hpp"
#include "cavistat/io/batch/pending_runs.hpp"

namespace cavistat::commands {

/// Runs that were not analysed for the first time.
struct BatchCounts {
  std::size_t unchanged = 0;
  std::size_t outdated = 0;
};

/// Fills in the run's record, and saves the details that the job asks for. The record is the caller's to save.
void keep_batch_result(const BatchJob& job, Table table, io::PendingRun& run, const io::Ledger& ledger);

/// Whether the ledger has every detail that the job asks for, of a run whose own record is there.
bool has_batch_details(const BatchJob& job, const std::string& key, const io::Ledger& ledger);

/// Writes results.csv and runs.csv from the ledger, and gives the batch's own table.
Table join_batch_results(const BatchJob& job, const std::vector<io::Place>& places, const io::Ledger& ledger,
                         BatchCounts counts);

}  // namespace cavistat::commands
