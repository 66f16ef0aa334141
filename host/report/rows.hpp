// Picks and groups the rows of a table. A column that is missing reads as one without values.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/core/table.hpp"

namespace cavistat {

/// A detail, or a table without rows.
const Table& detail_of(const Table& table, std::string_view name);
/// One a row; integers are converted.
std::vector<double> numbers_of(const Table& table, std::string_view column);
/// One a row; a number comes with its unit, and a missing one is empty.
std::vector<std::string> labels_of(const Table& table, std::string_view column);
/// A setting as text; empty if there is none.
std::string setting_text(const Table& table, std::string_view name);

/// At most `most` of the indices below `count`, the first and the last among them.
std::vector<std::size_t> evenly_spaced(std::size_t count, std::size_t most);

/// Empty if `values` is.
template <class Value>
std::vector<Value> picked(const std::vector<Value>& values, std::span<const std::size_t> indices) {
  std::vector<Value> result;
  if (values.empty()) return result;
  result.reserve(indices.size());
  for (const std::size_t index : indices) result.push_back(values[index]);
  return result;
}

/// The columns alone, at these rows.
Table picked_rows(const Table& table, std::span<const std::size_t> rows);

struct Group {
  std::string label;  ///< as labels_of gives it
  std::vector<std::size_t> rows;
};

/// The rows that share a value of the column, in the order of their first appearance.
std::vector<Group> grouped(const Table& table, std::string_view column);

}  // namespace cavistat
