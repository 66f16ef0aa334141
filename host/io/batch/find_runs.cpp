#include "cavistat/io/batch/find_runs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>
#include <set>

#include "cavistat/core/error.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/io/formats/endings.hpp"
#include "cavistat/io/sources/natural_order.hpp"

namespace cavistat::io {
namespace {

namespace fs = std::filesystem;

/// Left out on purpose.
Record passed_over(std::string reason) { return {{}, "passed_over", std::move(reason), {}, {}, {}}; }

/// Left out because it cannot be looked into.
Record out_of_reach(std::string reason) {
  Record record = passed_over(std::move(reason));
  record.warnings = "any runs in it are missing from the results";
  return record;
}

Record without_sweeps(std::string reason) { return {{}, "not_a_run", {}, {}, std::move(reason), {}}; }

Record without_candidates(std::vector<std::string> names, const std::string& include) {
  constexpr std::size_t most_named = 3;
  const std::size_t more = names.size() - std::min(names.size(), most_named);
  names.resize(names.size() - more);
  return without_sweeps(fmt::format("no file {}: {}{}",
                                    include.empty() ? "has the ending of a sweep" : "matches --include", join(names),
                                    more > 0 ? fmt::format(" and {} more", more) : ""));
}

bool is_foreign_archive(const std::string& name) {
  const std::string ending = ending_of(name);
  return ending == "7z" || ending == "rar" || ending == "zipx";
}

/// macOS puts a file "._NAME" beside each real one.
bool may_hold_runs(const std::string& base) {
  const FileKind kind = kind_of(base);
  return (kind == FileKind::store || kind == FileKind::archive || is_foreign_archive(base)) && !base.starts_with("._");
}

/// A batch's ledger, or the scratch files and locks of any job.
bool is_our_own(const std::string& base) { return base.starts_with(".cavistat-") || base.ends_with(".cavistat-lock"); }

class Walk {
 public:
  Walk(const std::string& include, const fs::path& output) : include_(include), output_(output) {}

  std::vector<Place> from(const fs::path& root) && {
    // Links wait until last, so that a folder goes by its own name if it has one under the root.
    if (fs::is_directory(root)) {
      for (links_.push_back({".", root}); !links_.empty(); links_.pop_front()) visit(links_.front());
    } else if (may_hold_runs(root.filename().string())) {
      add_container({root.filename().string(), root});
    }
    return std::move(places_);
  }

 private:
  void leave_out(const Place& place, Record why) {
    places_.push_back({place.name, place.path, Place::Kind::left_out, std::move(why)});
  }

  void add_container(Place place) {
    const std::string base = place.path.filename().string();
    if (is_foreign_archive(base))
      return leave_out(place, out_of_reach("only zip and tar archives are read; unpack it"));
    place.kind = kind_of(base) == FileKind::store ? Place::Kind::store : Place::Kind::archive;
    places_.push_back(std::move(place));
  }

  /// Returns false for a plain file that has no row of its own.
  bool sort_in(const Place& entry) {
    const std::string base = entry.path.filename().string();
    std::error_code ignored;
    const bool is_folder = fs::is_directory(entry.path, ignored);
    if (base.starts_with('.')) {
      if (!is_our_own(base) && (is_folder || may_hold_runs(base))) leave_out(entry, passed_over("it is hidden"));
    } else if (is_folder && fs::is_symlink(entry.path, ignored)) {
      links_.push_back(entry);
    } else if (is_folder) {
      visit(entry);
    } else if (may_hold_runs(base)) {
      add_container(entry);
    } else if (kind_of(base) == FileKind::other && !fs::exists(entry.path, ignored)) {
      leave_out(entry, out_of_reach("it is a link that leads nowhere"));
    } else {
      return false;
    }
    return true;
  }

  void visit(const Place& folder) {
    std::vector<fs::path> entries;
    bool is_place = true;
    try {
      const auto [first, is_new] = visited_.emplace(fs::canonical(folder.path), folder.name);
      if (!is_new) return leave_out(folder, passed_over(fmt::format("it is the same folder as '{}'", first->second)));
      entries.assign(fs::directory_iterator(folder.path), {});
      is_place = !files_of_place(folder.path, include_).files.empty();
    } catch (const std::runtime_error&) {
      entries.clear();
    }
    std::ranges::sort(entries);
    std::vector<std::string> unread;
    for (const fs::path& entry : entries) {
      const std::string base = entry.filename().string();
      if (!sort_in({folder.name == "." ? base : folder.name + "/" + base, entry})) unread.push_back(base);
    }
    std::error_code ignored;
    if (is_place) {
      places_.push_back(folder);
    } else if (!unread.empty() && !fs::equivalent(folder.path, output_, ignored)) {
      const bool only_results =
          std::ranges::all_of(unread, [&](const std::string& base) { return Ledger::is_result(folder.path / base); });
      std::erase_if(unread, [&](const std::string& base) { return Ledger::is_result(folder.path / base); });
      leave_out(folder, only_results ? without_sweeps("it holds the results of a batch")
                                     : without_candidates(std::move(unread), include_));
    }
  }

  const std::string& include_;
  const fs::path& output_;
  std::vector<Place> places_;
  std::deque<Place> links_;
  std::map<fs::path, std::string> visited_;
};

/// The outermost hidden folder on a path in an archive, or nothing. macOS hides its own under a name without a dot.
std::string hidden_part(const std::string& folder) {
  fs::path outer;
  for (const fs::path& part : fs::path(folder)) {
    outer /= part;
    if ((part != "." && part != ".." && part.string().starts_with('.')) || part == "__MACOSX") return outer.string();
  }
  return "";
}

}  // namespace

std::vector<Place> find_places(const fs::path& root, const std::string& include, const fs::path& output) {
  std::error_code error;
  static_cast<void>(fs::status(root, error));
  if (error) throw InputError(root.string(), error.message());
  std::vector<Place> places = Walk(include, output).from(root);
  std::ranges::sort(places, naturally_before, &Place::name);
  return places;
}

RunFiles files_of_place(const fs::path& folder, const std::string& include) {
  RunFiles run = files_in_folder(folder, include);
  const bool was_output = Ledger::is_in(folder);
  std::erase_if(run.files, [&](const SourceFile& file) { return was_output && Ledger::is_result(file.name); });
  std::erase_if(run.skipped, [&](const std::string& base) {
    return is_our_own(base) || (was_output && Ledger::is_result(folder / base));
  });
  return run;
}

std::vector<PackedPlace> places_in_archive(const Place& archive, const std::string& include) {
  const auto name_of = [&](const std::string& path) { return path.empty() ? archive.name : archive.name + "/" + path; };
  std::vector<PackedPlace> places;
  std::set<std::string> hidden;
  for (auto& [folder, files] : files_in_archive(std::make_shared<Archive>(archive.path), include)) {
    if (const std::string outer = hidden_part(folder); !outer.empty()) {
      if (hidden.insert(outer).second) places.push_back({name_of(outer), {}, passed_over("it is hidden")});
      continue;
    }
    std::vector<std::string> unread;
    for (const std::string& base : files.skipped) {
      if (may_hold_runs(base)) {
        places.push_back({name_of((fs::path(folder) / base).string()),
                          {},
                          out_of_reach("a store or an archive inside an archive is not read; unpack " + archive.name)});
      } else if (!base.starts_with('.')) {
        unread.push_back(base);
      }
    }
    if (!files.files.empty()) {
      places.push_back({name_of(folder), std::move(files)});
    } else if (!unread.empty()) {
      places.push_back({name_of(folder), {}, without_candidates(std::move(unread), include)});
    }
  }
  if (places.empty())
    places.push_back({archive.name, {}, without_sweeps("the archive is empty, or all in it is hidden")});
  return places;
}

}  // namespace cavistat::io
