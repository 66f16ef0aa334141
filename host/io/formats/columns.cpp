// Sweeps in tables: CSV from instruments and spreadsheets, plain columns, and the sheets of a workbook.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

#include "cavistat/io/formats/blocks.hpp"
#include "cavistat/io/formats/column_header.hpp"
#include "cavistat/io/formats/column_plan.hpp"
#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/table/body.hpp"
#include "cavistat/io/table/workbook.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

/// A table as it was read, before its columns become traces.
struct SweepTable {
  ColumnHeader header;
  SweepFile sweep;
  std::vector<ColumnValues> columns;
};

ColumnRule rule_for_name(const ColumnName& name, bool used) {
  using enum ColumnRule::Kind;
  if (name.role == ColumnName::Role::value) return {used ? complex : checked};
  const bool in_small_unit = name.domain == Domain::frequency && (!name.unit || name.unit->exponent < 9);
  return {used ? complex : skip, in_small_unit};
}

[[noreturn]] void fail_on_unit(const ColumnName& name, const ColumnCells& cells, std::size_t code,
                               const SweepFile& sweep, const std::string& file) {
  const auto row = static_cast<std::size_t>(std::ranges::find(cells.unit_of_row, code) - cells.unit_of_row.begin());
  throw InputError(file, sweep.line_of(row),
                   code == 0 ? fmt::format("{} has no unit here, but has one in other rows", excerpt(name.text))
                             : fmt::format("the number is followed by {}, which is not the unit of {}",
                                           excerpt(cells.units[code - 1]), excerpt(name.text)));
}

/// An axis may change its unit from cell to cell, and is brought to one. Values must keep theirs.
void apply_cell_units(ColumnName& name, ColumnCells& cells, const SweepFile& sweep, const std::string& file) {
  std::vector<int> exponents;
  for (const std::string& text : cells.units) {
    const std::optional<AxisUnit> unit = axis_unit_named(lower_case(text));
    const bool suits = name.role == ColumnName::Role::axis ? unit && unit->domain == name.domain
                                                           : part_with_unit(name, text) == name.part;
    if (!suits) fail_on_unit(name, cells, exponents.size() + 1, sweep, file);
    exponents.push_back(unit ? unit->exponent : 0);
  }
  if (name.role != ColumnName::Role::axis || exponents.empty()) return;
  if (!name.unit && std::ranges::count(cells.unit_of_row, 0) > 0) fail_on_unit(name, cells, 0, sweep, file);
  const int unstated = name.unit ? name.unit->exponent : exponents.front();
  name.unit = AxisUnit{name.domain, exponents.front()};
  for (std::size_t row = 0; row < cells.numbers.size(); ++row) {
    const std::size_t code = cells.unit_of_row[row];
    const int shift = (code == 0 ? unstated : exponents[code - 1]) - exponents.front();
    if (shift > 0) cells.numbers[row] *= std::pow(10.0, shift);
    if (shift < 0) cells.numbers[row] /= std::pow(10.0, -shift);
  }
}

/// A line of text among the rows is a title only where the sweep starts again, and does so at least once.
void check_titles(const TableBody& body, std::span<const double> axis, const std::string& file) {
  for (const TableBody::Title& title : body.titles) {
    if (title.row < axis.size() && axis[title.row] == axis.front() && body.titles.back().row > 0) continue;
    throw InputError(file, title.line, "the line is no row of numbers, nor the title of another sweep");
  }
}

/// The tables of a text, one after another.
class SweepTables {
 public:
  SweepTables(std::string_view text, const Request& request, std::optional<Parameter> titled)
      : text_(text), request_(request), titled_(titled), lines_(request.file, text) {}

  void read_into(Blocks& blocks) {
    ColumnHeader header = read_column_header(lines_, request_);
    if (header.instrument == Instrument::fieldfox && request_.layout.columns.empty()) {
      return read_fieldfox(std::move(header), blocks);
    }
    for (bool first = true;; first = false) {
      if (!names_a_sweep(header.names)) refuse_instrument_header(header, request_.file);
      SweepTable table = start(std::move(header));
      ColumnPlan plan = plan_of(table);
      const bool formatted = table.header.instrument == Instrument::ena && request_.layout.columns.empty();
      read_rows(table, plan.names, formatted ? std::vector<std::size_t>{0, 1, 2} : plan.used_columns());
      if (formatted) check_formatted(table);
      const bool more = more_follows(lines_);
      if (first && !more && table.header.head.numbers_in_title > 0) {
        table.sweep.warnings.insert(table.sweep.warnings.begin(), numbers_taken_as_title(table.header.head));
      }
      build_from_columns(plan, table.columns, request_, table.sweep);
      // An instrument's blocks are its channels and traces, which are never positions.
      blocks.add(std::move(table.sweep), !table.header.in_block && !formatted, request_.file);
      if (!more) return;
      header = next_header();
    }
  }

 private:
  ColumnHeader next_header() {
    try {
      return read_column_header(lines_, request_);
    } catch (const NotASweep&) {
      lines_.fail("what follows this END is no block of S-parameters");
    }
  }

  static SweepTable start(ColumnHeader header) {
    SweepTable table{std::move(header), {}, {}};
    table.sweep.format = table.header.format;
    table.sweep.header_line = table.header.head.line;
    table.sweep.notes = table.header.notes;
    return table;
  }

  ColumnPlan plan_of(SweepTable& table) const {
    return plan_columns(table.header.names, table.header.titled ? table.header.titled : titled_, request_, table.sweep);
  }

  void read_rows(SweepTable& table, std::vector<ColumnName>& names, const std::vector<std::size_t>& used) {
    const ColumnHeader& header = table.header;
    BodyRules rules{{}, !request_.layout.columns.empty(), header.in_block, {}, rows_before_};
    for (std::size_t column = 0; column < names.size(); ++column) {
      rules.columns.push_back(rule_for_name(names[column], std::ranges::binary_search(used, column)));
    }
    rules.is_title = [&](std::string_view line) {
      return std::ranges::all_of(parameters_named_in(line), [&](Parameter named) { return named == header.titled; });
    };
    TableBody body = read_table_body(text_, header.head, sweep_header_rules(request_), rules, lines_);
    rows_before_ = body.lines.size();
    table.sweep.lines = std::move(body.lines);
    std::ranges::move(body.warnings, std::back_inserter(table.sweep.warnings));
    table.columns.resize(names.size());
    for (const std::size_t column : used) {
      ColumnCells& cells = body.columns[column];
      apply_cell_units(names[column], cells, table.sweep, request_.file);
      if (names[column].role == ColumnName::Role::axis) check_titles(body, cells.numbers, request_.file);
      table.columns[column] = {std::move(cells.numbers), std::move(cells.imaginary)};
    }
  }

  /// The second value of a trace is zero, unless the screen showed a Smith chart or a polar plot.
  void check_formatted(const SweepTable& table) const {
    const char* advice = nullptr;
    if (std::ranges::any_of(table.columns[2].real, [](double value) { return value != 0; })) {
      advice = "name its pairs with --columns, such as frequency_hz,s11_re,s11_im or frequency_hz,s21_db,s21_deg";
    } else if (request_.layout.magnitude_unit == FileLayout::MagnitudeUnit::unknown) {
      advice = "if it is a magnitude, give --param and --magnitude-unit";
    }
    if (advice == nullptr) return;
    throw InputError(
        request_.file, table.sweep.header_line,
        fmt::format("a {} file does not say what its 'Formatted Data' is; {}", table.sweep.format, advice));
  }

  /// Each trace has a block, so a magnitude and its phase lie apart. Blocks on one axis are joined into one table.
  void read_fieldfox(ColumnHeader header, Blocks& blocks) {
    const ColumnHeader first = header;
    std::vector<SweepTable> tables;
    Names passed_over;
    for (;; header = next_header()) {
      SweepTable table = start(std::move(header));
      std::vector<ColumnName>& names = table.header.names;
      const bool is_sweep =
          names_a_sweep(names) && std::ranges::count(names, ColumnName::Role::value, &ColumnName::role) > 0;
      std::vector<std::size_t> all(is_sweep ? names.size() : 0);
      std::iota(all.begin(), all.end(), 0);
      read_rows(table, names, all);
      if (!is_sweep) {
        passed_over.push_back(names.back().text);
      } else if (!tables.empty() && tables.back().columns[0].real == table.columns[0].real) {
        std::move(names.begin() + 1, names.end(), std::back_inserter(tables.back().header.names));
        std::move(table.columns.begin() + 1, table.columns.end(), std::back_inserter(tables.back().columns));
      } else {
        tables.push_back(std::move(table));
      }
      if (!more_follows(lines_)) break;
    }
    if (tables.empty()) refuse_instrument_header(first, request_.file);
    for (SweepTable& table : tables) {
      if (!passed_over.empty()) table.sweep.notes.push_back("traces were passed over: " + excerpts(passed_over));
      build_from_columns(plan_of(table), table.columns, request_, table.sweep);
      blocks.add(std::move(table.sweep), false, request_.file);
    }
  }

  std::string_view text_;
  const Request& request_;
  std::optional<Parameter> titled_;
  Lines lines_;
  std::size_t rows_before_ = 0;
};

}  // namespace

SweepFile parse_columns(std::string_view text, const Request& request) {
  Blocks blocks;
  SweepTables(text, request, std::nullopt).read_into(blocks);
  return std::move(blocks).merged(request.file);
}

SweepFile parse_workbook(std::string_view bytes, const Request& request) {
  Blocks blocks;
  const SheetMessages messages = for_each_sheet(bytes, request.file, [&](const Sheet& sheet) {
    const std::vector<Parameter> named = parameters_named_in(sheet.name);
    const Request of_sheet{sheet.file, request.layout, request.wanted, request.unnamed};
    SweepTables(sheet.text, of_sheet, named.size() == 1 ? std::optional(named[0]) : std::nullopt).read_into(blocks);
  });
  SweepFile sweep = std::move(blocks).merged(request.file);
  sweep.format = "Excel workbook";
  std::ranges::copy(messages.notes, std::back_inserter(sweep.notes));
  std::ranges::copy(messages.warnings, std::back_inserter(sweep.warnings));
  return sweep;
}

}  // namespace cavistat::io
