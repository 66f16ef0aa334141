// Fills a table row by row, for results with many columns.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cavistat/core/table.hpp"

namespace cavistat {

/// Appends one row. The first row defines the columns, and every later one must put the same in the same order.
class RowWriter {
 public:
  explicit RowWriter(Table& table) : table_(table) {}

  template <class Value>
  RowWriter& put(std::string_view name, std::string_view unit, Value value) {
    if (next_ == table_.columns.size())
      table_.columns.push_back({std::string(name), std::string(unit), std::vector<Value>{}});
    std::get<std::vector<Value>>(table_.columns[next_++].values).push_back(std::move(value));
    return *this;
  }

  RowWriter& text(std::string_view name, std::string_view value) { return put(name, "", std::string(value)); }

 private:
  Table& table_;
  std::size_t next_ = 0;
};

}  // namespace cavistat
