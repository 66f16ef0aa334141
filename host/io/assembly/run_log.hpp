// What became of each file of a run, and what that adds up to: positions, strays, notes and warnings.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "cavistat/io/formats/sweep_file.hpp"
#include "cavistat/io/sources/run_files.hpp"

namespace cavistat::io {

struct FileLog {
  std::optional<NotASweep> stray;
  std::string format;
  std::size_t positions = 0;
  std::vector<std::size_t> fingerprints;  ///< of each position; none if nothing was measured
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  FileLog() = default;
  explicit FileLog(const SweepFile& sweep);
};

/// For a run in which no file was a sweep. `logs` has an entry for each of `run.files`.
[[noreturn]] void fail_without_sweeps(const RunFiles& run, const std::vector<FileLog>& logs);

/// Adds the name, positions, format and messages. Fails at a stray that looks like a broken sweep.
void complete_header(const RunFiles& run, const std::vector<FileLog>& logs, RunHeader& header);

}  // namespace cavistat::io
