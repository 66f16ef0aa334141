#include "cavistat/io/batch/joined_csv.hpp"

#include <algorithm>

#include "cavistat/core/text.hpp"

namespace cavistat::io {
namespace {

/// Takes a row off the front of `table`. The cells keep their quotes.
std::vector<std::string_view> take_csv_row(std::string_view& table) {
  std::vector<std::string_view> cells;
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t at = 0; at < table.size(); ++at) {
    quoted ^= table[at] == '"';
    if (quoted || (table[at] != ',' && table[at] != '\n')) continue;
    cells.push_back(table.substr(start, at - start));
    start = at + 1;
    if (table[at] == '\n') break;
  }
  table.remove_prefix(cells.empty() ? table.size() : start);
  return cells;
}

}  // namespace

void JoinedCsv::announce(std::string_view table) {
  auto next = names_.begin();
  for (const std::string_view name : take_csv_row(table)) {
    const auto known = std::ranges::find(names_, name);
    next = (known != names_.end() ? known : names_.emplace(next, name)) + 1;
  }
}

std::string JoinedCsv::header() const { return join(names_, ",") + '\n'; }

std::string JoinedCsv::rows_of(std::string_view table) const {
  const std::vector<std::string_view> own_names = take_csv_row(table);
  if (std::ranges::equal(own_names, names_)) return std::string(table);
  std::vector<std::size_t> sources;
  sources.reserve(names_.size());
  for (const std::string& name : names_) sources.push_back(std::ranges::find(own_names, name) - own_names.begin());
  std::string rows;
  while (!table.empty()) {
    const std::vector<std::string_view> cells = take_csv_row(table);
    for (const std::size_t source : sources) {
      if (source < cells.size()) rows += cells[source];
      rows += ',';
    }
    rows.back() = '\n';
  }
  return rows;
}

std::int64_t count_csv_rows(std::string_view table) {
  std::int64_t count = 0;
  for (take_csv_row(table); !table.empty(); take_csv_row(table)) ++count;
  return count;
}

}  // namespace cavistat::io
