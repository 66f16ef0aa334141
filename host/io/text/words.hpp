// Words and numbers in a line of text, whatever the locale.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/core/text.hpp"

namespace cavistat::io {

constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
constexpr bool is_blank(char letter) { return letter == ' ' || letter == '\t'; }

/// The pieces of `text` between blanks.
std::vector<std::string_view> words_of(std::string_view text);

/// `text` in quotes for a message: shortened, and with control characters made visible.
std::string excerpt(std::string_view text);

/// The first few of several texts, each as `excerpt` gives it, with commas between them.
std::string excerpts(std::span<const std::string> texts);

/// The number that is all of `text`. "nan" and "inf" count, so that a caller can name them.
std::optional<double> to_number(std::string_view text, char decimal_mark = '.');

/// The whole number that is all of `text`.
std::optional<std::size_t> to_count(std::string_view text);

}  // namespace cavistat::io
