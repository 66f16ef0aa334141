#include "cavistat/io/formats/endings.hpp"

#include <algorithm>
#include <initializer_list>

#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

std::string_view without_last_ending(std::string_view name) {
  const std::size_t mark = name.find_last_of("./");
  return mark != std::string_view::npos && name[mark] == '.' ? name.substr(0, mark) : name;
}

std::string last_ending(std::string_view name) {
  return lower_case(name.substr(std::min(name.size(), without_last_ending(name).size() + 1)));
}

bool is_among(std::string_view ending, std::initializer_list<std::string_view> endings) {
  return std::ranges::find(endings, ending) != endings.end();
}

}  // namespace

bool is_compressed(std::string_view name) { return is_among(last_ending(name), {"gz", "zst", "bz2", "xz"}); }

std::string ending_of(std::string_view name) {
  return last_ending(is_compressed(name) ? without_last_ending(name) : name);
}

std::string_view stem_of(std::string_view name) {
  return without_last_ending(is_compressed(name) ? without_last_ending(name) : name);
}

std::string name_pattern(std::string_view name) {
  std::string pattern;
  for (const char letter : lower_case(name)) {
    if (!is_digit(letter) || !pattern.ends_with('#')) pattern += is_digit(letter) ? '#' : letter;
  }
  return pattern;
}

FileKind kind_of(std::string_view name) {
  const std::string ending = ending_of(name);
  if (ports_in_ending(name) > 0 || ending == "ts" || ending == "snp") return FileKind::touchstone;
  if (is_among(ending, {"cti", "citi"})) return FileKind::citi;
  if (is_among(ending, {"csv", "tsv", "txt", "dat", "prn", "asc", "npy", "npz", "mat"})) return FileKind::maybe_sweep;
  if (may_be_summary(name)) return FileKind::maybe_sweep;
  if (is_among(ending, {"zip", "tar", "tgz", "tzst", "tbz2", "txz"})) return FileKind::archive;
  if (is_among(ending, {"h5", "hdf5"})) return FileKind::store;
  return FileKind::other;
}

bool may_be_summary(std::string_view name) { return is_among(ending_of(name), {"xlsx", "xlsm", "mdf", "mdif"}); }

std::size_t ports_in_ending(std::string_view name) {
  const std::string ending = ending_of(name);
  if (ending.size() < 3 || ending.find_first_of("syzhg") != 0 || ending.back() != 'p') return 0;
  return to_count(std::string_view(ending).substr(1, ending.size() - 2)).value_or(0);
}

}  // namespace cavistat::io
