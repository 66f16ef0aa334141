// The fields of one line of a table.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/io/text/lines.hpp"
#include "cavistat/io/text/plain_number.hpp"
#include "cavistat/io/text/plain_row.hpp"

namespace cavistat::io {

/// Splits at `separator` outside quotes, and strips blanks and quotes from each field.
/// A doubled quote inside a field stays doubled.
void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields);

class Row {
 public:
  /// The fast way: takes the next line if it holds nothing but well-formed numbers.
  bool take_plain(Lines& lines, Punctuation punctuation) {
    const PlainRow found = scan_plain_row(lines.rest(), punctuation, starts_);
    if (found.fields == 0) return false;
    plain_ = true;
    size_ = found.fields;
    line_ = lines.rest();
    length_ = found.length;
    punctuation_ = punctuation;
    lines.skip(found.length);
    return true;
  }

  /// The way for any line. Empty fields at its end are dropped.
  void split(std::string_view line, Punctuation punctuation);

  /// True if every field is known to be a number.
  [[nodiscard]] bool plain() const { return plain_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  /// With the empty fields at the end.
  [[nodiscard]] std::size_t padded_size() const;
  [[nodiscard]] std::string_view field(std::size_t index) const;

  /// The number in a field, which may be NaN or infinite. Anything else fails at the line of `lines`.
  [[nodiscard]] double number(std::size_t index, const Lines& lines) const {
    if (!plain_) return checked_number(index, lines);
    double value = 0;
    const bool quick = starts_[index] + plain_number::reach <= line_.size() &&
                       plain_number::convert(line_.data() + starts_[index], punctuation_.decimal_mark, value);
    return quick ? value : long_number(index);
  }

 private:
  [[nodiscard, gnu::noinline]] double long_number(std::size_t index) const;
  [[nodiscard, gnu::noinline]] double checked_number(std::size_t index, const Lines& lines) const;

  bool plain_ = false;
  std::size_t size_ = 0;
  Punctuation punctuation_;
  /// Of a plain row, with all the text after it.
  std::string_view line_;
  std::size_t length_ = 0;
  std::array<std::uint32_t, 1024> starts_{};
  std::vector<std::string_view> fields_;
};

/// How the rows that start at `lines` are punctuated. `comment` starts a comment anywhere in a line, if not 0.
Punctuation detect_punctuation(const Lines& lines, char comment);
/// The same where the separator is known. A number with the other mark will be an error, never another value.
char detect_decimal_mark(Lines lines, char separator, char comment);

/// Fails with the reason why the field at `index` is no number.
[[noreturn]] void fail_on_number(std::size_t index, std::string_view field, char decimal_mark, const Lines& lines);

/// A file may be cut inside its last number, which then still reads as a number. Given the text of a table whose
/// last line has no line end, fails if the rows above prove a cut, and adds a warning if they suggest one.
void check_last_number(std::string_view text, Punctuation punctuation, const Lines& lines,
                       std::vector<std::string>& warnings);

}  // namespace cavistat::io
