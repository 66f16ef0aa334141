#include "cavistat/io/text/words.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <memory>

namespace cavistat::io {

std::vector<std::string_view> words_of(std::string_view text) {
  std::vector<std::string_view> words;
  while (!text.empty()) {
    const auto length = static_cast<std::size_t>(std::ranges::find_if(text, is_blank) - text.begin());
    if (length > 0) words.push_back(text.substr(0, length));
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return words;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  std::size_t length = std::min(text.size(), longest);
  const auto continues_character = [&](std::size_t index) {
    return (static_cast<unsigned char>(text[index]) & 0xC0U) == 0x80U;
  };
  while (length > 0 && length < text.size() && continues_character(length)) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](char letter) { return static_cast<unsigned char>(letter) < ' ' && letter != '\t'; }, '?');
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

std::string excerpts(std::span<const std::string> texts) {
  constexpr std::size_t most = 12;
  std::vector<std::string> shown;
  for (const std::string& text : texts.first(std::min(most, texts.size()))) shown.push_back(excerpt(text));
  if (texts.size() > most) shown.emplace_back("...");
  return join(shown);
}

std::optional<double> to_number(std::string_view text, char decimal_mark) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  if (text.empty()) return std::nullopt;
  double value = 0;
  const char* end = std::to_address(text.end());
  const fast_float::parse_options options(fast_float::chars_format::general, decimal_mark);
  const auto [stop, error] = fast_float::from_chars_advanced(std::to_address(text.begin()), end, value, options);
  // Out of range, the value is zero or infinite, which is what the caller should see.
  if (stop != end || error == std::errc::invalid_argument) return std::nullopt;
  return value;
}

std::optional<std::size_t> to_count(std::string_view text) {
  std::size_t count = 0;
  const char* end = std::to_address(text.end());
  const auto [stop, error] = std::from_chars(std::to_address(text.begin()), end, count);
  if (stop != end || error != std::errc()) return std::nullopt;
  return count;
}

}  // namespace cavistat::io
