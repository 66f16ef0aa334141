// Keeps a job from writing over its own input, or one of its outputs over another.
//
// Files are compared as the system sees them, so no link, second spelling or second mount hides that two are one.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cavistat/core/table.hpp"
#include "cavistat/io/read_options.hpp"

namespace cavistat::io {

/// Every check throws UsageError that names both files. None changes anything on the disk.
class OutputGuard {
 public:
  /// `reading` says which files of a folder are sweeps.
  explicit OutputGuard(ReadOptions reading = {}) : reading_(std::move(reading)) {}

  /// Throws if it is an output already. `flag` is for messages, and may be empty. A store may replace one that lies
  /// unread in a run's folder, and a result may not.
  void add_output(const std::string& flag, const std::filesystem::path& path, bool is_store = false);

  /// A file, a folder in an archive, or a folder. Of a folder, the files that hold measurements count, so that a result
  /// among them can be made again. A name that is no path is passed over.
  void check_input(const std::filesystem::path& path) const;

  /// As check_input, for every run that `batch` finds under `root`.
  void check_runs_under(const std::filesystem::path& root) const;

  /// As check_input, for everything that a result says that it was made from.
  void check_inputs_of(const Table& table) const;

 private:
  struct Output {
    std::string label;
    std::string identity;
    bool is_store = false;
    bool exists = false;
    bool may_be_run = false;  ///< or part of one: it is a file, and not a table that a batch wrote
  };

  [[nodiscard]] bool replaces_nothing() const;
  [[nodiscard]] const Output* output_at(const std::filesystem::path& path) const;
  void check_file(const std::filesystem::path& path) const;
  void check_folder(const std::filesystem::path& folder, const std::string& ending = "") const;

  ReadOptions reading_;
  std::vector<Output> outputs_;
};

/// Throws UsageError if `path` is one of the files that `table` was made from.
void check_spares_inputs(const Table& table, const std::filesystem::path& path);

}  // namespace cavistat::io
