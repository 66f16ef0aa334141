// Reads the rows under a header into columns.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/io/table/head.hpp"

namespace cavistat::io {

struct ColumnRule {
  enum class Kind {
    skip,
    checked,  ///< not kept. It may be empty or NaN, but text there means that the row is damaged.
    number,   ///< NaN and infinity are left to the caller
    complex,
    number_or_blank,
    label,
  };
  Kind kind = Kind::skip;
  bool may_reach_thousands = false;  ///< so that "1.250" among whole numbers is likelier 1250 than a slip of the mark
};

/// As `TableColumn` describes them.
struct ColumnCells {
  std::vector<double> numbers;
  std::vector<double> imaginary;  ///< empty unless a cell is complex
  std::vector<std::string> labels;
  std::vector<std::string> units;
  std::vector<std::uint8_t> unit_of_row;
};

struct BodyRules {
  std::vector<ColumnRule> columns;
  bool named_by_user = false;
  bool until_end = false;  ///< the table lies between the lines BEGIN and END
  /// If set, tells whether a line with a single cell of text may be a title among the rows.
  std::function<bool(std::string_view)> is_title;
  std::size_t expected_rows = 0;  ///< 0 if not known
};

struct TableBody {
  struct Title {
    std::size_t row = 0;  ///< the one after it
    std::size_t line = 0;
  };
  std::vector<ColumnCells> columns;
  std::vector<std::uint32_t> lines;
  std::vector<Title> titles;
  std::vector<std::string> warnings;
};

/// Reads from `head.body` up to the end of `text`, an END, or the title of another table, and leaves `lines` there.
/// The same header again, with no title, continues the table.
TableBody read_table_body(std::string_view text, const TableHead& head, const HeaderRules& header_rules,
                          const BodyRules& rules, Lines& lines);

/// Whether any line from `lines` on could be a row or a header.
bool more_follows(Lines lines);

}  // namespace cavistat::io
