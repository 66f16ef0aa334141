#include "cavistat/io/table/head.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "cavistat/io/formats/sweep_file.hpp"
#include "cavistat/io/text/cell.hpp"
#include "cavistat/io/text/row.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

constexpr std::size_t most_lines_above = 2000;
constexpr std::size_t most_rows_above = 50;
/// Stands for two blanks or more, which set apart names that have a blank in them.
constexpr char wide_gap = '\0';

struct Heading {
  Names names;
  std::size_t padded_size = 0;
  char separator = ' ';
  int merit = 0;
  std::size_t title_lines = 0;
  std::size_t wide_lines = 0;
  Lines after;
};

/// With the empty ones at the end.
Names split_names(std::string_view line, char separator) {
  std::string text(trimmed(line));
  if (text.find_first_of("#%!") == 0) text.erase(0, text.find_first_not_of("#%! "));
  if (separator == '\t' && line.starts_with('\t')) text = line;
  if (separator == wide_gap) {
    for (std::size_t gap = text.find("  "); gap != std::string::npos; gap = text.find("  ", gap)) {
      const std::size_t end = std::min(text.find_first_not_of(' ', gap), text.size());
      std::fill(text.data() + gap, text.data() + end - 1, '_');
      text[end - 1] = '\t';
    }
    separator = '\t';
  }
  std::vector<std::string_view> fields;
  split_fields(text, separator, fields);
  Names names;
  int open_brackets = 0;
  for (const std::string_view field : fields) {
    // "Freq (Hz)" and "S[2,1]" are one name each.
    const bool unit = separator == ' ' && (field.starts_with('(') || field.starts_with('['));
    if (!names.empty() && (unit || open_brackets > 0)) {
      names.back().append(1, separator).append(field);
    } else {
      names.emplace_back(field);
    }
    for (const char letter : field)
      open_brackets += (letter == '(' || letter == '[') - (letter == ')' || letter == ']');
  }
  return names;
}

Names without_padding(Names names) {
  while (!names.empty() && names.back().empty()) names.pop_back();
  return names;
}

/// A header of two rows: names above units, or a group's name above its columns. Nothing if `below` is a damaged row.
Names stack_names(const Names& above, Names below, const HeaderRules& rules) {
  if (above.empty() || std::ranges::all_of(below, is_placeholder) || std::ranges::any_of(below, holds_number)) {
    return {};
  }
  below.resize(std::max(above.size(), below.size()));
  std::string spanning;
  for (std::size_t column = 0; column < below.size(); ++column) {
    std::string& name = below[column];
    if (is_placeholder(name) || name == "[-]" || name == "(-)") name.clear();
    if (column < above.size() && !above[column].empty()) {
      spanning = rules.spans(above[column]) ? above[column] : "";
      name.insert(0, above[column] + (name.empty() ? "" : " "));
    } else if (!name.empty() && !spanning.empty()) {
      name.insert(0, spanning + " ");
    }
  }
  return below;
}

bool is_empty_row(std::string_view line) { return line.find_first_not_of(" \t,;|\"-=_") == std::string_view::npos; }

/// Whether a line is a row of numbers, or a damaged one.
bool resembles_row(std::string_view line) {
  std::string text(line);
  std::ranges::replace_if(
      text, [](char letter) { return letter == ',' || letter == ';' || letter == '|' || letter == '"'; }, ' ');
  const std::vector<std::string_view> words = words_of(text);
  if (words.size() < 2 || to_number(words[0])) return words.size() > 1;
  const auto numbers = static_cast<std::size_t>(std::ranges::count_if(words, holds_number));
  return numbers > 1 && 2 * numbers >= words.size();
}

bool has_several_cells(std::string_view line) {
  const std::size_t gap = line.find_first_of(",;|\t", line.find_first_not_of(",;|\t "));
  return gap != std::string_view::npos && line.find_first_not_of(",;|\t \"", gap) != std::string_view::npos;
}

/// Reads what stands above the first row.
class Preamble {
 public:
  Preamble(Lines lines, const HeaderRules& rules) : rules_(rules) {
    std::string storage;
    for (std::size_t rows = 0; !lines.at_end() && head_.text.size() < most_lines_above && rows < most_rows_above;) {
      const Lines before = lines;
      const std::string line(next_record(lines, storage));
      if (is_empty_row(line)) continue;
      if (holds_no_row(line) || !is_row(line)) {
        take_text(line, lines);
        continue;
      }
      if (first_numbers_ == 0) first_numbers_ = lines.number();
      const auto gaps = std::ranges::count_if(
          line, [](char letter) { return is_blank(letter) || letter == ',' || letter == ';' || letter == '|'; });
      if (!headings_.empty() || (!first_row_ && static_cast<std::size_t>(gaps) + 1 >= rules.given_columns)) {
        first_row_ = before;
        text_above_row_ = head_.text.size();
      }
      if (!headings_.empty()) break;
      ++rows;
      ++wide_lines_;
      above_.clear();
    }
  }

  TableHead finish() && {
    if (!first_row_) {
      if (!headings_.empty()) adopt(headings_.back());
      return std::move(head_);
    }
    head_.text.resize(text_above_row_);
    if (first_numbers_ <= first_row_->number()) head_.numbers_in_title = first_numbers_;
    head_.punctuation = detect_punctuation(*first_row_, '\0');
    head_.line = first_row_->number() + 1;
    head_.body = first_row_;
    head_.title_lines = head_.text.size();
    if (headings_.empty()) return std::move(head_);
    const Heading& heading = best_heading();
    adopt(heading);
    head_.body = heading.after;
    if (prefers_own_separator(heading)) {
      head_.punctuation = {heading.separator, detect_decimal_mark(*first_row_, heading.separator, '\0')};
    }
    return std::move(head_);
  }

 private:
  /// Under a header, two numbers among many cells of text make a row too.
  [[nodiscard]] bool is_row(std::string_view line) const {
    if (resembles_row(line)) return true;
    if (headings_.empty() || headings_.back().separator == ' ') return false;
    std::vector<std::string_view> fields;
    split_fields(line, headings_.back().separator, fields);
    return std::ranges::count_if(fields, holds_number) > 1;
  }

  void take_text(const std::string& line, const Lines& after) {
    head_.has_words |= !holds_no_row(line) && !first_row_;
    const bool first = headings_.empty();
    for (const char separator : {wide_gap, ' ', '|', '\t', ';', ','}) try_as_header(line, separator, after);
    if (first && !headings_.empty()) first_row_.reset();  // those numbers were part of the title
    wide_lines_ += !holds_no_row(line) && has_several_cells(line) ? 1 : 0;
    head_.text.push_back(above_ = line);
  }

  void try_as_header(const std::string& line, char separator, const Lines& after) {
    const bool between_blanks = separator == ' ' || separator == wide_gap;
    if (!between_blanks && line.find(separator) == std::string::npos && above_.find(separator) == std::string::npos) {
      return;
    }
    const Names cells = split_names(line, separator);
    Heading heading{without_padding(cells),
                    cells.size(),
                    between_blanks ? ' ' : separator,
                    0,
                    head_.text.size(),
                    wide_lines_,
                    after};
    heading.merit = rules_.merit(heading.names, head_.text);
    const Names upper = without_padding(split_names(above_, separator));
    const bool aligned = between_blanks ? upper.size() == heading.names.size() : cells.size() > 1;
    if (heading.merit < HeaderRules::complete && aligned) {
      Names stacked = stack_names(upper, heading.names, rules_);
      if (const int merit = stacked.empty() ? HeaderRules::none : rules_.merit(stacked, head_.text)) {
        heading.names = std::move(stacked);
        heading.merit = merit;
        --heading.title_lines;
      }
    }
    if (heading.merit != HeaderRules::none) headings_.push_back(std::move(heading));
  }

  /// How many cells of the first row hold numbers, if it has as many cells as the heading has names.
  [[nodiscard]] std::optional<std::size_t> fits(const Heading& heading, char separator) const {
    Lines lines = *first_row_;
    std::string storage;
    Row row;
    row.split(next_record(lines, storage), {separator, '.'});
    if (heading.names.size() < row.size() || heading.names.size() > row.padded_size()) return std::nullopt;
    std::size_t numbers = 0;
    for (std::size_t index = 0; index < row.size(); ++index) numbers += holds_number(row.field(index)) ? 1 : 0;
    return numbers;
  }

  /// Units, thousands and remarks in a row can mislead the search for its separator.
  [[nodiscard]] bool prefers_own_separator(const Heading& heading) const {
    if (heading.names.size() < 2 || heading.separator == head_.punctuation.separator) return false;
    const std::optional<std::size_t> with_own = fits(heading, heading.separator);
    const std::optional<std::size_t> with_found = fits(heading, head_.punctuation.separator);
    return with_own && (heading.separator == ' ' ? with_own > with_found : with_own >= with_found);
  }

  /// The last of those that suit the first row best.
  [[nodiscard]] const Heading& best_heading() const {
    const Heading* best = &headings_.front();
    std::pair<bool, int> highest;
    for (const Heading& heading : headings_) {
      const std::pair rank(heading.merit == HeaderRules::certain || fits(heading, head_.punctuation.separator) ||
                               (heading.separator != ' ' && fits(heading, heading.separator)),
                           heading.merit);
      if (rank < highest) continue;
      highest = rank;
      best = &heading;
    }
    return *best;
  }

  void adopt(const Heading& heading) {
    head_.names = heading.names;
    head_.padded_size = heading.padded_size;
    head_.line = heading.after.number();
    head_.title_lines = heading.title_lines;
    head_.wide_lines = heading.wide_lines;
  }

  const HeaderRules& rules_;
  TableHead head_;
  std::vector<Heading> headings_;
  std::string above_;               ///< the line before, unless it was a row
  std::optional<Lines> first_row_;  ///< a cursor just before it
  std::size_t text_above_row_ = 0;
  std::size_t first_numbers_ = 0;  ///< the first line that resembles a row
  std::size_t wide_lines_ = 0;
};

/// Whether the text ends inside a cell that a quote has opened. A quote within a cell, as for inches, opens none.
bool ends_in_quotes(std::string_view text) {
  bool quoted = false;
  for (std::size_t index = text.find('"'); index != std::string_view::npos; index = text.find('"', index + 1)) {
    const std::size_t before = index == 0 ? std::string_view::npos : text.find_last_not_of(' ', index - 1);
    quoted = !quoted && (before == std::string_view::npos || std::string_view(",;|\t\"").find(text[before]) < 5);
  }
  return quoted;
}

}  // namespace

TableHead find_table(const Lines& lines, const HeaderRules& rules) { return Preamble(lines, rules).finish(); }

std::string numbers_taken_as_title(const TableHead& head) {
  return fmt::format("line {}: numbers above the table were taken as its title", head.numbers_in_title);
}

void refuse_binary(std::string_view text, const std::string& file) {
  const std::size_t zero = text.substr(0, 4096).find('\0');
  if (zero == std::string_view::npos) return;
  const std::string_view before = text.substr(0, zero);
  const auto line_ends = static_cast<std::size_t>(std::ranges::count(before, '\n'));
  if (line_ends > 0 && std::ranges::none_of(before, [](unsigned char byte) { return byte < '\t' || byte == 0x1A; })) {
    throw NotASweep(file, line_ends + 1, "a zero byte: the file is damaged, or is not text", NotASweep::Kind::suspect);
  }
  const char* cause = "the file is damaged, or in a binary format that is not supported";
  if (text.starts_with("\xD0\xCF\x11\xE0")) {
    cause = "workbooks of Excel 97 to 2003 (.xls) and encrypted ones are not supported; save it as .xlsx or CSV";
  }
  throw NotASweep(file, 0, cause, NotASweep::Kind::suspect);
}

Names likeliest_names(const TableHead& head) {
  for (auto line = head.text.rbegin(); line != head.text.rend(); ++line) {
    Names names = without_padding(split_names(*line, head.punctuation.separator));
    if (names.size() > 1) return names;
  }
  return {};
}

std::string first_word(std::string_view line) {
  constexpr std::string_view between = " \t,;\"";
  line.remove_prefix(std::min(line.size(), line.find_first_not_of(between)));
  return lower_case(line.substr(0, line.find_first_of(between)));
}

[[gnu::noinline]] bool holds_no_row(std::string_view line) {
  if (!line.empty() && (is_digit(line[0]) || (line[0] >= 'A' && line[0] <= 'Z'))) return false;
  line = trimmed(line);
  if (line.starts_with('"')) line.remove_prefix(1);
  // A spreadsheet's "#N/A" or "#DIV/0!" in the first column is a damaged row.
  const std::string_view first = line.substr(0, line.find_first_of(",;\t \""));
  const bool spreadsheet_error =
      first == "#N/A" || (first.size() > 4 && first[0] == '#' && (first.ends_with('!') || first.ends_with('?')));
  return is_empty_row(line) || line.starts_with("```") || (line.find_first_of("#%!") == 0 && !spreadsheet_error);
}

std::string_view next_record(Lines& lines, std::string& storage) {
  constexpr int most_lines = 20;
  const std::string_view line = lines.next();
  if (!ends_in_quotes(line) || line.find_first_of("#%!") == 0) return line;
  storage = line;
  Lines ahead = lines;
  for (int count = 0; count < most_lines && !ahead.at_end(); ++count) {
    const std::string_view more = ahead.next();
    // A quote that was never closed must not swallow the rows below it.
    const std::string_view inside = more.substr(0, more.find('"'));
    if (has_several_cells(inside) && resembles_row(inside)) break;
    storage.append(1, ' ').append(more);
    if (ends_in_quotes(storage)) continue;
    lines = ahead;
    return storage;
  }
  return line;
}

}  // namespace cavistat::io
