#include <array>
#include <charconv>
#include <cmath>

#include "cavistat/report/text_formats.hpp"

namespace cavistat {
namespace {

void append(std::string& text, std::int64_t value) { text += std::to_string(value); }

void append(std::string& text, const std::string& value) { text += csv_text_cell(value); }

/// The shortest digits that read back as the same double; whole numbers such as frequencies have no exponent.
void append(std::string& text, double value) {
  if (std::isnan(value)) return;
  std::array<char, 32> digits{};
  const bool whole = std::abs(value) < 1e15 && value == std::rint(value);
  char* const last = digits.data() + digits.size();
  const auto result = whole ? std::to_chars(digits.data(), last, value, std::chars_format::fixed)
                            : std::to_chars(digits.data(), last, value);
  text.append(digits.data(), result.ptr - digits.data());  // by length: a pair of pointers takes a slower path
}

}  // namespace

std::string csv_text_cell(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  const bool formula =
      first != std::string_view::npos && std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
  // A semicolon or a tab separates cells for spreadsheets in many locales.
  const bool quoted = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
  std::string cell = quoted ? "\"" : "";
  if (formula) cell += '\'';
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  if (quoted) cell += '"';
  return cell;
}

std::string to_csv_rows(const Table& table) {
  std::string text;
  const std::size_t rows = table.rows();
  for (std::size_t row = 0; row < rows; ++row) {
    for (const Column& column : table.columns) {
      std::visit([&](const auto& values) { append(text, values[row]); }, column.values);
      text += ',';
    }
    text.back() = '\n';
  }
  return text;
}

std::string to_csv(const Table& table) {
  std::string header;
  for (const Column& column : table.columns) header += csv_text_cell(column.name) + ',';
  if (!header.empty()) header.back() = '\n';
  return header + to_csv_rows(table);
}

}  // namespace cavistat
