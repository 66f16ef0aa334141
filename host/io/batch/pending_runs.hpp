// Gives, one after another, the runs of a batch that are this rank's and are not done yet.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cavistat/core/ranks.hpp"
#include "cavistat/io/batch/find_runs.hpp"
#include "cavistat/io/batch/ledger.hpp"
#include "cavistat/io/sources/run_files.hpp"

namespace cavistat::io {

struct PendingRun {
  std::string key;              ///< for the ledger: its path from the root
  Record record;                ///< its stamp; if there is nothing to read, also a status and the reason
  RunFiles files;               ///< what to read,
  std::filesystem::path store;  ///< unless this is set
  std::size_t done = 0;         ///< the runs that this rank has given before it
  std::size_t total = 0;        ///< with those to come, where an archive counts as one until it is opened
};

class PendingRuns {
 public:
  /// `settings` is any text that changes with the flags. `output_is_there(key)` says whether what a finished run wrote
  /// outside the ledger is as it was left.
  PendingRuns(const std::vector<Place>& places, const Ledger& ledger, std::string include, std::string settings,
              const Ranks& ranks, std::function<bool(const std::string&)> output_is_there);

  /// Nothing at the end. Throws only if the ledger cannot be written.
  std::optional<PendingRun> next();

  /// How many runs were done already.
  [[nodiscard]] std::size_t unchanged() const { return unchanged_; }
  /// How many had a result from another version of the analysis.
  [[nodiscard]] std::size_t outdated() const { return outdated_; }

 private:
  void enter(const Place& place);
  void enter_archive(const Place& place);
  [[nodiscard]] std::string stamp_of(const std::string& inputs) const;
  [[nodiscard]] bool is_done(const std::string& key, const std::string& stamp);

  const std::vector<Place>& places_;
  const Ledger& ledger_;
  std::string include_;
  std::string settings_;
  std::function<bool(const std::string&)> output_is_there_;
  std::size_t rank_;
  std::size_t ranks_;
  std::size_t to_deal_;   ///< the places that are not left out
  bool shares_archives_;  ///< with too few places to go round, all ranks open each archive and share the runs in it
  std::size_t next_place_ = 0;
  std::size_t dealt_ = 0;
  std::size_t given_ = 0;
  std::deque<PendingRun> waiting_;
  std::size_t unchanged_ = 0;
  std::size_t outdated_ = 0;
};

/// The keys of the runs at a place that has been worked through, in natural order. A key is the run's name, perhaps
/// with a '/' after it.
std::vector<std::string> keys_at(const Place& place, const Ledger& ledger);

/// Why a run could not be opened or analysed, from the exception that is being handled.
void record_failure(Record& record);

}  // namespace cavistat::io
