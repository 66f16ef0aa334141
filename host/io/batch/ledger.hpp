// What a batch has done so far: a file for each run, in a hidden folder of the output. The format is private.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>

#include "cavistat/core/file_lock.hpp"

namespace cavistat::io {

struct Record {
  std::string stamp;   ///< digests of the analysis, and of the settings with the inputs' sizes and times
  std::string status;  ///< of a run: "ok", "failed", "not_a_run" or "passed_over"
  std::string error;
  std::string warnings;
  std::string notes;
  std::string content;  ///< of a run, its table as CSV; of an archive, its runs' keys, each ended by a zero byte
};

/// A short text that changes with `text`.
std::string digest(const std::string& text);

/// Any number of threads and ranks may use one at a time.
class Ledger {
 public:
  /// Touches nothing.
  explicit Ledger(const std::filesystem::path& output);

  /// The tables that a batch writes in its output folder.
  static constexpr std::array table_names{"results.csv", "runs.csv"};

  static bool is_in(const std::filesystem::path& folder);
  /// Whether a file is a table that a batch wrote.
  static bool is_result(const std::filesystem::path& file);

  [[nodiscard]] const std::filesystem::path& output() const { return output_; }
  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }

  /// Makes the folders, keeps other batches out, and removes the half-written files of one that was killed. For one
  /// rank to call.
  void take_charge();

  /// Nothing if there is no record or a damaged one.
  [[nodiscard]] std::optional<Record> load(const std::string& key) const;
  /// It appears whole or not at all.
  void save(const std::string& key, const Record& record) const;

 private:
  std::filesystem::path output_;
  std::filesystem::path folder_;
  std::optional<FileLock> lock_;
};

}  // namespace cavistat::io
