// The stores that `batch --command convert` writes in its output folder, one for each run.
//
// The user names none of these files, so one is replaced only if the ledger shows that the same run wrote it.
#pragma once

#include <filesystem>
#include <string>

#include "cavistat/core/table.hpp"
#include "cavistat/io/batch/pending_runs.hpp"

namespace cavistat::io {

class StoreFolder {
 public:
  StoreFolder(std::filesystem::path root, const Ledger& ledger) : root_(std::move(root)), ledger_(ledger) {}

  /// Returns one row: store, positions, points, size_bytes. Throws Error if another file is in the way.
  [[nodiscard]] Table convert(const PendingRun& run, const ReadOptions& options) const;

  /// Whether the store of a converted run is as it was written.
  [[nodiscard]] bool has_store_of(const std::string& key) const;
  /// Whether a file is one of these stores, and so no input.
  [[nodiscard]] bool wrote(const std::filesystem::path& file) const { return !writer_of(file).empty(); }

 private:
  [[nodiscard]] std::filesystem::path name_for(const std::string& key) const;
  [[nodiscard]] std::string receipt_key(const std::filesystem::path& file) const;
  /// The key of the run that wrote the file as it is; empty if none did.
  [[nodiscard]] std::string writer_of(const std::filesystem::path& file) const;

  std::filesystem::path root_;
  const Ledger& ledger_;
};

}  // namespace cavistat::io
