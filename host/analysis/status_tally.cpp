#include "cavistat/analysis/status_tally.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cavistat {

void warn_of_statuses(std::span<const StatusAdvice> meanings, Table& table) {
  const std::vector<std::string>& statuses = table.texts("status");
  for (const auto& [status, advice] : meanings) {
    const auto rows = std::ranges::count(statuses, status);
    if (rows > 0)
      table.warnings.push_back(fmt::format("{} in {} of {} rows: {}", status, rows, statuses.size(), advice));
  }
}

}  // namespace cavistat
