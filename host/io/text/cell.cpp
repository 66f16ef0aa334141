#include "cavistat/io/text/cell.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

std::string_view take_digit_run(std::string_view& text) {
  const std::string_view digits = text.substr(0, std::ranges::find_if_not(text, is_digit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

/// Moves the whole part of a number from `text` to `plain`, without its thousands separators.
std::optional<Cell::Thousands> take_whole_part(std::string_view& text, char decimal_mark, std::string& plain) {
  const std::string_view leading = take_digit_run(text);
  plain += leading;
  const char other_mark = decimal_mark == '.' ? ',' : '.';
  const char separator = text.empty() ? '\0' : text[0];
  if (separator != other_mark && separator != ' ' && separator != '\'') return Cell::Thousands::none;
  int groups = 0;
  for (; text.size() > 1 && text[0] == separator && is_digit(text[1]); ++groups) {
    text.remove_prefix(1);
    const std::string_view group = take_digit_run(text);
    if (group.size() != 3) return std::nullopt;
    plain += group;
  }
  if (groups == 0) return Cell::Thousands::none;
  if (leading.empty() || leading.size() > 3 || leading[0] == '0') return std::nullopt;
  const bool doubtful = groups == 1 && separator == other_mark && !text.starts_with(decimal_mark);
  return doubtful ? Cell::Thousands::doubtful : Cell::Thousands::certain;
}

/// Returns whether there was one.
bool take_exponent(std::string_view& text, std::string& plain) {
  if (text.find_first_of("eE") != 0) return false;
  const std::size_t start = text.find_first_of("+-", 1) == 1 ? 2 : 1;
  if (start >= text.size() || !is_digit(text[start])) return false;
  plain += text.substr(0, start);
  text.remove_prefix(start);
  plain += take_digit_run(text);
  return true;
}

bool could_be_unit(std::string_view text) {
  constexpr std::size_t longest = 16;
  const auto first = static_cast<unsigned char>(text[0]);
  const bool letter = ((first | 0x20U) >= 'a' && (first | 0x20U) <= 'z') || first >= 0x80;
  return (letter || first == '%') && text.size() <= longest && text.find_first_of(",;\t|") == std::string_view::npos;
}

}  // namespace

std::optional<Cell> parse_cell(std::string_view text, char decimal_mark) {
  if (const std::optional<double> value = to_number(text, decimal_mark)) return Cell{*value, {}};
  bool negative = text.size() > 2 && text.front() == '(' && text.back() == ')';
  const bool has_sign = negative || text.starts_with('-') || text.starts_with('+');
  if (has_sign) {
    const std::size_t length = text.size() - (negative ? 2 : 1);
    negative |= text.starts_with('-');
    text = text.substr(1, length);
  }
  std::string plain;
  const std::optional<Cell::Thousands> thousands = take_whole_part(text, decimal_mark, plain);
  if (!thousands) return std::nullopt;
  if (text.starts_with(decimal_mark)) {
    text.remove_prefix(1);
    plain.append(1, '.').append(take_digit_run(text));
  }
  if (take_exponent(text, plain) && *thousands != Cell::Thousands::none) return std::nullopt;
  if (!has_sign && text.starts_with('-')) {
    negative = true;
    text.remove_prefix(1);
  }
  const std::string_view unit = trimmed(text);
  const std::optional<double> value = to_number(plain);
  if (!value || (!unit.empty() && !could_be_unit(unit))) return std::nullopt;
  return Cell{negative ? -*value : *value, unit, *thousands};
}

bool holds_number(std::string_view text) { return parse_cell(text, '.') || parse_cell(text, ','); }

bool is_placeholder(std::string_view text) {
  constexpr std::array<std::string_view, 9> words{"", "-", "--", "---", "\u2014", "n/a", "na", "#n/a", "null"};
  return text.size() <= 4 && std::ranges::count(words, lower_case(text)) > 0;
}

bool DecimalMark::see(std::string_view cell) {
  if (proved_ != 0 || cell.find_first_of(".,") == std::string_view::npos) return proved_ != 0;
  const std::optional<Cell> with_point = parse_cell(cell, '.');
  const std::optional<Cell> with_comma = parse_cell(cell, ',');
  if (with_point.has_value() != with_comma.has_value()) {
    // A remark such as "1.5 turns" or "2. Lauf" is weaker evidence than a bare number.
    const char mark = with_point ? '.' : ',';
    if ((with_point ? with_point : with_comma)->unit.empty()) proved_ = mark;
    both_ |= first_ != 0 && first_ != mark;
    if (first_ == 0) first_ = mark;
  } else if (with_point && with_point->value != with_comma->value) {
    const char mark = with_point->thousands == Cell::Thousands::none ? '.' : ',';
    both_ |= first_ != 0 && first_ != mark;
    if (first_ == 0) first_ = mark;
  }
  return proved_ != 0;
}

char DecimalMark::mark(char separator) const {
  if (proved_ != 0) return proved_;
  if (both_ && (separator == ';' || separator == ',')) return separator == ';' ? ',' : '.';
  return first_ != 0 ? first_ : '.';
}

}  // namespace cavistat::io
