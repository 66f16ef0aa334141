// A table's columns as a person reads them, for the terminal and the report alike.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cavistat/core/table.hpp"

namespace cavistat {

/// A column with a prefix on its unit, and each value rounded beside its uncertainty.
struct Cells {
  std::string name;     ///< the column's own: "tau_s"
  std::string heading;  ///< "tau"
  std::string unit;     ///< "µs"
  std::vector<std::string> texts;
  bool is_text = false;
  bool names_row = false;  ///< one of the first columns, which tell the rows apart
};

struct ShownColumns {
  std::vector<Cells> columns;
  std::vector<std::string> empty;  ///< the names of the columns that hold no value, and are left out
  bool has_uncertainty = false;
};

/// The cells of `rows`, which are picked from `whole`. What is empty, and what names a row, is judged by the whole.
ShownColumns shown_columns(const Table& whole, const Table& rows);

}  // namespace cavistat
