#include "cavistat/io/formats/column_header.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "cavistat/io/formats/column_plan.hpp"
#include "cavistat/io/text/cell.hpp"
#include "cavistat/io/text/row.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

constexpr const char* columns_advice = "name the columns with --columns, such as --columns frequency_hz,s21_re,s21_im";

std::vector<ColumnName> parse_names(const Names& names) {
  std::vector<ColumnName> parsed;
  parsed.reserve(names.size());
  for (const std::string& name : names) parsed.push_back(parse_column_name(name));
  return parsed;
}

int merit_as_sweep(const Names& cells, std::span<const std::string> above) {
  if (instrument_names(cells, above)) return HeaderRules::certain;
  if (cells.size() < 2) return HeaderRules::none;
  const std::vector<ColumnName> names = parse_names(cells);
  if (!names_a_sweep(names)) return HeaderRules::none;
  const auto count = [&](auto test) {
    return std::ranges::count_if(
        names, [&](const ColumnName& name) { return name.role == ColumnName::Role::value && test(name); });
  };
  const auto values = count([](const ColumnName& /*name*/) { return true; });
  // Without a phase, this is a table of a cable's or a chamber's loss, such as lies beside the sweeps.
  if (values > 0 && values == count([](const ColumnName& name) { return name.loss && name.parameter != s11; })) {
    return HeaderRules::none;
  }
  const bool names_parameter = count([](const ColumnName& name) { return name.parameter.has_value(); }) > 0;
  return (names_parameter ? HeaderRules::complete : 1) + (values > 1 ? 1 : 0);
}

/// "; 'a', 'b' are not understood", or what else is wrong with the names.
std::string fault_of(const std::vector<ColumnName>& names) {
  Names unknown;
  Names all;
  for (const ColumnName& name : names) {
    if (name.text.empty()) continue;
    all.push_back(name.text);
    if (name.role == ColumnName::Role::other || name.role == ColumnName::Role::foreign) unknown.push_back(name.text);
  }
  if (unknown.empty()) return all.empty() ? "" : "; its columns are " + excerpts(all);
  return fmt::format("; {} {} not understood", excerpts(unknown), unknown.size() > 1 ? "are" : "is");
}

[[noreturn]] void refuse_without_rows(const TableHead& head, const Lines& lines) {
  using Kind = NotASweep::Kind;
  if (!head.names.empty())
    throw NotASweep(lines.file(), head.line, "no rows of numbers follow the header", Kind::suspect);
  const bool empty = lines.rest().find_first_not_of(" \t\r\n") == std::string_view::npos;
  throw NotASweep(lines.file(), 0, empty ? "the file is empty" : "the file holds no table of numbers",
                  empty ? Kind::suspect : Kind::other);
}

/// Takes the next row that is no comment.
bool next_cells(Lines& lines, Punctuation punctuation, std::string& storage, Row& row) {
  while (!lines.at_end()) {
    const std::string_view line = next_record(lines, storage);
    if (holds_no_row(line)) continue;
    row.split(line, punctuation);
    return true;
  }
  return false;
}

/// A unit in the first row's cell completes its column's name. A column of values that is empty throughout was not
/// measured.
void learn_from_cells(ColumnHeader& header) {
  Lines lines = *header.head.body;
  const Punctuation punctuation = header.head.punctuation;
  std::string storage;
  Row row;
  if (!next_cells(lines, punctuation, storage, row)) return;
  std::vector<std::size_t> empty;
  for (std::size_t column = 0; column < header.names.size(); ++column) {
    ColumnName& name = header.names[column];
    if (name.role == ColumnName::Role::value && row.field(column).empty()) empty.push_back(column);
    const std::optional<Cell> cell = parse_cell(row.field(column), punctuation.decimal_mark);
    if (!cell || cell->unit.empty() || name.role != ColumnName::Role::value) continue;
    if (const std::optional<Part> part = part_with_unit(name, cell->unit)) name.part = *part;
  }
  while (!empty.empty() && next_cells(lines, punctuation, storage, row)) {
    std::erase_if(empty, [&](std::size_t column) { return !row.field(column).empty(); });
  }
  std::vector<ColumnName> rest = header.names;
  for (const std::size_t column : empty) rest[column].role = ColumnName::Role::other;
  if (!names_a_sweep(rest)) return;  // the first empty cell will be the error
  header.names = std::move(rest);
  for (const std::size_t column : empty) {
    header.notes.push_back(fmt::format("the column {} is empty, and was left out", excerpt(header.names[column].text)));
  }
}

}  // namespace

HeaderRules sweep_header_rules(const Request& request) {
  const auto is_parameter = [](const std::string& text) {
    const ColumnName name = parse_column_name(text);
    return name.parameter && name.part == Part::whole;
  };
  return {merit_as_sweep, is_parameter, request.layout.columns.size()};
}

ColumnHeader read_column_header(const Lines& lines, const Request& request) {
  ColumnHeader header;
  const TableHead& head = header.head = find_table(lines, sweep_header_rules(request));
  const Names& given = request.layout.columns;
  if (!head.body) refuse_without_rows(head, lines);
  if (head.names.empty() && given.empty()) {
    throw NotASweep(request.file, head.line,
                    fmt::format("no header above this row names a frequency and an S-parameter{}; {}",
                                fault_of(parse_names(likeliest_names(head))), columns_advice),
                    head.has_words ? NotASweep::Kind::other : NotASweep::Kind::suspect);
  }
  std::set<Parameter> parameters;
  for (const std::string& line : head.text) {
    header.in_block |= first_word(line) == "begin";
    for (const Parameter parameter : parameters_named_in(line)) parameters.insert(parameter);
  }
  if (parameters.size() == 1) header.titled = *parameters.begin();
  header.format = head.punctuation.separator == ' ' ? "columns" : "CSV";
  header.names = parse_names(head.names);
  if (auto found = instrument_names(head.names, std::span(head.text).first(head.title_lines))) {
    header.instrument = found->instrument;
    header.format = format_of(found->instrument);
    header.names = parse_names(found->meant);
    for (std::size_t column = 0; column < header.names.size(); ++column) {
      header.names[column].text = found->written[column];
    }
    header.notes = std::move(found->notes);
  }
  if (!given.empty()) {
    header.names = parse_names(given);
    if (!names_a_sweep(header.names)) throw UsageError("--columns must name a frequency or time, and an S-parameter");
  }
  learn_from_cells(header);
  return header;
}

void refuse_instrument_header(const ColumnHeader& header, const std::string& file) {
  throw NotASweep(file, header.head.line,
                  fmt::format("this {} file names no S-parameter against frequency or time{}; save the trace as "
                              "Touchstone or in dB and degrees, or {}",
                              header.format, fault_of(header.names), columns_advice),
                  NotASweep::Kind::other);
}

}  // namespace cavistat::io
