#include "cavistat/commands/batch_job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>
#include <sstream>
#include <utility>

#include "cavistat/commands/batch_results.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/io/batch/store_folder.hpp"
#include "cavistat/io/store/run_store.hpp"

namespace cavistat::commands {
namespace {

using Places = std::vector<io::Place>;

/// A run whose files have been read, if they could be.
struct ReadRun {
  io::PendingRun pending;
  std::optional<Run> run;
  std::optional<Table> table;
};

Run open_pending(const io::PendingRun& pending, const ReadOptions& options) {
  return pending.store.empty() ? io::load_run(pending.files, options) : io::open_store(pending.store, options);
}

std::optional<ReadRun> read_next(const BatchJob& job, io::PendingRuns& runs, const io::StoreFolder& stores) {
  std::optional<io::PendingRun> next = runs.next();
  if (!next) return std::nullopt;
  ReadRun read{*std::move(next), std::nullopt, std::nullopt};
  io::PendingRun& pending = read.pending;
  if (!pending.record.status.empty()) return read;
  try {
    if (job.analyse) {
      read.run = open_pending(pending, job.reading);
    } else {
      read.table = stores.convert(pending, job.reading);
    }
  } catch (const std::exception&) {
    io::record_failure(pending.record);
  }
  return read;
}

BatchCounts work_through(const BatchJob& job, const Places& places, const io::Ledger& ledger,
                         const io::StoreFolder& stores, Engine& engine) {
  io::PendingRuns pending(places, ledger, job.reading.include, job.settings, engine.ranks(),
                          [&](const std::string& key) {
                            return job.analyse ? has_batch_details(job, key, ledger) : stores.has_store_of(key);
                          });
  const bool reads_ahead = engine.threads() > 1 && job.analyse;
  const auto read_ahead = [&] {
    return std::async(reads_ahead ? std::launch::async : std::launch::deferred,
                      [&] { return read_next(job, pending, stores); });
  };
  auto ahead = read_ahead();
  while (std::optional<ReadRun> read = ahead.get()) {
    ahead = read_ahead();
    engine.report_progress("runs", read->pending.done, read->pending.total);
    const RunReader reader = [&](const ParameterChoice& choice) {
      if (std::optional<Run> first = std::exchange(read->run, std::nullopt)) return *first;
      if (reads_ahead) ahead.wait();  // an archive serves one thread at a time
      ReadOptions options = job.reading;
      options.choice = choice;
      return open_pending(read->pending, options);
    };
    try {
      if (read->run) read->table = job.analyse(reader);
    } catch (const std::exception&) {
      io::record_failure(read->pending.record);
    }
    if (read->table) keep_batch_result(job, *std::move(read->table), read->pending, ledger);
    ledger.save(read->pending.key, read->pending.record);
  }
  return {pending.unchanged(), pending.outdated()};
}

void require_some_run(const BatchJob& job, const Places& places) {
  if (std::ranges::count(places, io::Place::Kind::left_out, &io::Place::kind) < std::ssize(places)) return;
  if (places.empty()) throw InputError(job.root.string(), "no runs were found: no sweeps, archives or stores");
  const io::Place& first = places.front();
  throw InputError(job.root.string(),
                   fmt::format("no runs were found; {}: {}{}", first.name, first.why.error, first.why.notes));
}

void require_same_places(const BatchJob& job, const Places& places, Ranks& ranks) {
  std::string names;
  for (const io::Place& place : places) names += place.name + '\n';
  if (std::ranges::count(ranks.all_gather(io::digest(names)), io::digest(names)) != ranks.size()) {
    throw InputError(job.root.string(), "the ranks do not all see the same runs there");
  }
}

}  // namespace

Table run_batch(const BatchJob& job, Engine& engine) {
  Ranks& ranks = engine.ranks();
  std::error_code ignored;
  if (std::filesystem::equivalent(job.root, job.output, ignored))
    throw UsageError("-o must be another folder than ROOT; it may lie inside it");
  require_agreement(ranks, job.settings);
  Places places = io::find_places(job.root, job.reading.include, job.output);
  io::Ledger ledger(job.output);
  const io::StoreFolder stores(job.root, ledger);
  if (!job.analyse) {
    std::erase_if(places, [&](const io::Place& place) {
      return place.kind == io::Place::Kind::store && stores.wrote(place.path);
    });
  }
  require_some_run(job, places);
  if (ranks.rank() == 0) ledger.take_charge();
  require_same_places(job, places, ranks);
  if (!io::Ledger::is_in(job.output)) {
    throw Error(fmt::format("rank {} finds no batch in {}; all ranks must see the same output folder", ranks.rank(),
                            job.output.string()));
  }

  const BatchCounts own = work_through(job, places, ledger, stores, engine);
  BatchCounts all;
  for (const std::string& text : ranks.all_gather(fmt::format("{} {}", own.unchanged, own.outdated))) {
    BatchCounts counts;
    std::istringstream(text) >> counts.unchanged >> counts.outdated;
    all = {all.unchanged + counts.unchanged, all.outdated + counts.outdated};
  }
  return ranks.rank() == 0 ? join_batch_results(job, places, ledger, all) : Table("batch");
}

}  // namespace cavistat::commands
