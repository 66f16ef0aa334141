#include "cavistat/analysis/doubts.hpp"

#include <fmt/core.h>

namespace cavistat {

std::vector<std::string> statuses_of(std::size_t rows, const std::vector<RowDoubt>& doubts, Table& table) {
  std::vector<std::string> statuses(rows, "ok");
  for (const RowDoubt& doubt : doubts) {
    std::size_t count = 0;
    for (std::size_t row = 0; row < rows; ++row) {
      if (!doubt.applies(row)) continue;
      ++count;
      if (statuses[row] == "ok") statuses[row] = doubt.detail ? doubt.status + doubt.detail(row) : doubt.status;
    }
    if (count == 0) continue;
    const std::string name = doubt.detail ? "" : " (" + doubt.status + ")";
    table.warnings.push_back(fmt::format("in {} of {} rows, {}{}", count, rows, doubt.warning, name));
  }
  return statuses;
}

}  // namespace cavistat
