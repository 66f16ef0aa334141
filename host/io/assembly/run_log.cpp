#include "cavistat/io/assembly/run_log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "cavistat/io/assembly/position_checks.hpp"
#include "cavistat/io/formats/endings.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

std::string position_name(const SourceFile& file, const FileLog& log, std::size_t position) {
  return log.positions == 1 ? std::string(file.base_name()) : fmt::format("{}#{}", file.base_name(), position + 1);
}

/// Each message once, with the first file that gave it.
void gather(const RunFiles& run, const std::vector<FileLog>& logs, std::vector<std::string> FileLog::* messages,
            std::vector<std::string>& gathered) {
  struct Tally {
    std::size_t first_file = 0;
    std::size_t files = 0;
  };
  std::map<std::string_view, Tally> tallies;
  std::vector<std::string_view> order;
  for (std::size_t index = 0; index < logs.size(); ++index) {
    for (const std::string& message : logs[index].*messages) {
      const auto [tally, is_new] = tallies.try_emplace(message, Tally{index});
      ++tally->second.files;
      if (is_new) order.push_back(message);
    }
  }
  for (const std::string_view message : order) {
    const Tally tally = tallies[message];
    const std::string others = tally.files > 1 ? fmt::format(" and {} more", tally.files - 1) : "";
    gathered.push_back(fmt::format("{}{}: {}", run.files[tally.first_file].base_name(), others, message));
  }
}

void judge_strays(const RunFiles& run, const std::vector<FileLog>& logs, RunHeader& header) {
  std::set<std::string> patterns;
  std::set<std::string> endings;
  for (std::size_t index = 0; index < logs.size(); ++index) {
    if (logs[index].stray) continue;
    patterns.insert(name_pattern(run.files[index].base_name()));
    endings.insert(ending_of(run.files[index].name));
  }
  std::vector<std::string> skipped = run.skipped;
  for (std::size_t index = 0; index < logs.size(); ++index) {
    const std::optional<NotASweep>& stray = logs[index].stray;
    if (!stray) continue;
    const SourceFile& file = run.files[index];
    const bool same_ending = endings.contains(ending_of(file.name));
    if (patterns.contains(name_pattern(file.base_name())) ||
        (same_ending && stray->kind() == NotASweep::Kind::suspect)) {
      throw InputError(*stray);
    }
    if (same_ending) header.warnings.push_back(fmt::format("skipped {}, which is no sweep", file.base_name()));
    if (!same_ending) skipped.emplace_back(file.base_name());
  }
  if (!skipped.empty()) header.notes.push_back("skipped " + shortened_list(std::move(skipped)));
}

void notice_doubles(const RunFiles& run, const std::vector<FileLog>& logs, RunHeader& header) {
  std::map<std::string_view, std::size_t> stems;
  std::map<std::size_t, std::pair<std::size_t, std::size_t>> originals;  // by fingerprint: a file, and a position in it
  std::vector<std::string> copies;
  for (std::size_t index = 0; index < logs.size(); ++index) {
    if (logs[index].stray) continue;
    const SourceFile& file = run.files[index];
    const SourceFile& namesake = run.files[stems.try_emplace(stem_of(file.name), index).first->second];
    if (namesake.name != file.name && !ending_of(file.name).empty() && !is_digit(ending_of(file.name).back())) {
      throw InputError(file.name,
                       fmt::format("this may be the same position as {}; choose one kind, as with --include '*.{}'",
                                   namesake.base_name(), ending_of(namesake.name)));
    }
    for (std::size_t position = 0; position < logs[index].fingerprints.size(); ++position) {
      const auto [entry, is_new] = originals.try_emplace(logs[index].fingerprints[position], index, position);
      const auto [other, other_position] = entry->second;
      if (is_new) continue;
      copies.push_back(position_name(file, logs[index], position) + " = " +
                       position_name(run.files[other], logs[other], other_position));
    }
  }
  if (!copies.empty()) header.warnings.push_back(repeated_positions(std::move(copies)));
}

}  // namespace

FileLog::FileLog(const SweepFile& sweep)
    : format(sweep.format), positions(sweep.positions), notes(sweep.notes), warnings(sweep.warnings) {
  const auto trace = std::ranges::find(sweep.traces, true, &Trace::measured);
  const std::size_t points = sweep.axis.size();
  for (std::size_t position = 0; trace != sweep.traces.end() && position < positions; ++position) {
    fingerprints.push_back(fingerprint_of(std::span(trace->values).subspan(position * points, points)));
  }
}

void fail_without_sweeps(const RunFiles& run, const std::vector<FileLog>& logs) {
  std::vector<std::string> passed;
  std::vector<std::size_t> suspects;
  for (std::size_t index = 0; index < logs.size(); ++index) {
    if (logs[index].stray->kind() == NotASweep::Kind::suspect) suspects.push_back(index);
    passed.emplace_back(run.files[index].base_name());
  }
  // One empty note does not make its folder a run.
  if (suspects.size() > 1 || (suspects.size() == 1 && ending_of(run.files[suspects[0]].name) == "csv")) {
    throw InputError(*logs[suspects[0]].stray);
  }
  if (logs.size() == 1 && run.files[0].name == run.name) throw InputError(*logs[0].stray);
  passed.insert(passed.end(), run.skipped.begin(), run.skipped.end());
  if (passed.empty()) throw NoSweeps(run.name, "no sweeps were found: the folder is empty");
  const bool has_folders =
      std::ranges::any_of(run.skipped, [](const std::string& name) { return name.ends_with('/'); });
  throw NoSweeps(run.name, fmt::format("no sweeps were found among {}{}{}", shortened_list(std::move(passed)),
                                       logs.empty() ? "" : fmt::format(" ({})", logs[0].stray->what()),
                                       has_folders ? "; for runs in the folders below, use `cavistat batch`" : ""));
}

void complete_header(const RunFiles& run, const std::vector<FileLog>& logs, RunHeader& header) {
  header.name = run.name;
  judge_strays(run, logs, header);
  notice_doubles(run, logs, header);
  gather(run, logs, &FileLog::notes, header.notes);
  gather(run, logs, &FileLog::warnings, header.warnings);
  std::vector<std::string> formats;
  for (std::size_t index = 0; index < logs.size(); ++index) {
    const FileLog& log = logs[index];
    for (std::size_t position = 0; position < log.positions; ++position) {
      header.positions.push_back(position_name(run.files[index], log, position));
    }
    if (!log.stray && std::ranges::count(formats, log.format) == 0) formats.push_back(log.format);
  }
  header.format = join(formats);
}

}  // namespace cavistat::io
