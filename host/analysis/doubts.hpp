// Turns the conditions under which a result holds into its `status` column and its warnings.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "cavistat/core/table.hpp"

namespace cavistat {

/// One reason why a row's numbers may be unusable.
struct RowDoubt {
  std::string status;
  std::string warning;  ///< follows "in 3 of 8 rows, "
  std::function<bool(std::size_t row)> applies;
  /// If set, what it gives is appended to the status: the status of an input that the row rests on.
  std::function<std::string(std::size_t row)> detail = {};
};

/// Each row's status is that of the first doubt that applies to it, or "ok". Every doubt that applies to any row adds
/// a warning to `table`.
std::vector<std::string> statuses_of(std::size_t rows, const std::vector<RowDoubt>& doubts, Table& table);

}  // namespace cavistat
