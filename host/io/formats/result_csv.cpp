#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "cavistat/core/error.hpp"
#include "cavistat/io/formats/result_text.hpp"
#include "cavistat/io/text/row.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

using Cells = std::vector<std::string>;

struct ResultSheet {
  Cells names;
  std::vector<Cells> columns;
  std::vector<std::size_t> lines;
};

std::string unit_in_name(std::string_view name) {
  using Ending = std::pair<std::string_view, const char*>;
  constexpr std::array<Ending, 9> units{{{"_v_m", "V/m"},
                                         {"_hz", "Hz"},
                                         {"_s", "s"},
                                         {"_m", "m"},
                                         {"_m2", "m2"},
                                         {"_m3", "m3"},
                                         {"_db", "dB"},
                                         {"_w", "W"},
                                         {"_v", "V"}}};
  const auto* found = std::ranges::find_if(units, [&](const Ending& unit) { return name.ends_with(unit.first); });
  return found != units.end() ? found->second : "";
}

bool is_column_name(std::string_view name) {
  return !name.empty() && !is_digit(name[0]) &&
         name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string_view::npos;
}

/// Moves past the header, which is the first line of two or more names, with a unit's ending or "status" among them.
char read_header(Lines& lines, Cells& names) {
  std::vector<std::string_view> fields;
  while (!lines.at_end()) {
    const std::string line = lower_case(lines.next());
    const bool has_result_name = line.find('_') != std::string::npos || line.find("status") != std::string::npos;
    for (const char separator : {',', ';', '\t'}) {
      split_fields(line, separator, fields);
      while (!fields.empty() && fields.back().empty()) fields.pop_back();
      if (fields.size() < 2 || !std::ranges::all_of(fields, is_column_name) || !has_result_name) continue;
      names.assign(fields.begin(), fields.end());
      return separator;
    }
  }
  throw InputError(lines.file(), "no line names the columns of a result, such as frequency_hz,tau_s");
}

/// Undoes the doubled quotes, and the apostrophe that keeps a spreadsheet from running a formula.
std::string text_of(std::string_view field) {
  if (field.size() > 1 && field[0] == '\'' && field.find_first_of("=+-@ \t\r", 1) == 1) field.remove_prefix(1);
  std::string text;
  for (std::size_t index = 0; index < field.size(); ++index) {
    text += field[index];
    if (field.substr(index).starts_with("\"\"")) ++index;
  }
  return text;
}

ResultSheet read_sheet(Lines& lines) {
  ResultSheet sheet;
  const char separator = read_header(lines, sheet.names);
  sheet.columns.resize(sheet.names.size());
  for (Row row; !lines.at_end();) {
    std::string line(lines.next());
    for (auto quotes = std::ranges::count(line, '"'); quotes % 2 == 1;) {
      if (lines.at_end()) lines.fail("the file is cut off inside a quoted cell");
      const std::string_view more = lines.next();
      quotes += std::ranges::count(more, '"');
      line.append("\n").append(more);
    }
    row.split(line, {separator});
    if (row.size() == 0 || line.starts_with("```")) continue;
    if (row.size() > sheet.names.size() || row.padded_size() < sheet.names.size()) {
      lines.fail(fmt::format("the row has {} columns, but the header names {}", row.padded_size(), sheet.names.size()));
    }
    for (std::size_t column = 0; column < sheet.names.size(); ++column)
      sheet.columns[column].push_back(text_of(row.field(column)));
    sheet.lines.push_back(lines.number());
  }
  return sheet;
}

/// A comma only if no number has a point. cavistat writes no thousands separators.
char decimal_mark_of(const ResultSheet& sheet) {
  bool comma = false;
  for (const Cells& column : sheet.columns) {
    for (const std::string& cell : column) {
      const bool with_point = to_number(cell, '.').has_value();
      const bool with_comma = to_number(cell, ',').has_value();
      if (with_point && !with_comma && &column != &sheet.columns.front()) return '.';
      comma |= with_comma && !with_point;
    }
  }
  return comma ? ',' : '.';
}

}  // namespace

Table parse_result_csv(std::string_view text, const std::string& file) {
  Lines lines(file, text);
  const ResultSheet sheet = read_sheet(lines);
  const char decimal_mark = decimal_mark_of(sheet);
  Table table;
  for (std::size_t column = 0; column < sheet.names.size(); ++column) {
    const std::string& name = sheet.names[column];
    if (table.find(name) != nullptr) throw InputError(file, "two columns are called " + excerpt(name));
    const Cells& cells = sheet.columns[column];
    std::vector<double> numbers;
    for (const std::string& cell : cells) {
      const std::optional<double> number = cell.empty() ? no_value : to_number(cell, decimal_mark);
      if (!number) break;
      numbers.push_back(*number);
    }
    const std::string unit = unit_in_name(name);
    if (numbers.size() == cells.size() && name != "run" && name != "status") {
      table.add(name, unit, std::move(numbers));
    } else if (unit.empty()) {
      table.add(name, unit, cells);
    } else {
      throw InputError(file, sheet.lines[numbers.size()],
                       fmt::format("{} is {}, not a number", name, excerpt(cells[numbers.size()])));
    }
  }
  return table;
}

}  // namespace cavistat::io
