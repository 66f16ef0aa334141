#include "cavistat/io/text/row.hpp"

#include <fast_float/fast_float.h>
#include <fmt/core.h>

#include <algorithm>

#include "cavistat/io/text/cell.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

std::string_view unquoted(std::string_view field) {
  if (field.empty() || (field.front() > '"' && field.back() > '"')) return field;
  field = trimmed(field);
  if (field.size() >= 2 && field.front() == '"' && field.back() == '"') {
    return trimmed(field.substr(1, field.size() - 2));
  }
  return field;
}

std::string why_not_a_number(std::string_view field, char decimal_mark) {
  if (field.empty()) return "is empty";
  const std::string shown = "is " + excerpt(field);
  if (to_number(field, decimal_mark == '.' ? ',' : '.')) {
    return fmt::format("{}, but the file's decimal mark is '{}'; save it with one mark and no thousands separators",
                       shown, decimal_mark);
  }
  if (field.find_first_not_of("0123456789+-., '") == std::string_view::npos &&
      std::ranges::count_if(field, [](char letter) { return !is_digit(letter) && letter != '-'; }) > 1) {
    return shown + ", not a number; save it without thousands separators";
  }
  return shown + ", not a number";
}

std::size_t count_numbers(const std::vector<std::string_view>& fields, char separator) {
  return static_cast<std::size_t>(std::ranges::count_if(fields, [&](std::string_view field) {
    return to_number(field, '.') || to_number(field, ',') || (separator != ' ' && field.ends_with("j)"));
  }));
}

/// The first separator that cuts two numbers from the line. Blanks come before the comma, which may be a decimal
/// mark, unless they leave a field that is no number.
char detect_separator(std::string_view line) {
  std::vector<std::string_view> fields;
  for (const char separator : {';', '|'}) {
    split_fields(line, separator, fields);
    if (fields.size() > 1 && count_numbers(fields, separator) > 0) return separator;
  }
  split_fields(line, ' ', fields);
  const std::size_t between_blanks = count_numbers(fields, ' ');
  const bool comma_parts_fields = std::ranges::any_of(
      fields, [](std::string_view field) { return field.starts_with(',') || field.ends_with(','); });
  const bool blanks_suffice = between_blanks == fields.size() && between_blanks > 1 && !comma_parts_fields;
  split_fields(line, '\t', fields);
  if (!comma_parts_fields &&
      count_numbers(fields, '\t') >= std::max<std::size_t>(2, blanks_suffice ? between_blanks : 0)) {
    return '\t';
  }
  if (blanks_suffice) return ' ';
  split_fields(line, ',', fields);
  return fields.size() > 1 && (comma_parts_fields || count_numbers(fields, ',') >= between_blanks) ? ',' : ' ';
}

/// Empty for a comment.
std::string_view row_content(std::string_view line, char comment) {
  line = trimmed(line.substr(0, line.find(comment)));
  return line.find_first_of("#%!") == 0 ? std::string_view() : line;
}

}  // namespace

void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields) {
  fields.clear();
  const auto parts = [separator](char letter) { return separator == ' ' ? is_blank(letter) : letter == separator; };
  for (std::size_t start = 0, end = 0; start <= line.size(); start = ++end) {
    while (end < line.size() && line[end] == ' ' && separator != ' ') ++end;
    // Only a quote that starts a field protects separators, so that 5" is harmless.
    const bool may_quote = end < line.size() && line[end] == '"';
    for (bool quoted = false; end < line.size() && (quoted || !parts(line[end])); ++end) {
      quoted ^= may_quote && line[end] == '"';
    }
    if (separator != ' ' || end > start) fields.push_back(unquoted(line.substr(start, end - start)));
  }
}

void Row::split(std::string_view line, Punctuation punctuation) {
  plain_ = false;
  punctuation_ = punctuation;
  split_fields(line, punctuation.separator, fields_);
  size_ = fields_.size();
  while (size_ > 0 && fields_[size_ - 1].empty()) --size_;
}

std::size_t Row::padded_size() const {
  if (!plain_) return fields_.size();
  const std::size_t last = line_.find_last_not_of(' ', length_ - 1);
  return size_ + (line_[last] == punctuation_.separator ? 1 : 0);
}

std::string_view Row::field(std::size_t index) const {
  if (!plain_) return index < fields_.size() ? fields_[index] : std::string_view();
  const std::array<char, 5> ends{' ', '\t', '\r', '\n', punctuation_.separator};
  const std::string_view rest = line_.substr(starts_[index]);
  return rest.substr(0, rest.find_first_of(std::string_view(ends.data(), ends.size())));
}

double Row::long_number(std::size_t index) const {
  const char* first = line_.data() + starts_[index];
  first += *first == '+' ? 1 : 0;
  double value = 0;
  const fast_float::parse_options options(fast_float::chars_format::general, punctuation_.decimal_mark);
  fast_float::from_chars_advanced(first, line_.data() + line_.size(), value, options);
  return value;
}

double Row::checked_number(std::size_t index, const Lines& lines) const {
  const std::string_view text = field(index);
  if (const auto value = to_number(text, punctuation_.decimal_mark)) return *value;
  fail_on_number(index, text, punctuation_.decimal_mark, lines);
}

void fail_on_number(std::size_t index, std::string_view field, char decimal_mark, const Lines& lines) {
  lines.fail(fmt::format("column {} {}{}", index + 1, why_not_a_number(field, decimal_mark),
                         lines.line_ended() ? "" : "; the file seems cut off"));
}

Punctuation detect_punctuation(const Lines& lines, char comment) {
  for (Lines ahead = lines; !ahead.at_end();) {
    const std::string_view line = row_content(ahead.next(), comment);
    if (line.empty()) continue;
    const char separator = detect_separator(line);
    return {separator, detect_decimal_mark(lines, separator, comment)};
  }
  return {};
}

char detect_decimal_mark(Lines lines, char separator, char comment) {
  constexpr int most_rows_in_doubt = 32;
  DecimalMark mark;
  std::vector<std::string_view> fields;
  for (int in_doubt = 0; !lines.at_end() && in_doubt < most_rows_in_doubt; in_doubt += mark.seen() ? 1 : 0) {
    split_fields(row_content(lines.next(), comment), separator, fields);
    if (std::ranges::any_of(fields, [&](std::string_view field) { return mark.see(field); })) break;
  }
  return mark.mark(separator);
}

void check_last_number(std::string_view text, Punctuation punctuation, const Lines& lines,
                       std::vector<std::string>& warnings) {
  constexpr std::size_t rows_compared = 32;
  constexpr std::size_t rows_for_proof = 8;
  constexpr std::size_t characters_for_proof = 4;
  if (text.empty() || (!is_digit(text.back()) && text.back() != punctuation.decimal_mark)) return;

  // Of each row from the last upwards: the length of its last number from the decimal mark on.
  std::vector<std::size_t> tails;
  std::size_t closed_by_separator = 0;
  std::size_t last_size = 0;
  Row row;
  for (std::size_t seen = 0; !text.empty() && seen < 8 * rows_compared && tails.size() <= rows_compared; ++seen) {
    const std::size_t start = text.find_last_of("\r\n") + 1;
    row.split(text.substr(start), punctuation);
    text = text.substr(0, start == 0 ? 0 : start - 1);
    if (seen == 0) last_size = row.size();
    const std::string_view last = row.size() == 0 ? "" : row.field(row.size() - 1);
    if (row.size() == last_size && to_number(last, punctuation.decimal_mark)) {
      tails.push_back(last.size() - std::min(last.size(), last.find(punctuation.decimal_mark)));
      closed_by_separator += row.padded_size() > row.size() ? 1 : 0;
    } else if (seen == 0) {
      return;
    }
  }
  const std::size_t above = tails.size() - 1;
  if (above == 0) return;
  const auto [shortest, longest] = std::minmax_element(tails.begin() + 1, tails.end());
  const bool shorter = tails[0] < *shortest;
  const bool fixed_width = *shortest == *longest && *shortest >= characters_for_proof;
  if (above >= rows_for_proof && ((shorter && fixed_width) || closed_by_separator == above)) {
    lines.fail("the file is cut off at its last number");
  }
  if (shorter) {
    warnings.push_back(fmt::format(
        "line {}: the last number is shorter than those above it and has no line end; the file may be cut off",
        lines.number()));
  }
}

}  // namespace cavistat::io
