// Makes a table's columns from a vector of row structs.
#pragma once

#include <functional>
#include <type_traits>
#include <vector>

namespace cavistat {

/// `cell` is a member pointer, or a function of a row.
template <class Rows, class Cell>
auto column_of(const Rows& rows, const Cell& cell) {
  std::vector<std::decay_t<decltype(std::invoke(cell, rows[0]))>> column;
  column.reserve(rows.size());
  for (const auto& row : rows) column.push_back(std::invoke(cell, row));
  return column;
}

}  // namespace cavistat
