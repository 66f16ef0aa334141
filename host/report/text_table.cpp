// A result for a person at a terminal: 1.1 GHz  3.006 ± 0.015 µs.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cavistat/core/order.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/report/cells.hpp"
#include "cavistat/report/escape.hpp"
#include "cavistat/report/main_columns.hpp"
#include "cavistat/report/rows.hpp"
#include "cavistat/report/text_formats.hpp"
#include "cavistat/report/units.hpp"
#include "cavistat/report/wrapping.hpp"

namespace cavistat {
namespace {

constexpr std::size_t column_gap = 2;
constexpr std::size_t narrowest_wrapped_text = 24;
constexpr std::size_t most_rows_in_full = 200;
constexpr std::size_t rows_in_summary = 15;
constexpr std::string_view missing_number = "–";

std::string padded(const std::string& text, std::size_t width, bool to_left) {
  const std::string spaces(width - std::min(width, character_count(text)), ' ');
  return to_left ? text + spaces : spaces + text;
}

/// Each number with its unit, and the signs of ± one below the other.
std::vector<std::string> numbers_with_unit(const Cells& cells) {
  const auto spread_of = [](const std::string& text) { return text.substr(std::min(text.find(" ± "), text.size())); };
  std::size_t spread_width = 0;
  for (const std::string& text : cells.texts) spread_width = std::max(spread_width, character_count(spread_of(text)));
  const std::string unit = cells.unit.empty() || cells.unit == "°" ? cells.unit : " " + printable(cells.unit);
  std::vector<std::string> lines;
  lines.reserve(cells.texts.size());
  for (const std::string& text : cells.texts) {
    const std::string spread = spread_of(text);
    const std::string value = text.substr(0, text.size() - spread.size());
    lines.push_back(value + padded(spread, spread_width, true) +
                    (text == missing_number ? padded("", character_count(unit), true) : unit));
  }
  return lines;
}

struct PrintedColumn {
  std::string name;
  std::vector<std::string> lines;  ///< the heading, then the rows
  std::size_t width = 0;
  bool is_text;
  bool names_row;

  explicit PrintedColumn(const Cells& cells)
      : name(cells.name),
        lines(cells.is_text ? cells.texts : numbers_with_unit(cells)),
        is_text(cells.is_text),
        names_row(cells.names_row) {
    lines.insert(lines.begin(), cells.heading);
    for (std::string& line : lines) {
      if (is_text || &line == &lines.front()) line = printable(line);
      width = std::max(width, character_count(line));
    }
  }

  /// Instruments give their files long names that differ in one word.
  void abridge() {
    if (!is_text || !names_row || width <= narrowest_wrapped_text) return;
    std::ranges::move(abridged({lines.begin() + 1, lines.end()}, narrowest_wrapped_text), lines.begin() + 1);
    width = 0;
    for (const std::string& line : lines) width = std::max(width, character_count(line));
  }

  /// Text wraps, so it can do with less than its width.
  [[nodiscard]] std::size_t least_width() const { return is_text ? std::min(width, narrowest_wrapped_text) : width; }
};

using PrintedColumns = std::vector<PrintedColumn>;

std::size_t least_width_of(const PrintedColumns& columns) {
  std::size_t width = 0;
  for (const PrintedColumn& column : columns) width += (width > 0 ? column_gap : 0) + column.least_width();
  return width;
}

/// Orders them as the names of a row, the main columns, the status, and the rest. False if the table has no main ones.
bool put_main_first(PrintedColumns& columns, const std::string& command) {
  std::vector<std::string_view> main = main_columns(command);
  if (std::ranges::none_of(columns, [&](const PrintedColumn& each) { return std::ranges::count(main, each.name); }))
    return false;
  main.emplace_back("status");
  sort_by(columns, [&](const PrintedColumn& column) {
    return column.names_row ? -1 : std::ranges::find(main, column.name) - main.begin();
  });
  return true;
}

/// Keeps the names of a row, the first result and the status, which goes last, and the next columns that fit beside
/// those. Gives the number left out.
std::size_t keep_what_fits(PrintedColumns& columns, std::size_t width) {
  PrintedColumns kept;
  const auto status = std::ranges::find(columns, "status", &PrintedColumn::name);
  const bool has_status = status != columns.end() && !status->names_row;
  std::size_t used = has_status ? status->width + column_gap : 0;
  for (const PrintedColumn& column : columns) {
    if (has_status && &column == &*status) continue;
    if (!kept.empty() && !kept.back().names_row && used + column.width > width) break;
    kept.push_back(column);
    used += column.width + column_gap;
  }
  if (has_status) kept.push_back(*status);
  std::swap(columns, kept);
  return kept.size() - columns.size();
}

/// One wide row reads better down the page.
std::string as_list(const PrintedColumns& columns, std::size_t width) {
  std::size_t indent = 0;
  for (const PrintedColumn& column : columns) indent = std::max(indent, character_count(column.lines.front()));
  std::string text;
  for (const PrintedColumn& column : columns) {
    text += paragraph(padded(column.lines.front(), indent + column_gap, true), trimmed(column.lines.back()), width);
  }
  return text;
}

/// Narrows the widest text, a character at a time, until the block fits.
void narrow_texts(PrintedColumns& block, std::size_t width) {
  std::size_t used = column_gap * (block.size() - 1);
  for (const PrintedColumn& column : block) used += column.width;
  const auto spare = [](const PrintedColumn& column) { return column.width - column.least_width(); };
  for (; used > width; --used) {
    const auto widest = std::ranges::max_element(block, {}, spare);
    if (spare(*widest) == 0) return;
    --widest->width;
  }
}

std::string as_block(PrintedColumns block, std::size_t width) {
  narrow_texts(block, width);
  std::string text;
  for (std::size_t row = 0; row < block.front().lines.size(); ++row) {
    std::vector<std::string> lines;
    std::size_t start = 0;
    for (const PrintedColumn& column : block) {
      const std::vector<std::string> pieces = wrapped_lines(column.lines[row], column.width);
      lines.resize(std::max(lines.size(), pieces.size()));
      for (std::size_t i = 0; i < pieces.size(); ++i) {
        lines[i] = padded(lines[i], start, true) + padded(pieces[i], column.width, column.is_text);
      }
      start += column.width + column_gap;
    }
    for (const std::string& line : lines) text.append(line, 0, line.find_last_not_of(' ') + 1).push_back('\n');
  }
  return text;
}

/// In blocks that fit, each of which repeats the columns that name a row.
std::string as_blocks(const PrintedColumns& columns, std::size_t width) {
  const auto first_other = std::ranges::find(columns, false, &PrintedColumn::names_row);
  const PrintedColumns names(columns.begin(), first_other);
  std::string text;
  PrintedColumns block = names;
  for (auto column = first_other; column != columns.end(); ++column) {
    if (block.size() > names.size() && least_width_of(block) + column_gap + column->least_width() > width) {
      text += as_block(std::exchange(block, names), width) + '\n';
    }
    block.push_back(*column);
  }
  return text + as_block(block, width);
}

/// Of a table too long to show: the range of each shown number over the usable rows, and the rows of each status.
std::string summary_of(const Table& table, const PrintedColumns& shown, std::size_t width) {
  const std::vector<std::string> statuses = labels_of(table, "status");
  const bool any_ok = std::ranges::count(statuses, "ok") > 0;
  Table ranges;
  ranges.add(any_ok ? "of ok rows" : "of all rows", "", std::vector<std::string>{"least", "median", "greatest"});
  for (const PrintedColumn& column : shown) {
    if (column.is_text || column.names_row) continue;
    const std::vector<double> all = numbers_of(table, column.name);
    std::vector<double> values;
    for (std::size_t row = 0; row < all.size(); ++row) {
      if (!std::isnan(all[row]) && (!any_ok || statuses[row] == "ok")) values.push_back(all[row]);
    }
    if (values.empty()) continue;
    std::ranges::sort(values);
    const double median = (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
    ranges.add(column.name, table.find(column.name)->unit, std::vector{values.front(), median, values.back()});
  }
  std::string text = ranges.columns.size() > 1 ? '\n' + to_text(ranges, {width}) : "";
  std::vector<std::string> counts;
  for (const Group& group : grouped(table, "status")) {
    if (!group.label.empty()) counts.push_back(fmt::format("{} {}", group.rows.size(), printable(group.label)));
  }
  return counts.empty() ? text : text + '\n' + paragraph("Status: ", join(counts) + ".", width);
}

}  // namespace

std::string to_text(const Table& table, const TextOptions& options) {
  const bool summarised = !options.all && table.rows() > most_rows_in_full;
  const ShownColumns shown =
      summarised ? shown_columns(table, picked_rows(table, evenly_spaced(table.rows(), rows_in_summary)))
                 : shown_columns(table, table);
  PrintedColumns columns(shown.columns.begin(), shown.columns.end());
  const bool has_main = put_main_first(columns, table.name);
  if (columns.empty()) return {};
  const std::string empty =
      options.all && !shown.empty.empty()
          ? paragraph("", "Empty throughout: " + printable(join(shown.empty)) + ".", options.width)
          : "";
  if (table.rows() == 1 && least_width_of(columns) > options.width) return as_list(columns, options.width) + empty;
  if (options.all) return as_blocks(columns, options.width) + empty;

  if (has_main) std::ranges::for_each(columns, &PrintedColumn::abridge);
  const std::size_t left_out = has_main ? keep_what_fits(columns, options.width) : 0;
  std::string text = as_blocks(columns, options.width);
  if (summarised) {
    return text + summary_of(table, columns, options.width) +
           paragraph("",
                     fmt::format("These are {} of {} rows, evenly spaced. --all shows every row and column, and -o "
                                 "FILE.csv saves them.",
                                 rows_in_summary, table.rows()),
                     options.width);
  }
  if (left_out > 0) text += fmt::format("--all shows {} more column{}.\n", left_out, left_out == 1 ? "" : "s");
  return text;
}

}  // namespace cavistat
