// Reads a table of named columns, such as a probe's readings, with the tolerance and the limits of the sweep readers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cavistat::io {

enum class ColumnUse {
  skip,
  number,           ///< a cell without a finite number is an error
  number_or_blank,  ///< a cell that is empty, or holds "-", "n/a" or "NaN", gives NaN
  label,            ///< any text
};

struct TableColumn {
  /// The cell of the header, and after a blank the one below it if the header has a row of units: "Freq MHz".
  std::string name;
  std::size_t index = 0;  ///< its place in the file, from 0
  ColumnUse use = ColumnUse::skip;
  /// One for each row, as written: no unit is applied. Of a column of labels, each row's index into `labels`.
  std::vector<double> numbers;
  /// Each text once, in the order of its first row. Labels that are equal as numbers ("1", "1.0") are one.
  std::vector<std::string> labels;
  /// Each unit that stands in a cell ("200 MHz") once, as written. Empty if no cell has one.
  std::vector<std::string> cell_units;
  /// For each row, 0 or one more than its index into `cell_units`. Empty if no cell has a unit.
  std::vector<std::uint8_t> unit_of_row;
};

struct NamedTable {
  std::string file;  ///< for messages; of a workbook with several sheets, "book.xlsx[sheet]"
  std::size_t header_line = 0;
  std::vector<std::string> title;    ///< the lines above the header
  std::vector<TableColumn> columns;  ///< all that the header names; those that are skipped have no numbers
  std::vector<std::uint32_t> lines;  ///< of each row; in a workbook, the row's number
  std::vector<std::string> notes;    ///< without the file's name
  std::vector<std::string> warnings;
};

/// Given the names on a line, gives a use for each, or nothing if they are not the header that is sought. It is asked
/// about each line above the numbers, with several separators, so it must not throw or keep state.
using HeaderTest = std::function<std::vector<ColumnUse>(std::span<const std::string> names)>;

/// The tables that `test` accepts in a text file or in the sheets of a workbook. Either may be compressed. A header
/// further down starts another table, unless it only repeats the one above with no title between them.
/// Throws InputError at a fault. If no line is such a header, that is a NotASweep, whose message says that none names
/// `sought` ("a frequency and a field") and shows the line that came nearest.
std::vector<NamedTable> read_named_tables(std::string_view bytes, const std::string& file, const HeaderTest& test,
                                          std::string_view sought);

}  // namespace cavistat::io
