#include "cavistat/io/write_touchstone.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <fstream>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/file_lock.hpp"

namespace cavistat {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view first_line = "! Written by cavistat";
constexpr std::string_view name_start = "position_";

bool written_here(const fs::directory_entry& entry) {
  if (!entry.is_regular_file() || !entry.path().filename().string().starts_with(name_start)) return false;
  std::string line;
  std::getline(std::ifstream(entry.path()), line);
  return line == first_line;
}

/// Hidden entries are no part of a run, and stay.
std::vector<fs::path> files_of_earlier_run(const fs::path& folder) {
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with('.')) continue;
    if (!written_here(entry)) {
      throw Error(
          fmt::format("cannot write a run to {}: it holds {}, which is no part of a simulated run; name a new "
                      "or empty folder",
                      folder.string(), name));
    }
    files.push_back(entry.path());
  }
  return files;
}

void make_staging_folder(const fs::path& path) {
  if (!fs::create_directory(path)) throw fs::filesystem_error("create", std::make_error_code(std::errc::file_exists));
}

void sync_folder(const fs::path& folder) {
  if (!sync_to_disk(folder)) throw fs::filesystem_error("sync", std::error_code(errno, std::generic_category()));
}

/// Gives the cause if the file could not be written.
std::error_code write_position(const fs::path& path, const std::string& head, const std::vector<double>& frequencies_hz,
                               const std::vector<Band>& bands, std::size_t position) {
  errno = 0;
  std::ofstream file(path, std::ios::binary);
  file << head;
  std::array<char, 512> line{};  // the longest double in fixed notation, and eight floats
  char* const limit = line.data() + line.size() - 1;
  for (std::size_t i = 0; i < frequencies_hz.size() && file; ++i) {
    char* end = std::to_chars(line.data(), limit, frequencies_hz[i], std::chars_format::fixed).ptr;
    for (const Band& band : bands) {
      for (const float part : {band.sweep(position)[i].real(), band.sweep(position)[i].imag()}) {
        *end++ = ' ';
        end = std::to_chars(end, limit, part).ptr;
      }
    }
    *end++ = '\n';
    file.write(line.data(), end - line.data());
  }
  file.close();
  return file && sync_to_disk(path) ? std::error_code()
                                    : std::error_code(errno != 0 ? errno : EIO, std::generic_category());
}

/// Gives the files' names.
std::vector<std::string> write_positions(const Run& run, const fs::path& folder,
                                         const TouchstoneFolderOptions& options) {
  const bool one_port = run.header().parameters == std::vector{s11};
  std::vector<Band> bands;
  for (const Parameter parameter : one_port ? std::vector{s11} : std::vector{s11, s21, s12, s22}) {
    bands.push_back(run.band(parameter, 0, run.points()));
  }
  std::string head = std::string(first_line) + "\n";
  for (const std::string& comment : options.comments) head += "! " + comment + "\n";
  head += "# Hz S RI R 50\n";

  const std::size_t count = run.positions();
  const std::size_t digits = std::max<std::size_t>(3, std::to_string(count).size());
  std::vector<std::string> names;
  for (std::size_t position = 1; position <= count; ++position) {
    names.push_back(fmt::format("{}{:0{}}.s{}p", name_start, position, digits, one_port ? 1 : 2));
  }
  // In rounds, so that progress and failures are dealt with outside the threads.
  const auto round = static_cast<std::size_t>(std::max(options.threads, 1));
  std::vector<std::error_code> failures(round);
  for (std::size_t first = 0; first < count; first += round) {
    const std::size_t end = std::min(first + round, count);
#pragma omp parallel for num_threads(round)
    for (std::size_t position = first; position < end; ++position) {
      failures[position - first] = write_position(folder / names[position], head, run.header().axis, bands, position);
    }
    for (const std::error_code& failure : failures) {
      if (failure) throw fs::filesystem_error("write", failure);
    }
    if (options.progress) options.progress("writing", end, count);
  }
  return names;
}

}  // namespace

std::size_t write_touchstone_folder(const Run& run, const fs::path& folder,
                                    const TouchstoneFolderOptions& options) try {
  if (folder.empty()) throw Error("cannot write a run to a folder with no name");
  if (!fs::exists(folder)) {
    const fs::path target = behind_links(folder.has_filename() ? folder : folder.parent_path());
    if (target.has_parent_path()) fs::create_directories(target.parent_path());
    const Scratch staging(scratch_name(target.parent_path(), target), make_staging_folder);
    write_positions(run, staging.path(), options);
    sync_folder(staging.path());
    {
      const auto deferred = defer_signals();
      fs::rename(staging.path(), target);
    }
    sync_folder(target.parent_path());
    return 0;
  }
  // A folder that exists may be a mount point or someone's working directory, so the files move and it stays.
  const fs::path stand_in = folder / "run";
  const FileLock lock(lock_file_of(stand_in), "another job is writing a run to " + folder.string());
  const std::vector<fs::path> earlier = files_of_earlier_run(folder);
  remove_scratch_of(stand_in);
  const Scratch staging(scratch_name(folder, stand_in), make_staging_folder);
  const std::vector<std::string> names = write_positions(run, staging.path(), options);
  {
    const auto deferred = defer_signals();
    for (const std::string& name : names) inherit_access(staging.path() / name, folder / name);
    for (const fs::path& file : earlier) fs::remove(file);
    for (const std::string& name : names) fs::rename(staging.path() / name, folder / name);
  }
  sync_folder(folder);
  return earlier.size();
} catch (const fs::filesystem_error& failure) {
  throw Error(fmt::format("cannot write a run to {}: {}", folder.string(), failure.code().message()));
}

}  // namespace cavistat
