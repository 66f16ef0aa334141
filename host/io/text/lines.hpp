// A cursor over the lines of a text file, which knows where it is when something is wrong.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace cavistat::io {

/// Lines end in LF, CR LF or CR, in any mixture. Copy the cursor to look ahead.
class Lines {
 public:
  /// Where a cursor stands. It is cheaper to keep than a copy of the cursor.
  struct Place {
    std::string_view rest;
    std::size_t number = 0;
  };

  /// Both arguments must outlive the cursor.
  Lines(std::string_view file, std::string_view text) : file_(file), rest_(text) {}

  [[nodiscard]] std::string file() const { return std::string(file_); }
  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  [[nodiscard]] std::string_view rest() const { return rest_; }
  /// Of the line last taken, from 1.
  [[nodiscard]] std::size_t number() const { return number_; }
  /// Whether the line last taken had a line end. Only the last line of a file can lack one.
  [[nodiscard]] bool line_ended() const { return line_ended_; }

  [[nodiscard]] Place place() const { return {rest_, number_}; }
  void go_to(Place place) {
    rest_ = place.rest;
    number_ = place.number;
  }

  /// Takes a line, as `plain_text`. The view lasts until the next call.
  std::string_view next();

  /// Takes a line that the caller has found to be `length` bytes long, without its end.
  void skip(std::size_t length) {
    line_ended_ = length < rest_.size();
    if (line_ended_) length += rest_[length] == '\r' && rest_.substr(length + 1).starts_with('\n') ? 2 : 1;
    rest_.remove_prefix(length);
    ++number_;
  }

  /// Throws an InputError about the line last taken.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  std::string_view file_;
  std::string_view rest_;
  std::string converted_;
  std::size_t number_ = 0;
  bool line_ended_ = true;
};

}  // namespace cavistat::io
