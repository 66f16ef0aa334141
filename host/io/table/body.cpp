#include "cavistat/io/table/body.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <map>
#include <optional>
#include <utility>

#include "cavistat/core/error.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/sources/huge_pages.hpp"
#include "cavistat/io/table/short_row.hpp"
#include "cavistat/io/text/cell.hpp"
#include "cavistat/io/text/row.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

/// As Python and MATLAB write them: "(0.1-2e-3j)", "0.1-0.002i", "3j".
std::optional<std::complex<double>> to_complex_number(std::string_view text, char decimal_mark) {
  if (text.starts_with('(') && text.ends_with(')')) text = text.substr(1, text.size() - 2);
  if (!text.ends_with('j') && !text.ends_with('i')) return std::nullopt;
  text.remove_suffix(1);
  std::size_t sign = text.find_last_of("+-");
  if (sign != std::string_view::npos && sign > 0 && (text[sign - 1] == 'e' || text[sign - 1] == 'E')) {
    sign = text.find_last_of("+-", sign - 1);
  }
  if (sign == std::string_view::npos) sign = 0;
  const std::optional<double> real = sign == 0 ? 0.0 : to_number(text.substr(0, sign), decimal_mark);
  const std::optional<double> imaginary = to_number(text.substr(sign), decimal_mark);
  return real && imaginary ? std::optional(std::complex(*real, *imaginary)) : std::nullopt;
}

/// Gathers the cells of one column.
class ColumnGatherer {
 public:
  using Kind = ColumnRule::Kind;

  ColumnGatherer(std::size_t column, ColumnRule rule, Punctuation punctuation)
      : column_(column), rule_(rule), punctuation_(punctuation) {}

  [[nodiscard]] std::size_t column() const { return column_; }
  [[nodiscard]] bool needs_number() const { return rule_.kind == Kind::number || rule_.kind == Kind::complex; }
  void reserve(std::size_t rows) { reserve_in_huge_pages(cells_.numbers, rows); }

  [[gnu::flatten]] void take_plain(const Row& row, const Lines& lines) {
    const double value = row.number(column_, lines);
    cells_.numbers.push_back(rule_.kind == Kind::label ? label_of_number(value, row.field(column_)) : value);
  }

  /// Unless this is a column of labels, the cell must hold a number.
  void take_short(const ShortCell& cell) {
    if (rule_.kind != Kind::label) return cells_.numbers.push_back(cell.value);
    cells_.numbers.push_back(cell.is_number ? label_of_number(cell.value, cell.text) : label_of_text(cell.text));
  }

  void take(const Row& row, const Lines& lines) {
    const std::string_view text = column_ < row.size() ? row.field(column_) : std::string_view();
    const std::optional<double> value = to_number(text, punctuation_.decimal_mark);
    if (rule_.kind == Kind::label) {
      cells_.numbers.push_back(value && std::isfinite(*value) ? label_of_number(*value, text) : label_of_text(text));
    } else if (value) {
      cells_.numbers.push_back(*value);
    } else if (rule_.kind == Kind::number_or_blank && is_placeholder(text)) {
      cells_.numbers.push_back(std::numeric_limits<double>::quiet_NaN());
    } else if (!take_complex(text) && !take_formatted(text, lines)) {
      fail_on_number(column_, text, punctuation_.decimal_mark, lines);
    }
  }

  ColumnCells finish(const std::string& file, std::vector<std::string>& warnings) && {
    if (doubtful_line_ != 0 && !thousands_proved_) settle_doubt(file, warnings);
    if (!cells_.imaginary.empty()) cells_.imaginary.resize(cells_.numbers.size());
    if (!cells_.units.empty()) cells_.unit_of_row.resize(cells_.numbers.size());
    return std::move(cells_);
  }

 private:
  [[gnu::noinline]] double label_of_number(double value, std::string_view text) {
    const auto [entry, is_new] = numbered_.try_emplace(value, cells_.labels.size());
    if (is_new) cells_.labels.emplace_back(text);
    return static_cast<double>(entry->second);
  }

  [[gnu::noinline]] double label_of_text(std::string_view text) {
    auto entry = worded_.find(text);
    if (entry == worded_.end()) {
      entry = worded_.emplace(text, cells_.labels.size()).first;
      std::string& label = cells_.labels.emplace_back(text);
      for (std::size_t quote = label.find("\"\""); quote != std::string::npos; quote = label.find("\"\"", quote + 1)) {
        label.erase(quote, 1);
      }
    }
    return static_cast<double>(entry->second);
  }

  bool take_complex(std::string_view text) {
    const auto value = rule_.kind == Kind::complex ? to_complex_number(text, punctuation_.decimal_mark) : std::nullopt;
    if (!value) return false;
    cells_.numbers.push_back(value->real());
    cells_.imaginary.resize(cells_.numbers.size());
    cells_.imaginary.back() = value->imag();
    return true;
  }

  bool take_formatted(std::string_view text, const Lines& lines) {
    const std::optional<Cell> cell = parse_cell(text, punctuation_.decimal_mark);
    if (!cell) return false;
    cells_.numbers.push_back(cell->value);
    thousands_proved_ |= cell->thousands == Cell::Thousands::certain;
    if (cell->thousands == Cell::Thousands::doubtful && doubtful_line_ == 0) {
      doubtful_line_ = lines.number();
      doubtful_text_ = text;
    }
    if (cell->unit.empty()) return true;
    const auto index = static_cast<std::size_t>(std::ranges::find(cells_.units, cell->unit) - cells_.units.begin());
    if (index == std::numeric_limits<std::uint8_t>::max()) return false;
    if (index == cells_.units.size()) cells_.units.emplace_back(cell->unit);
    cells_.unit_of_row.resize(cells_.numbers.size());
    cells_.unit_of_row.back() = static_cast<std::uint8_t>(index + 1);
    return true;
  }

  /// A column with "1.250" in a file of decimal commas holds either thousands or numbers with the wrong mark.
  void settle_doubt(const std::string& file, std::vector<std::string>& warnings) const {
    const bool whole = std::ranges::none_of(cells_.numbers, [](double value) { return value > std::floor(value); });
    const std::string cause = fmt::format("column {} is {}, but the file's decimal mark is '{}'", column_ + 1,
                                          excerpt(doubtful_text_), punctuation_.decimal_mark);
    if (!whole || !rule_.may_reach_thousands) {
      throw InputError(file, doubtful_line_, cause + "; save it with one mark and no thousands separators");
    }
    warnings.push_back(fmt::format("line {}: {}, so it was read as thousands", doubtful_line_, cause));
  }

  std::size_t column_;
  ColumnRule rule_;
  Punctuation punctuation_;
  ColumnCells cells_;
  std::map<double, std::size_t> numbered_;
  std::map<std::string, std::size_t, std::less<>> worded_;
  bool thousands_proved_ = false;
  std::size_t doubtful_line_ = 0;
  std::string doubtful_text_;
};

class BodyReader {
 public:
  BodyReader(const TableHead& head, const HeaderRules& header_rules, const BodyRules& rules, Lines& lines)
      : head_(head),
        header_rules_(header_rules),
        rules_(rules),
        width_(rules.columns.size()),
        lines_(lines),
        after_row_(lines),
        short_cells_(width_) {
    for (std::size_t column = 0; column < width_; ++column) {
      const ColumnRule rule = rules.columns[column];
      if (rule.kind != ColumnRule::Kind::skip && rule.kind != ColumnRule::Kind::label) numeric_.push_back(column);
      if (rule.kind == ColumnRule::Kind::checked) {
        checked_.push_back(column);
      } else if (rule.kind != ColumnRule::Kind::skip) {
        gatherers_.emplace_back(column, rule, head.punctuation);
      }
    }
  }

  TableBody read() && {
    Next next = Next::row;
    for (Row row; next != Next::end && !lines_.at_end();) {
      const Lines::Place before = lines_.place();
      if (expects_short_ && take_short_row(before)) {
        next = Next::row;
      } else if (row.take_plain(lines_, head_.punctuation) && (row.size() == width_ || lacks_only_unused(row))) {
        start_row(before);
        for (ColumnGatherer& gatherer : gatherers_) gatherer.take_plain(row, lines_);
        expects_short_ = is_short(before.rest.size() - lines_.rest().size());
        next = Next::row;
      } else {
        if (next == Next::row) after_row_.go_to(before);
        lines_.go_to(before);
        next = take_line(row, before);
        expects_short_ |= next == Next::row;
      }
    }
    if (rules_.until_end && next != Next::end) lines_.fail("the file is cut off: its BEGIN has no END");
    if (body_.lines.empty()) lines_.fail("no rows of numbers follow the header");
    body_.columns.resize(width_);
    for (ColumnGatherer& gatherer : gatherers_) {
      const std::size_t column = gatherer.column();
      body_.columns[column] = std::move(gatherer).finish(lines_.file(), body_.warnings);
    }
    return std::move(body_);
  }

 private:
  /// What a line turned out to be.
  enum class Next { row, text, end };

  [[nodiscard]] bool is_short(std::size_t row_bytes) const { return row_bytes < 11 * width_; }

  [[gnu::flatten]] bool take_short_row(Lines::Place before) {
    const std::size_t length = scan_short_row(before.rest, head_.punctuation, short_cells_);
    if (length == 0 || numeric_.empty()) return false;
    if (!std::ranges::all_of(numeric_, [&](std::size_t column) { return short_cells_[column].is_number; }))
      return false;
    if (!short_cells_[0].is_number && holds_no_row(before.rest.substr(0, length))) return false;
    lines_.skip(length);
    start_row(before);
    for (ColumnGatherer& gatherer : gatherers_) gatherer.take_short(short_cells_[gatherer.column()]);
    expects_short_ = is_short(length) || !std::ranges::all_of(short_cells_, &ShortCell::is_number);
    return true;
  }

  Next take_line(Row& row, Lines::Place before) {
    const std::string_view line = next_record(lines_, storage_);
    if (rules_.until_end && first_word(line) == "end") return Next::end;
    if (holds_no_row(line)) return Next::text;
    row.split(line, head_.punctuation);
    const bool whole = has_all_cells(row);
    if (!whole || !starts_with_number(row)) {
      if (const std::optional<Next> next = take_as_title(row, line)) return *next;
    }
    if (!whole) fail_on_count(row);
    start_row(before);
    for (ColumnGatherer& gatherer : gatherers_) gatherer.take(row, lines_);
    for (const std::size_t column : checked_) check_cell(row, column);
    return Next::row;
  }

  [[nodiscard]] bool lacks_only_unused(const Row& row) const {
    return row.size() < width_ && row.padded_size() == width_ &&
           (gatherers_.empty() || gatherers_.back().column() < row.size());
  }

  /// Cells beyond the names may hold remarks, or anything if the header has empty cells above them.
  [[nodiscard]] bool has_all_cells(const Row& row) const {
    if (row.size() <= width_) return row.padded_size() >= width_;
    const bool may_be_decimal_comma = head_.punctuation.separator == ',' && head_.padded_size == width_ + 1;
    if (row.padded_size() == head_.padded_size && !may_be_decimal_comma && !rules_.named_by_user) return true;
    for (std::size_t column = width_; column < row.size(); ++column) {
      if (head_.punctuation.separator == ' ' || holds_number(row.field(column))) return false;
    }
    return true;
  }

  [[nodiscard]] bool starts_with_number(const Row& row) const {
    const auto first = std::ranges::find_if(gatherers_, &ColumnGatherer::needs_number);
    if (first == gatherers_.end()) return true;
    const std::string_view text = row.field(first->column());
    return (!text.empty() && is_digit(text[0])) || holds_number(text);
  }

  /// A line that is no row may start another table, repeat the header, or be a title by itself.
  std::optional<Next> take_as_title(const Row& row, std::string_view line) {
    const bool first_since_row = after_row_.number() != examined_;
    if (first_since_row && !rules_.until_end && !body_.lines.empty()) {
      const TableHead next = find_table(after_row_, header_rules_);
      if (!next.names.empty() && next.body && next.wide_lines <= head_.wide_lines + headers_extra_line(next)) {
        const bool repeats = next.names == head_.names && next.title_lines == 0 && next.numbers_in_title == 0;
        lines_ = repeats ? *next.body : after_row_;
        return repeats ? Next::row : Next::end;
      }
    }
    examined_ = after_row_.number();
    const bool alone = head_.punctuation.separator == ' ' ? !holds_number(row.field(0)) : row.size() == 1;
    if (!rules_.is_title || !alone || to_number(row.field(0), head_.punctuation.decimal_mark) ||
        !rules_.is_title(line)) {
      return std::nullopt;
    }
    body_.titles.push_back({body_.lines.size(), lines_.number()});
    return Next::text;
  }

  /// The upper line of a header of two counts among the wide ones.
  [[nodiscard]] std::size_t headers_extra_line(const TableHead& next) const {
    const auto header_lines = [](const TableHead& head) { return head.text.size() - head.title_lines; };
    return header_lines(next) > header_lines(head_) ? 1 : 0;
  }

  void start_row(Lines::Place before) {
    if (body_.lines.empty()) {
      const std::size_t fitting = before.rest.size() / (before.rest.size() - lines_.rest().size());
      const std::size_t rows = rules_.expected_rows > 0 ? rules_.expected_rows : fitting + fitting / 8;
      const std::size_t room = std::min(rows, limits::points);
      for (ColumnGatherer& gatherer : gatherers_) gatherer.reserve(room);
      body_.lines.reserve(room);
    }
    if (body_.lines.size() == limits::points) lines_.fail(fmt::format("over the limit of {} rows", limits::points));
    body_.lines.push_back(static_cast<std::uint32_t>(lines_.number()));
  }

  void check_cell(const Row& row, std::size_t column) {
    const char mark = head_.punctuation.decimal_mark;
    const std::string_view text = row.field(column);
    if (text.empty() || to_complex_number(text, mark)) return;
    const std::optional<Cell> cell = parse_cell(text, mark);
    if (!cell) fail_on_number(column, text, mark, lines_);
    if (!std::isnan(cell->value) || std::exchange(warned_of_nan_, true)) return;
    body_.warnings.push_back(fmt::format("line {}: NaN in column {}, which is not used", lines_.number(), column + 1));
  }

  [[noreturn]] void fail_on_count(const Row& row) const {
    const bool more = row.size() > width_;
    const char* hint = "the row is damaged";
    if (!more && lines_.at_end()) hint = "the file is cut off";
    if (more && head_.punctuation.separator == ',') hint = "the row is damaged, or its numbers have commas in them";
    if (more && rules_.named_by_user && body_.lines.empty()) hint = "name the others 'skip'";
    lines_.fail(fmt::format("the row has {} columns, but {} names {}: {}", row.size(),
                            rules_.named_by_user ? "--columns" : "the header", width_, hint));
  }

  const TableHead& head_;
  const HeaderRules& header_rules_;
  const BodyRules& rules_;
  std::size_t width_;
  Lines& lines_;
  Lines after_row_;  ///< a cursor just after the last row
  std::vector<ShortCell> short_cells_;
  bool expects_short_ = false;  ///< the last row suited `scan_short_row` better than `Row::take_plain`
  std::size_t examined_ = std::numeric_limits<std::size_t>::max();  ///< the last row after which no table starts
  std::vector<ColumnGatherer> gatherers_;
  std::vector<std::size_t> checked_;
  std::vector<std::size_t> numeric_;  ///< the columns that must hold numbers, kept or not
  std::string storage_;
  TableBody body_;
  bool warned_of_nan_ = false;
};

}  // namespace

TableBody read_table_body(std::string_view text, const TableHead& head, const HeaderRules& header_rules,
                          const BodyRules& rules, Lines& lines) {
  lines = *head.body;
  TableBody body = BodyReader(head, header_rules, rules, lines).read();
  if (lines.at_end() && !rules.until_end) check_last_number(text, head.punctuation, lines, body.warnings);
  return body;
}

bool more_follows(Lines lines) {
  while (!lines.at_end()) {
    if (!holds_no_row(lines.next())) return true;
  }
  return false;
}

}  // namespace cavistat::io
