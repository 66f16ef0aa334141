#include "cavistat/commands/batch_job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/io/batch/pending_runs.hpp"
#include "cavistat/io/read_result.hpp"
#include "cavistat/report/text_formats.hpp"

namespace cavistat::commands {
namespace {

namespace fs = std::filesystem;
using Places = std::vector<io::Place>;

/// A spreadsheet would turn "007", "1e3" or "2024-05-01" into a number or a date; as "./007" they stay text.
std::string run_name(std::string key) {
  if (key.ends_with('/')) key.pop_back();
  const bool whole_number =
      key.find_first_not_of("0123456789") == std::string::npos && key[0] != '0' && key.size() < 12;
  const bool numeric =
      key.find_first_not_of("0123456789.,:/-+%eE ") == std::string::npos && key.find_first_of("0123456789") < 2;
  return numeric && !whole_number ? "./" + key : key;
}

void analyse(const BatchJob& job, io::OpenedRun& opened) {
  try {
    Table table = job.analyse(*opened.run);
    table.columns.insert(table.columns.begin(), {"run", "", std::vector(table.rows(), run_name(opened.key))});
    opened.record.status = "ok";
    opened.record.warnings = join(table.warnings, " | ");
    opened.record.notes = join(table.notes, " | ");
    opened.record.content = to_csv(table);
  } catch (const std::exception&) {
    io::record_failure(opened.record);
  }
}

/// Returns how many runs were done already.
std::size_t work_through(const BatchJob& job, const Places& places, const io::Ledger& ledger, Engine& engine) {
  io::PendingRuns pending(places, ledger, job.reading, job.settings, engine.ranks());
  const auto read_ahead = [&] {
    return std::async(engine.threads() > 1 ? std::launch::async : std::launch::deferred,
                      [&] { return pending.next(); });
  };
  auto ahead = read_ahead();
  while (std::optional<io::OpenedRun> opened = ahead.get()) {
    ahead = read_ahead();
    engine.report_progress("runs", opened->place, places.size());
    if (opened->run) analyse(job, *opened);
    ledger.save(opened->key, opened->record);
  }
  return pending.unchanged();
}

std::int64_t count_rows(std::string_view rows) {
  std::int64_t count = 0;
  bool quoted = false;
  for (const char letter : rows) {
    quoted ^= letter == '"';
    count += letter == '\n' && !quoted ? 1 : 0;
  }
  return count;
}

/// Streams the rows into `results`, as those of a large archive need not fit in memory.
Table join_records(const Places& places, const io::Ledger& ledger, AtomicFile& results) {
  std::vector<std::string> names;
  std::vector<std::string> statuses;
  std::vector<std::int64_t> rows;
  std::vector<std::string> errors;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  std::string header;
  for (const io::Place& place : places) {
    for (const std::string& key : io::keys_at(place, ledger)) {
      const std::optional<io::Record> record = ledger.load(key);
      if (!record) throw Error("the result of " + key + " is missing; all ranks must see the same output folder");
      const std::string_view content = record->status == "ok" ? std::string_view(record->content) : "";
      const std::string_view own_header = content.substr(0, content.find('\n') + 1);
      if (header.empty()) results.write(header = own_header);
      if (!content.empty() && own_header != header)
        throw Error("the result of " + key + " has other columns than the rest");
      results.write(content.substr(own_header.size()));
      names.push_back(run_name(key));
      statuses.push_back(record->status);
      rows.push_back(count_rows(content.substr(own_header.size())));
      errors.push_back(record->error);
      warnings.push_back(record->warnings);
      notes.push_back(record->notes);
    }
  }
  if (header.empty()) results.write("run\n");
  Table table("runs");
  table.add("run", "", std::move(names));
  table.add("status", "", std::move(statuses));
  table.add("rows", "", std::move(rows));
  table.add("message", "", std::move(errors));
  table.add("warnings", "", std::move(warnings));
  table.add("notes", "", std::move(notes));
  return table;
}

Table summarise(const BatchJob& job, std::size_t unchanged, const Table& table) {
  const std::vector<std::string>& statuses = table.texts("status");
  const auto count = [&](const char* status) { return static_cast<std::size_t>(std::ranges::count(statuses, status)); };
  if (count("not_a_run") == table.rows()) {
    throw InputError(job.root.string(),
                     "no runs were found" + (table.rows() > 0 ? "; " + table.texts("notes").front() : ""));
  }
  const std::string details = (job.output / "runs.csv").string();
  Table summary("batch");
  std::vector<std::string> passed_over;
  std::size_t doubtful = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string& name = table.texts("run")[row];
    if (statuses[row] == "failed")
      summary.warnings.push_back(fmt::format("{} failed: {}", name, table.texts("message")[row]));
    if (statuses[row] == "not_a_run" && passed_over.size() < 20) passed_over.push_back(name);
    doubtful += table.texts("warnings")[row].empty() ? 0 : 1;
  }
  if (doubtful > 0) summary.warnings.push_back(fmt::format("{} of the runs have warnings: see {}", doubtful, details));
  if (!passed_over.empty()) {
    summary.notes.push_back(fmt::format("no sweeps are in {}{}", join(passed_over),
                                        count("not_a_run") > passed_over.size() ? ", ..." : ""));
  }
  summary.notes.push_back(fmt::format("{} analysed, {} unchanged and skipped, {} failed; results are in {}",
                                      count("ok") - unchanged, unchanged, count("failed"),
                                      (job.output / "results.csv").string()));
  summary.inputs = {job.root.string()};
  return summary;
}

}  // namespace

Table run_batch(const BatchJob& job, Engine& engine) {
  std::error_code ignored;
  if (fs::equivalent(job.root, job.output, ignored))
    throw UsageError("-o must be another folder than ROOT; it may lie inside it");
  const Places places = io::find_places(job.root, job.reading.include);
  if (places.empty()) throw InputError(job.root.string(), "no runs were found: no sweeps, archives or stores");
  Ranks& ranks = engine.ranks();
  io::Ledger ledger(job.output);
  if (ranks.rank() == 0) ledger.take_charge();
  std::string names;
  for (const io::Place& place : places) names += place.name + '\n';
  if (std::ranges::count(ranks.all_gather(io::digest(names)), io::digest(names)) != ranks.size()) {
    throw InputError(job.root.string(), "the ranks do not all see the same runs there");
  }

  std::size_t unchanged = 0;
  for (const std::string& count : ranks.all_gather(std::to_string(work_through(job, places, ledger, engine)))) {
    unchanged += std::stoull(count);
  }
  if (ranks.rank() != 0) return Table("batch");
  AtomicFile results(job.output / "results.csv");
  Table runs = join_records(places, ledger, results);
  Table table = summarise(job, unchanged, runs);
  write_file_atomically(job.output / "runs.csv", to_csv(runs));
  results.commit();
  if (job.return_rows && std::ranges::count(runs.texts("status"), "ok") > 0)
    table.columns = read_result(job.output / "results.csv").columns;
  table.details.push_back(std::move(runs));
  return table;
}

}  // namespace cavistat::commands
