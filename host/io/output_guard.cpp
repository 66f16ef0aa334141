#include "cavistat/io/output_guard.hpp"

#include <fmt/core.h>
#include <fnmatch.h>
#include <sys/stat.h>

#include <algorithm>
#include <system_error>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/io/batch/find_runs.hpp"
#include "cavistat/io/batch/ledger.hpp"
#include "cavistat/io/formats/endings.hpp"
#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/sources/disk_file.hpp"
#include "cavistat/io/store/run_store.hpp"

namespace cavistat::io {
namespace {

namespace fs = std::filesystem;

/// Empty if there is no such file.
std::string inode_of(const fs::path& path) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 ? fmt::format("{}:{}", status.st_dev, status.st_ino) : "";
}

/// Of a file that has yet to be made: that of its folder, and its name there.
std::string identity_of_file(const fs::path& path) {
  if (std::string inode = inode_of(path); !inode.empty()) return inode;
  const fs::path file = behind_links(fs::absolute(path));
  if (!file.has_relative_path()) return file.string();
  const std::string folder = identity_of_file(file.parent_path());
  return file.has_filename() && file.filename() != "." ? folder + "/" + file.filename().string() : folder;
}

/// A damaged sweep or store counts too, and so does one that --include leaves out.
bool holds_measurements(const std::string& file, const ReadOptions& reading) {
  const FileKind kind = kind_of(file);
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored) || fs::is_empty(file, ignored) || Ledger::is_result(file)) return false;
  if (kind == FileKind::touchstone || kind == FileKind::citi || kind == FileKind::archive) return true;
  if (kind == FileKind::other && fnmatch(reading.include.c_str(), fs::path(file).filename().c_str(), FNM_CASEFOLD) != 0)
    return false;
  try {
    if (kind == FileKind::store) {
      ReadOptions options;
      options.choice.magnitude_suffices = true;
      open_store(file, options);
    } else {
      std::string buffer;
      parse_sweep_file(read_whole_file(file, buffer), {file, reading.layout, {s21}, s21});
    }
  } catch (const NotASweep& stray) {
    return stray.kind() == NotASweep::Kind::suspect;
  } catch (const NoSweeps&) {
    return false;
  } catch (const Error&) {
    return true;
  }
  return true;
}

[[noreturn]] void refuse_input(const std::string& output, const fs::path& input) {
  throw UsageError(fmt::format("{} would replace the input {}; name another file", output, input.string()));
}

}  // namespace

void OutputGuard::add_output(const std::string& flag, const fs::path& path, bool is_store) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (fs::is_character_file(status)) return;  // /dev/null or a terminal loses nothing
  const Output output{flag + (flag.empty() ? "" : " ") + path.string(), identity_of_file(path), is_store,
                      fs::exists(status), fs::is_regular_file(status) && !Ledger::is_result(behind_links(path))};
  const auto other = std::ranges::find(outputs_, output.identity, &Output::identity);
  if (other != outputs_.end()) {
    throw UsageError(fmt::format("{} names the same file as {}; give each its own", output.label, other->label));
  }
  outputs_.push_back(output);
}

bool OutputGuard::replaces_nothing() const { return std::ranges::none_of(outputs_, &Output::exists); }

const OutputGuard::Output* OutputGuard::output_at(const fs::path& path) const {
  const auto found = std::ranges::find(outputs_, inode_of(path), &Output::identity);
  return found == outputs_.end() ? nullptr : &*found;
}

void OutputGuard::check_file(const fs::path& path) const {
  if (const Output* output = output_at(path)) refuse_input(output->label, path);
}

/// With an `ending`, only such files count.
void OutputGuard::check_folder(const fs::path& folder, const std::string& ending) const {
  std::error_code error;  // reading the folder will say why
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().string();
    const Output* output = ending.empty() || ending_of(name) == ending ? output_at(name) : nullptr;
    if (output == nullptr || (output->is_store && kind_of(name) == FileKind::store)) continue;
    if (holds_measurements(name, reading_)) refuse_input(output->label, name);
  }
}

void OutputGuard::check_input(const fs::path& path) const {
  if (replaces_nothing()) return;
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) return check_folder(path);
  for (fs::path outer = path; outer.has_relative_path(); outer = outer.parent_path()) {
    if (fs::is_regular_file(outer, ignored)) return check_file(outer);
  }
}

void OutputGuard::check_runs_under(const fs::path& root) const {
  std::error_code ignored;
  // A batch that is repeated replaces only its own tables, and need not search the archive twice.
  if (std::ranges::none_of(outputs_, &Output::may_be_run) || !fs::exists(root, ignored)) return;
  for (const Place& place : find_places(root, reading_.include)) {
    if (place.kind != Place::Kind::left_out) check_input(place.path);
  }
}

void OutputGuard::check_inputs_of(const Table& table) const {
  if (replaces_nothing()) return;
  for (const std::string& input : table.inputs) {
    if (table.name == "batch") check_runs_under(input);
    check_input(input);
    // A run of several files goes by the name "FIRST and 11 more". The rest are taken to be the sweeps like it, beside
    // it.
    const std::size_t rest = input.rfind(" and ");
    if (rest == std::string::npos || !input.ends_with(" more")) continue;
    const fs::path first = input.substr(0, rest);
    check_input(first);
    if (table.name != "convert" && !ending_of(first.string()).empty()) {
      check_folder(first.has_parent_path() ? first.parent_path() : ".", ending_of(first.string()));
    }
  }
}

void check_spares_inputs(const Table& table, const fs::path& path) {
  OutputGuard guard;
  guard.add_output("", path);
  guard.check_inputs_of(table);
}

}  // namespace cavistat::io
