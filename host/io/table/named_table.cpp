#include "cavistat/io/table/named_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>

#include "cavistat/io/formats/sweep_file.hpp"
#include "cavistat/io/sources/archive.hpp"
#include "cavistat/io/sources/unpacker.hpp"
#include "cavistat/io/table/body.hpp"
#include "cavistat/io/table/workbook.hpp"
#include "cavistat/io/text/encoding.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

ColumnRule rule_for_use(ColumnUse use) {
  using enum ColumnRule::Kind;
  if (use == ColumnUse::skip || use == ColumnUse::label) return {use == ColumnUse::skip ? skip : label};
  return {use == ColumnUse::number ? number : number_or_blank, true};
}

void require_finite(const TableColumn& column, const NamedTable& table) {
  const bool may_be_blank = column.use == ColumnUse::number_or_blank;
  const auto bad = std::ranges::find_if(
      column.numbers, [&](double value) { return may_be_blank ? std::isinf(value) : !std::isfinite(value); });
  if (bad == column.numbers.end()) return;
  throw InputError(table.file, table.lines[static_cast<std::size_t>(bad - column.numbers.begin())],
                   fmt::format("{} is {}", excerpt(column.name), std::isnan(*bad) ? "NaN" : "infinite"));
}

[[noreturn]] void fail_without_table(const TableHead& head, const Lines& lines, std::string_view sought) {
  using Kind = NotASweep::Kind;
  if (!head.names.empty())
    throw NotASweep(lines.file(), head.line, "no rows of numbers follow the header", Kind::suspect);
  if (trimmed(lines.rest()).empty()) throw NotASweep(lines.file(), 0, "the file is empty", Kind::suspect);
  if (!head.body) throw NotASweep(lines.file(), 0, "the file holds no table of numbers", Kind::other);
  const Names names = likeliest_names(head);
  throw NotASweep(lines.file(), head.line,
                  fmt::format("no header above this row names {}{}", sought,
                              names.empty() ? "" : "; its columns are " + excerpts(names)),
                  head.has_words ? Kind::other : Kind::suspect);
}

void add_tables(std::string_view text, const std::string& file, const HeaderTest& test, std::string_view sought,
                std::vector<NamedTable>& tables) {
  const HeaderRules header_rules{[&](const Names& names, std::span<const std::string> /*above*/) {
                                   return test(names).empty() ? HeaderRules::none : HeaderRules::complete;
                                 },
                                 [](const std::string& /*name*/) { return true; }};
  BodyRules rules;
  Lines lines(file, text);
  do {
    const TableHead head = find_table(lines, header_rules);
    if (head.names.empty() || !head.body) fail_without_table(head, lines, sought);
    std::vector<ColumnUse> uses = test(head.names);
    uses.resize(head.names.size(), ColumnUse::skip);
    rules.columns.clear();
    std::ranges::transform(uses, std::back_inserter(rules.columns), rule_for_use);
    TableBody body = read_table_body(text, head, header_rules, rules, lines);
    rules.expected_rows = body.lines.size();

    NamedTable& table = tables.emplace_back();
    table.file = file;
    table.header_line = head.line;
    table.title = head.text;
    table.title.resize(head.title_lines);
    table.lines = std::move(body.lines);
    table.warnings = std::move(body.warnings);
    if (head.numbers_in_title > 0) table.warnings.push_back(numbers_taken_as_title(head));
    for (std::size_t index = 0; index < uses.size(); ++index) {
      ColumnCells& cells = body.columns[index];
      table.columns.push_back({head.names[index], index, uses[index], std::move(cells.numbers), std::move(cells.labels),
                               std::move(cells.units), std::move(cells.unit_of_row)});
      require_finite(table.columns.back(), table);
    }
  } while (more_follows(lines));
}

std::vector<NamedTable> tables_of_bytes(std::string_view bytes, const std::string& file, const HeaderTest& test,
                                        std::string_view sought) {
  std::vector<NamedTable> tables;
  if (is_workbook(bytes, file)) {
    const SheetMessages messages = for_each_sheet(
        bytes, file, [&](const Sheet& sheet) { add_tables(sheet.text, sheet.file, test, sought, tables); });
    std::ranges::copy(messages.notes, std::back_inserter(tables.front().notes));
    std::ranges::copy(messages.warnings, std::back_inserter(tables.front().warnings));
    return tables;
  }
  std::string storage;
  const std::string_view text = decode_text(bytes, storage);
  refuse_binary(text, file);
  add_tables(text, file, test, sought, tables);
  return tables;
}

}  // namespace

std::vector<NamedTable> read_named_tables(std::string_view bytes, const std::string& file, const HeaderTest& test,
                                          std::string_view sought) {
  return starts_compressed(bytes) ? tables_of_bytes(decompress(bytes, file), file, test, sought)
                                  : tables_of_bytes(bytes, file, test, sought);
}

}  // namespace cavistat::io
