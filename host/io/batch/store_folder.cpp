#include "cavistat/io/batch/store_folder.hpp"

#include <fmt/core.h>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/io/convert.hpp"
#include "cavistat/io/formats/endings.hpp"

namespace cavistat::io {
namespace {

namespace fs = std::filesystem;

/// Renaming changes neither.
std::string size_and_time(const fs::path& file) {
  std::error_code missing;
  const std::uintmax_t size = fs::file_size(file, missing);
  return missing ? "missing" : fmt::format("{} {}", size, fs::last_write_time(file).time_since_epoch().count());
}

}  // namespace

Table StoreFolder::convert(const PendingRun& run, const ReadOptions& options) const {
  const fs::path name = name_for(run.key);
  const fs::path target = ledger_.output() / name;
  if (fs::exists(fs::symlink_status(target)) && writer_of(target) != run.key) {
    throw Error(target.string() +
                " is in the way: it is not the store that this batch made of this run. Move it, or name another -o");
  }
  // In the ledger, the next batch clears away what a kill leaves.
  const Scratch store(scratch_name(ledger_.folder(), target), [](const fs::path& /*made by the conversion*/) {});
  Table table = run.store.empty() ? convert_to_store(run.files, options, store.path())
                                  : convert_to_store(std::vector{run.store}, options, store.path());
  fs::create_directories(target.parent_path());
  // The receipt fits both the new store and the old, as a kill may come before the move.
  Record receipt;
  receipt.stamp = run.record.stamp + size_and_time(store.path());
  receipt.notes = fmt::format("({})({})", size_and_time(store.path()), size_and_time(target));
  receipt.content = run.key;
  ledger_.save(receipt_key(target), receipt);
  move_into_place(store.path(), target);
  table.columns.insert(table.columns.begin(), {"store", "", std::vector{name.string()}});
  table.add("size_bytes", "", std::vector{static_cast<std::int64_t>(fs::file_size(target))});
  return table;
}

bool StoreFolder::has_store_of(const std::string& key) const {
  const fs::path file = ledger_.output() / name_for(key);
  const std::optional<Record> run = ledger_.load(key);
  const std::optional<Record> receipt = ledger_.load(receipt_key(file));
  return run && receipt && receipt->stamp == run->stamp + size_and_time(file);
}

fs::path StoreFolder::name_for(const std::string& key) const {
  if (key == ".") return fs::canonical(root_).filename().string() + ".h5";
  // A store keeps its name, unless the folder that it came from lies beside it and needs that.
  const std::string stem(stem_of(key));
  const bool keeps_name =
      kind_of(key) == FileKind::store && !fs::exists(root_ / stem) && !fs::is_directory(root_ / key);
  // The names in an archive must not lead out of the output folder.
  fs::path name;
  for (const fs::path& part : fs::path((keeps_name ? stem : key) + ".h5")) name /= part == ".." ? "__" : part;
  return name;
}

std::string StoreFolder::receipt_key(const fs::path& file) const {
  std::error_code ignored;
  return std::string(1, '\0') + fs::relative(file, ledger_.output(), ignored).string();
}

std::string StoreFolder::writer_of(const fs::path& file) const {
  const std::optional<Record> receipt = ledger_.load(receipt_key(file));
  const std::string found = size_and_time(file);
  const bool fits = receipt && found != "missing" && receipt->notes.find("(" + found + ")") != std::string::npos;
  return fits ? receipt->content : "";
}

}  // namespace cavistat::io
