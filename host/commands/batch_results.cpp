#include "cavistat/commands/batch_results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/io/batch/joined_csv.hpp"
#include "cavistat/io/read_result.hpp"
#include "cavistat/report/text_formats.hpp"

namespace cavistat::commands {
namespace {

/// A spreadsheet would turn "007", "1e3" or "2024-05-01" into a number or a date; as "./007" they stay text.
std::string run_name(std::string key) {
  if (key.ends_with('/')) key.pop_back();
  const bool whole_number =
      key.find_first_not_of("0123456789") == std::string::npos && key[0] != '0' && key.size() < 12;
  const bool numeric =
      key.find_first_not_of("0123456789.,:/-+%eE ") == std::string::npos && key.find_first_of("0123456789") < 2;
  return numeric && !whole_number ? "./" + key : key;
}

std::string csv_with_run(Table table, const std::string& key) {
  table.columns.insert(table.columns.begin(), {"run", "", std::vector(table.rows(), run_name(key))});
  return to_csv(table);
}

/// No path holds a zero byte. An empty `detail` is the run's own table.
std::string key_of_detail(const std::string& key, const std::string& detail) {
  return detail.empty() ? key : key + '\0' + detail;
}

void warn_if_nothing_is_usable(Table& table) {
  if (table.rows() == 0) {
    table.warnings.emplace_back("no usable row: the result is empty");
  } else if (table.find("status") != nullptr && std::ranges::count(table.texts("status"), "ok") == 0) {
    const std::set<std::string> statuses(table.texts("status").begin(), table.texts("status").end());
    table.warnings.push_back("no usable row: each has the status " +
                             join(std::vector(statuses.begin(), statuses.end()), " or "));
  }
}

io::Record finished_record(const io::Ledger& ledger, const std::string& key, const std::string& detail = "") {
  std::optional<io::Record> record = ledger.load(key_of_detail(key, detail));
  if (!record) throw Error("the result of " + key + " is missing; all ranks must see the same output folder");
  return *std::move(record);
}

/// Gives the rows a run at a time, as those of a large archive need not fit in memory.
void join_rows(const std::vector<std::string>& keys, const std::string& detail, const io::Ledger& ledger,
               const std::function<void(std::string_view)>& write) {
  io::JoinedCsv joined;
  for (const std::string& key : keys) joined.announce(finished_record(ledger, key, detail).content);
  write(joined.header());
  for (const std::string& key : keys) write(joined.rows_of(finished_record(ledger, key, detail).content));
}

/// `analysed` gets the keys of the runs that have a result.
Table table_of_runs(const std::vector<io::Place>& places, const io::Ledger& ledger,
                    std::vector<std::string>& analysed) {
  std::vector<std::string> names;
  std::vector<std::string> statuses;
  std::vector<std::int64_t> rows;
  std::vector<std::string> errors;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  for (const io::Place& place : places) {
    for (const std::string& key : io::keys_at(place, ledger)) {
      const io::Record record = place.kind == io::Place::Kind::left_out ? place.why : finished_record(ledger, key);
      if (record.status == "ok") analysed.push_back(key);
      names.push_back(run_name(key));
      statuses.push_back(record.status);
      rows.push_back(record.status == "ok" ? io::count_csv_rows(record.content) : 0);
      errors.push_back(record.error);
      warnings.push_back(record.warnings);
      notes.push_back(record.notes);
    }
  }
  Table table("runs");
  table.add("run", "", std::move(names));
  table.add("status", "", std::move(statuses));
  table.add("rows", "", std::move(rows));
  table.add("message", "", std::move(errors));
  table.add("warnings", "", std::move(warnings));
  table.add("notes", "", std::move(notes));
  return table;
}

void note_some(const char* opening, std::vector<std::string> names, std::vector<std::string>& notes) {
  constexpr std::size_t most_named = 20;
  if (names.size() > most_named) {
    names.resize(most_named);
    names.emplace_back("...");
  }
  if (!names.empty()) notes.push_back(opening + join(names));
}

Table batch_summary(const BatchJob& job, BatchCounts counts, const Table& runs) {
  const std::vector<std::string>& statuses = runs.texts("status");
  const auto count = [&](const char* status) { return static_cast<std::size_t>(std::ranges::count(statuses, status)); };
  Table summary("batch");
  std::vector<std::string> without_sweeps;
  std::vector<std::string> passed_over;
  std::size_t doubtful = 0;
  for (std::size_t row = 0; row < runs.rows(); ++row) {
    const std::string& name = runs.texts("run")[row];
    const std::string& message = runs.texts("message")[row];
    const bool has_warnings = !runs.texts("warnings")[row].empty();
    if (statuses[row] == "failed") {
      summary.warnings.push_back(fmt::format("{} failed: {}", name, message));
    } else if (statuses[row] == "not_a_run") {
      without_sweeps.push_back(name);
    } else if (statuses[row] == "ok") {
      doubtful += has_warnings ? 1 : 0;
    } else if (has_warnings) {
      summary.warnings.push_back(fmt::format("{} was passed over: {}", name, message));
    } else {
      passed_over.push_back(name);
    }
  }
  if (count("ok") + count("failed") == 0) {
    throw InputError(job.root.string(), fmt::format("no runs were found; {}: {}{}", runs.texts("run").front(),
                                                    runs.texts("message").front(), runs.texts("notes").front()));
  }
  if (doubtful > 0) {
    summary.warnings.push_back(
        fmt::format("{} of the runs have warnings: see {}", doubtful, (job.output / "runs.csv").string()));
  }
  note_some("no sweeps are in ", std::move(without_sweeps), summary.notes);
  note_some("passed over, as hidden or seen already: ", std::move(passed_over), summary.notes);
  if (counts.outdated > 0) {
    summary.notes.push_back(fmt::format(
        "{} of the runs had results from another version of cavistat, which were replaced", counts.outdated));
  }
  summary.notes.push_back(fmt::format("{} {}, {} unchanged and skipped, {} failed; results are in {}",
                                      count("ok") - counts.unchanged, job.analyse ? "analysed" : "converted",
                                      counts.unchanged, count("failed"), (job.output / "results.csv").string()));
  summary.inputs = {job.root.string()};
  return summary;
}

}  // namespace

void keep_batch_result(const BatchJob& job, Table table, io::PendingRun& run, const io::Ledger& ledger) {
  for (const std::string& name : job.details) {
    const Table* detail = table.find_detail(name);
    ledger.save(key_of_detail(run.key, name),
                {run.record.stamp, "detail", {}, {}, {}, detail != nullptr ? csv_with_run(*detail, run.key) : ""});
  }
  warn_if_nothing_is_usable(table);
  run.record.status = "ok";
  run.record.warnings = join(table.warnings, " | ");
  run.record.notes = join(table.notes, " | ");
  run.record.content = csv_with_run(std::move(table), run.key);
}

bool has_batch_details(const BatchJob& job, const std::string& key, const io::Ledger& ledger) {
  return std::ranges::all_of(job.details, [&](const std::string& name) {
    const std::optional<io::Record> detail = ledger.load(key_of_detail(key, name));
    return detail && detail->stamp == finished_record(ledger, key).stamp;
  });
}

Table join_batch_results(const BatchJob& job, const std::vector<io::Place>& places, const io::Ledger& ledger,
                         BatchCounts counts) {
  std::vector<std::string> analysed;
  Table runs = table_of_runs(places, ledger, analysed);
  Table table = batch_summary(job, counts, runs);
  AtomicFile results(job.output / "results.csv");
  join_rows(analysed, "", ledger, std::bind_front(&AtomicFile::write, &results));
  write_file_atomically(job.output / "runs.csv", to_csv(runs));
  results.commit();

  const auto joined_table = [&](const std::string& detail) {
    std::string text;
    join_rows(analysed, detail, ledger, [&](std::string_view rows) { text += rows; });
    Table joined(detail);
    if (io::count_csv_rows(text) > 0)
      joined.columns = parse_result(text, (job.output / "results.csv").string()).columns;
    return joined;
  };
  if (job.return_rows) table.columns = joined_table("").columns;
  table.details.push_back(std::move(runs));
  for (const std::string& detail : job.details) table.details.push_back(joined_table(detail));
  return table;
}

}  // namespace cavistat::commands
