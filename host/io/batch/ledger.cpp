#include "cavistat/io/batch/ledger.hpp"

#include <fmt/core.h>

#include <fstream>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/io/sources/disk_file.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

namespace fs = std::filesystem;

constexpr const char* folder_name = ".cavistat-batch";
constexpr std::array ledger_fields{&Record::stamp,    &Record::status, &Record::error,
                                   &Record::warnings, &Record::notes,  &Record::content};

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

}  // namespace

std::string digest(const std::string& text) { return fmt::format("{:016x}", std::hash<std::string>()(text)); }

Ledger::Ledger(const fs::path& output) : output_(output), folder_(output / folder_name) {}

bool Ledger::is_in(const fs::path& folder) {
  std::error_code ignored;
  return fs::exists(folder / folder_name, ignored);
}

bool Ledger::is_result(const fs::path& file) {
  if (file.extension() != ".csv" || !is_in(file.parent_path())) return false;
  std::string start(4, '\0');
  std::ifstream(file).read(start.data(), std::ssize(start));
  return start == "run," || start == "run\n";
}

void Ledger::take_charge() {
  std::error_code error;
  fs::create_directories(folder_, error);
  if (error) throw Error(fmt::format("cannot write in {}: {}", output_.string(), error.message()));
  lock_.emplace(folder_ / "lock", "another batch is writing to " + output_.string(), FileLock::Afterwards::keep_file);
  // Other jobs may be at work in the output folder, but none in the ledger.
  for (const char* name : table_names) remove_scratch_of(behind_links(output_ / name));
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    if (entry.path().extension() == ".partial") fs::remove(entry);
  }
}

std::optional<Record> Ledger::load(const std::string& key) const {
  const fs::path path = folder_ / digest(key);
  if (!fs::exists(path)) return std::nullopt;
  std::string buffer;
  std::string_view text = read_whole_file(path, buffer);
  const std::string_view checksum = take_line(text);
  if (checksum != digest(key + std::string(text))) return std::nullopt;
  Record record;
  for (const auto field : ledger_fields) {
    const std::size_t length = to_count(take_line(text)).value_or(0);
    record.*field = text.substr(0, length);
    text.remove_prefix((record.*field).size());
  }
  return record;
}

void Ledger::save(const std::string& key, const Record& record) const {
  std::string text;
  for (const auto field : ledger_fields) text += fmt::format("{}\n{}", (record.*field).size(), record.*field);
  write_file_atomically(folder_ / digest(key), digest(key + text) + "\n" + text);
}

}  // namespace cavistat::io
