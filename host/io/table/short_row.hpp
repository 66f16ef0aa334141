// Takes a row of short numbers and plain words in one pass, byte by byte.
//
// `scan_plain_row` pays off on long numbers, and gives up at a word. Tables that people keep have short numbers and
// labels, and this reads them faster. A row that is refused here is not yet an error.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "cavistat/io/text/plain_number.hpp"
#include "cavistat/io/text/plain_row.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {

struct ShortCell {
  std::string_view text;
  double value = 0;
  bool is_number = false;  ///< a finite one
};

namespace short_row {

/// Of up to 15 digits with no exponent, which one division rounds correctly. Moves `text` past them.
inline bool take_number(const char*& text, char decimal_mark, double& value) {
  constexpr int most_digits = 15;
  const bool negative = *text == '-';
  const char* first = text += negative ? 1 : 0;
  std::uint64_t number = 0;
  for (; is_digit(*text); ++text) number = 10 * number + static_cast<std::uint64_t>(*text - '0');
  const std::ptrdiff_t whole_digits = text - first;
  std::ptrdiff_t decimals = 0;
  if (*text == decimal_mark) {
    for (first = ++text; is_digit(*text); ++text) number = 10 * number + static_cast<std::uint64_t>(*text - '0');
    decimals = text - first;
  }
  if (whole_digits == 0 || whole_digits + decimals > most_digits) return false;
  value = static_cast<double>(static_cast<std::int64_t>(number)) /
          plain_number::powers_of_ten<double, most_digits + 1>[static_cast<std::size_t>(decimals)];
  if (negative) value = -value;
  return true;
}

}  // namespace short_row

/// Fills `cells` from the first line of `text`, which must have that many, in printable ASCII without quotes.
/// Returns the length of the line without its end, or 0.
inline std::size_t scan_short_row(std::string_view text, Punctuation punctuation, std::span<ShortCell> cells) {
  constexpr std::size_t longest = 1024;
  const char separator = punctuation.separator;
  // Every loop below stops at the line feed, at the latest.
  if (separator == ' ' || separator == punctuation.decimal_mark ||
      text.substr(0, longest).find('\n') == std::string_view::npos) {
    return 0;
  }
  const auto ends_line = [](char letter) { return letter == '\n' || letter == '\r'; };
  const char* next = text.data();
  for (ShortCell& cell : cells) {
    if (&cell != cells.data() && *next++ != separator) return 0;
    while (*next == ' ') ++next;
    const char* const first = next;
    cell.is_number =
        short_row::take_number(next, punctuation.decimal_mark, cell.value) && (*next == separator || ends_line(*next));
    for (; *next != separator && !ends_line(*next); ++next) {
      if (*next < ' ' || *next > '~' || *next == '"') return 0;
    }
    cell.text = {first, static_cast<std::size_t>(next - first)};
    if (cell.is_number || cell.text.empty()) continue;
    if (next[-1] == ' ') return 0;
    const std::optional<double> value = *first <= '9' ? to_number(cell.text, punctuation.decimal_mark) : std::nullopt;
    cell.is_number = value && std::isfinite(*value);
    cell.value = value.value_or(0);
  }
  next += *next == separator ? 1 : 0;
  return ends_line(*next) ? static_cast<std::size_t>(next - text.data()) : 0;
}

}  // namespace cavistat::io
