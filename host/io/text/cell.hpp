// A number as people type it or a spreadsheet formats it: "1,250.5", "(20.1)", "20.1-", "2.4 GHz".
#pragma once

#include <optional>
#include <string_view>

namespace cavistat::io {

struct Cell {
  enum class Thousands {
    none,
    doubtful,  ///< "1,250", which under the other decimal mark is one and a quarter
    certain,
  };
  double value = 0;
  std::string_view unit;  ///< the word after the number, whatever it is
  Thousands thousands = Thousands::none;
};

/// Thousands may be set apart by the mark that is not `decimal_mark`, by a blank or by an apostrophe.
std::optional<Cell> parse_cell(std::string_view text, char decimal_mark);

/// Whether the text is such a number under either decimal mark.
bool holds_number(std::string_view text);

/// Whether the text stands for no value: nothing, "-", "n/a", "#N/A", ...
bool is_placeholder(std::string_view text);

/// Settles a table's decimal mark from its cells.
class DecimalMark {
 public:
  /// Returns true once a cell has proved the mark: "0,5" and "1.000.000" do, and "1,250" does not.
  bool see(std::string_view cell);
  /// Whether any cell had a mark.
  [[nodiscard]] bool seen() const { return first_ != 0; }
  /// Where no cell is proof and both marks occur, the field separator tells the locale.
  [[nodiscard]] char mark(char separator) const;

 private:
  char proved_ = 0;
  char first_ = 0;
  bool both_ = false;
};

}  // namespace cavistat::io
