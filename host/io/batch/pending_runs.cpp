#include "cavistat/io/batch/pending_runs.hpp"

#include <algorithm>
#include <exception>

#include "cavistat/core/source_digest.hpp"
#include "cavistat/io/formats/sweep_file.hpp"
#include "cavistat/io/sources/disk_file.hpp"
#include "cavistat/io/sources/natural_order.hpp"

namespace cavistat::io {
namespace {

/// Of the record that lists an archive's runs, or says why it has none.
std::string index_key(const Place& archive) { return archive.name + "/"; }

std::vector<std::string> keys_in(const std::string& index) {
  std::vector<std::string> keys;
  for (std::size_t start = 0; start < index.size(); start += keys.back().size() + 1) keys.emplace_back(&index[start]);
  return keys;
}

std::size_t first_member(const PackedPlace& run) {
  return run.files.files.empty() ? 0 : std::ranges::min(run.files.files, {}, &SourceFile::member).member;
}

}  // namespace

PendingRuns::PendingRuns(const std::vector<Place>& places, const Ledger& ledger, std::string include,
                         std::string settings, const Ranks& ranks,
                         std::function<bool(const std::string&)> output_is_there)
    : places_(places),
      ledger_(ledger),
      include_(std::move(include)),
      settings_(std::move(settings)),
      output_is_there_(std::move(output_is_there)),
      rank_(ranks.rank()),
      ranks_(ranks.size()),
      to_deal_(places.size() - std::ranges::count(places, Place::Kind::left_out, &Place::kind)),
      shares_archives_(to_deal_ < ranks_) {}

std::optional<PendingRun> PendingRuns::next() {
  for (; waiting_.empty(); ++next_place_) {
    if (next_place_ == places_.size()) return std::nullopt;
    const Place& place = places_[next_place_];
    if (place.kind == Place::Kind::left_out) continue;
    const bool is_own = dealt_++ % ranks_ == rank_;
    if (place.kind == Place::Kind::archive && (is_own || shares_archives_)) {
      enter_archive(place);
    } else if (is_own) {
      enter(place);
    }
  }
  PendingRun run = std::move(waiting_.front());
  waiting_.pop_front();
  run.done = given_++;
  run.total = given_ + waiting_.size() + (to_deal_ - dealt_) / ranks_;
  return run;
}

/// It opens with the analysis, so that results from before and after a correction never stand in one table.
std::string PendingRuns::stamp_of(const std::string& inputs) const {
  return std::string(source_digest()) + " " + digest(settings_ + inputs);
}

/// A failure is tried again: its cause may have been a network or a permission.
bool PendingRuns::is_done(const std::string& key, const std::string& stamp) {
  const std::optional<Record> record = ledger_.load(key);
  if (!record || record->status == "failed") return false;
  if (record->status != "ok") return record->stamp == stamp;
  const bool done = record->stamp == stamp && output_is_there_(key);
  unchanged_ += done ? 1 : 0;
  outdated_ += record->stamp.starts_with(source_digest()) ? 0 : 1;
  return done;
}

void PendingRuns::enter(const Place& place) {
  PendingRun run{place.name, {}, {}, place.kind == Place::Kind::store ? place.path : ""};
  try {
    if (run.store.empty()) run.files = files_of_place(place.path, include_);
    run.record.stamp = stamp_of(run.store.empty() ? run.files.stamp() : file_stamp(run.store));
  } catch (const InputError&) {
    record_failure(run.record);
  }
  if (!is_done(run.key, run.record.stamp)) waiting_.push_back(std::move(run));
}

void PendingRuns::enter_archive(const Place& place) {
  const std::string stamp = stamp_of(file_stamp(place.path));
  const bool shared = shares_archives_;
  std::vector<std::string> todo;
  const auto find_todo = [&](const Record& index) {
    const std::vector<std::string> keys = keys_in(index.content);
    for (std::size_t run = shared ? rank_ : 0; run < keys.size(); run += shared ? ranks_ : 1) {
      if (!is_done(keys[run], stamp)) todo.push_back(keys[run]);
    }
  };
  const std::optional<Record> known = ledger_.load(index_key(place));
  const bool indexed = known && known->stamp == stamp && known->status == "ok";
  if (indexed) find_todo(*known);
  if (indexed && todo.empty()) return;  // and it need not be unpacked again

  std::map<std::string, PackedPlace> runs;
  Record index{stamp, "ok", {}, {}, {}, {}};
  try {
    for (PackedPlace& packed : places_in_archive(place, include_)) {
      const std::string key = packed.name;
      if (runs.emplace(key, std::move(packed)).second) index.content += key + '\0';
    }
  } catch (const std::exception&) {
    record_failure(index);
  }
  if (!shared || rank_ == 0 || index.status != "ok") ledger_.save(index_key(place), index);
  if (!indexed) find_todo(index);
  std::erase_if(todo, [&](const std::string& key) { return !runs.contains(key); });
  // In the archive's own order, one pass serves them all.
  std::ranges::sort(todo, {}, [&](const std::string& key) { return first_member(runs.at(key)); });
  for (const std::string& key : todo) {
    PackedPlace& packed = runs.at(key);
    packed.why.stamp = stamp;
    waiting_.push_back({key, std::move(packed.why), std::move(packed.files), {}});
  }
}

std::vector<std::string> keys_at(const Place& place, const Ledger& ledger) {
  if (place.kind != Place::Kind::archive) return {place.name};
  const std::optional<Record> index = ledger.load(index_key(place));
  if (!index || index->status != "ok") return {index_key(place)};
  std::vector<std::string> keys = keys_in(index->content);
  std::ranges::sort(keys, naturally_before);
  return keys;
}

void record_failure(Record& record) {
  record.status = "failed";
  try {
    throw;
  } catch (const NoSweeps& error) {
    record.status = "not_a_run";
    record.notes = error.what();
  } catch (const std::bad_alloc&) {
    record.error = "out of memory; `cavistat convert` makes a store, which is read band by band";
  } catch (const std::exception& error) {
    record.error = error.what();
  }
}

}  // namespace cavistat::io
