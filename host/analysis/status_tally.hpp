// One warning for each status that a result's rows have.
#pragma once

#include <span>
#include <string_view>

#include "cavistat/core/table.hpp"

namespace cavistat {

struct StatusAdvice {
  std::string_view status;
  std::string_view advice;
};

/// Adds "STATUS in 3 of 20 rows: ADVICE" for each of `meanings` that the column `status` holds.
void warn_of_statuses(std::span<const StatusAdvice> meanings, Table& table);

}  // namespace cavistat
