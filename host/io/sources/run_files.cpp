#include "cavistat/io/sources/run_files.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <iterator>
#include <set>

#include "cavistat/core/text.hpp"
#include "cavistat/io/formats/endings.hpp"
#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/sources/disk_file.hpp"
#include "cavistat/io/sources/natural_order.hpp"

namespace cavistat::io {
namespace {

namespace fs = std::filesystem;

bool is_certain_sweep(const SourceFile& file) {
  const FileKind kind = kind_of(file.name);
  return kind == FileKind::touchstone || kind == FileKind::citi;
}

void admit(SourceFile file, const std::string& include, RunFiles& run) {
  const std::string base(file.base_name());
  // macOS and Office keep their own data in hidden files that have the ending of the real one.
  const bool hidden = base.starts_with('.') || base.starts_with("~$");
  const bool candidate = include.empty() ? is_certain_sweep(file) || kind_of(base) == FileKind::maybe_sweep
                                         : fnmatch(include.c_str(), base.c_str(), FNM_CASEFOLD) == 0;
  if (candidate && !hidden) {
    run.files.push_back(std::move(file));
  } else {
    run.skipped.push_back(base);
  }
}

/// Beside as many other sweeps or more, a workbook or an MDIF file is a position only if it is numbered as they are.
void pass_over_summaries(RunFiles& run) {
  if (std::ranges::none_of(run.files, may_be_summary, &SourceFile::name)) return;
  std::set<std::string, std::less<>> stems;
  std::set<std::string> patterns;
  std::size_t summaries = 0;
  for (const SourceFile& file : run.files) {
    summaries += may_be_summary(file.name) ? 1 : 0;
    if (may_be_summary(file.name) || ending_of(file.name) == "txt") continue;
    stems.emplace(stem_of(file.name));
    patterns.insert(name_pattern(stem_of(file.name)));
  }
  // One text file is a note, and several are sweeps.
  const auto texts = std::ranges::count(run.files, "txt", [](const SourceFile& file) { return ending_of(file.name); });
  if (summaries > std::max<std::size_t>(stems.size(), texts > 1 ? texts : 0)) return;
  std::erase_if(run.files, [&](const SourceFile& file) {
    const std::string_view stem = stem_of(file.name);
    const bool summary = may_be_summary(file.name) && (stems.contains(stem) || !patterns.contains(name_pattern(stem)));
    if (summary) run.skipped.push_back(std::string(file.base_name()) + " (it lies beside other sweeps)");
    return summary;
  });
}

/// Sorts, and drops the second copy of a sweep that an instrument saved both as Touchstone and in another format.
void finish(RunFiles& run) {
  std::set<std::string, std::less<>> touchstone_stems;
  for (const SourceFile& file : run.files) {
    if (kind_of(file.name) == FileKind::touchstone) touchstone_stems.emplace(stem_of(file.name));
  }
  std::erase_if(run.files, [&](const SourceFile& file) {
    const bool copy = kind_of(file.name) != FileKind::touchstone && touchstone_stems.contains(stem_of(file.name));
    if (copy) run.skipped.push_back(std::string(file.base_name()) + " (a Touchstone file has its name)");
    return copy;
  });
  std::ranges::stable_sort(run.files, naturally_before, &SourceFile::name);
  std::ranges::sort(run.skipped, naturally_before);
}

bool holds_sweeps(const RunFiles& run, const FileLayout& layout) {
  std::string buffer;
  const auto is_sweep = [&](const SourceFile& file) {
    try {
      parse_sweep_file(file.read(buffer), {file.name, layout, {s21}, s21});
    } catch (const NotASweep&) {
      return false;
    } catch (const InputError&) {
      return true;  // a broken one
    }
    return true;
  };
  return std::ranges::any_of(run.files, is_certain_sweep) || std::ranges::any_of(run.files, is_sweep);
}

/// The one run at or below `inside`.
RunFiles run_in_archive(const fs::path& path, const std::string& inside, const ReadOptions& options) {
  std::map<std::string, RunFiles> folders = files_in_archive(std::make_shared<Archive>(path), options.include);
  const std::string name = inside.empty() ? path.string() : (path / inside).string();
  for (const auto& [folder, run] : folders) {
    const auto file = std::ranges::find(run.files, name, &SourceFile::name);
    if (file != run.files.end()) return {name, {*file}, {}};
  }
  std::erase_if(folders,
                [&](const auto& entry) { return !inside.empty() && !(entry.first + "/").starts_with(inside + "/"); });
  if (folders.empty())
    throw InputError(name, inside.empty() ? "the archive is empty" : "the archive has no such folder");
  std::vector<std::string> runs;
  for (const auto& [folder, run] : folders) {
    if (!run.files.empty() && (folders.size() == 1 || holds_sweeps(run, options.layout))) runs.push_back(folder);
  }
  if (runs.size() > 1 && runs.front() != inside) {
    const std::size_t count = runs.size();
    runs.resize(std::min<std::size_t>(count, 10));
    throw InputError(name, fmt::format("the archive holds {} runs ({}); name one, as {}, or use `cavistat batch`",
                                       count, join(runs), (path / runs.front()).string()));
  }
  const std::string chosen = runs.empty() ? folders.begin()->first : runs.front();
  RunFiles run = std::move(folders.at(chosen));
  folders.erase(chosen);
  for (const auto& [folder, other] : folders) {
    for (const SourceFile& file : other.files) run.skipped.push_back(file.name.substr(path.string().size() + 1));
    for (const std::string& base : other.skipped) run.skipped.push_back((fs::path(folder) / base).string());
  }
  return run;
}

RunFiles list_path(const fs::path& path, bool alone, const ReadOptions& options) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::is_directory(status)) return files_in_folder(path, options.include);
  for (fs::path outer = path; outer.has_relative_path(); outer = outer.parent_path()) {
    if (kind_of(outer.string()) != FileKind::archive || !fs::is_regular_file(outer)) continue;
    std::string inside = outer == path ? "" : path.lexically_relative(outer).lexically_normal().string();
    if (inside.ends_with('/')) inside.pop_back();
    return run_in_archive(outer, inside == "." ? "" : inside, options);
  }
  if (error) throw InputError(path.string(), error.message());
  if (!alone && kind_of(path.string()) == FileKind::store)
    throw InputError(path.string(), "a store is a whole run; name it alone");
  RunFiles run;
  if (options.include.empty()) {
    run.files.push_back({path.string(), nullptr});
  } else {
    admit({path.string(), nullptr}, options.include, run);
  }
  return run;
}

}  // namespace

std::string_view SourceFile::read(std::string& buffer) const {
  return archive ? archive->read(member, name, buffer) : read_whole_file(name, buffer);
}

std::string RunFiles::stamp() const {
  std::string text;
  for (const SourceFile& file : files) {
    text +=
        fmt::format("{} {}\n", file.base_name(), file_stamp(file.archive ? file.archive->path() : fs::path(file.name)));
  }
  return text + join(skipped, "\n");
}

RunFiles files_in_folder(const fs::path& folder, const std::string& include) {
  RunFiles run{folder.string(), {}, {}};
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    std::error_code ignored;  // a broken link stays a candidate, and fails by name when it is read
    if (entry->is_directory(ignored)) {
      run.skipped.push_back(entry->path().filename().string() + "/");
    } else if (entry->is_other(ignored)) {
      run.skipped.push_back(entry->path().filename().string());
    } else {
      admit({entry->path().string(), nullptr}, include, run);
    }
  }
  if (error) throw InputError(run.name, error.message());
  if (include.empty()) pass_over_summaries(run);
  finish(run);
  return run;
}

std::map<std::string, RunFiles> files_in_archive(const std::shared_ptr<Archive>& archive, const std::string& include) {
  const std::string top = archive->path().string();
  // As when unpacking, the last member of a name counts: `tar --update` appends.
  std::map<std::string_view, std::size_t> latest;
  for (const Archive::Member& member : archive->members()) latest[member.path] = member.index;
  std::map<std::string, RunFiles> folders;
  for (const auto& [path, index] : latest) {
    const std::string folder(path.substr(0, path.find('/') == std::string_view::npos ? 0 : path.rfind('/')));
    admit({fmt::format("{}/{}", top, path), archive, index}, include, folders[folder]);
  }
  for (auto& [folder, run] : folders) {
    run.name = folder.empty() ? top : fmt::format("{}/{}", top, folder);
    if (include.empty()) pass_over_summaries(run);
    finish(run);
  }
  return folders;
}

bool names_a_store(const std::vector<fs::path>& paths) {
  return paths.size() == 1 && kind_of(paths.front().string()) == FileKind::store && fs::is_regular_file(paths.front());
}

RunFiles list_run(const std::vector<fs::path>& paths, const ReadOptions& options) {
  if (paths.empty()) throw UsageError("name a run: a folder, files, an archive or a store");
  RunFiles run;
  run.name = paths.front().string();
  if (paths.size() > 1) run.name += fmt::format(" and {} more", paths.size() - 1);
  for (const fs::path& path : paths) {
    RunFiles part = list_path(path, paths.size() == 1, options);
    std::ranges::move(part.files, std::back_inserter(run.files));
    std::ranges::move(part.skipped, std::back_inserter(run.skipped));
  }
  finish(run);
  return run;
}

}  // namespace cavistat::io
