#include "cavistat/report/escape.hpp"

#include "cavistat/io/text/encoding.hpp"

namespace cavistat {
namespace {

constexpr std::size_t longest_text_bytes = 1200;

/// Cuts between characters.
std::string shortened(std::string utf8) {
  if (utf8.size() <= longest_text_bytes) return utf8;
  const auto character_start = [&](std::size_t byte) {
    while ((static_cast<unsigned char>(utf8[byte]) & 0xC0U) == 0x80U) --byte;
    return byte;
  };
  const std::size_t start = character_start(longest_text_bytes / 2);
  return utf8.replace(start, character_start(utf8.size() - longest_text_bytes / 2) - start, " … ");
}

}  // namespace

std::string printable(std::string_view text) {
  const std::string utf8 = shortened(io::as_utf8(text));
  std::string result;
  for (std::size_t i = 0; i < utf8.size(); ++i) {
    const auto byte = static_cast<unsigned char>(utf8[i]);
    const bool upper_control = byte == 0xC2 && static_cast<unsigned char>(utf8[i + 1]) < 0xA0;  // U+0080 to U+009F
    if (upper_control) ++i;
    if (upper_control || byte < ' ' || byte == 0x7F) {
      result += "\uFFFD";
    } else {
      result += utf8[i];
    }
  }
  return result;
}

std::string escaped(std::string_view text) {
  std::string result;
  for (const char letter : printable(text)) {
    if (std::string_view("<>&\"'").find(letter) == std::string_view::npos) {
      result += letter;
    } else {
      result += "&#" + std::to_string(int{letter}) + ';';
    }
  }
  return result;
}

std::string json_string(std::string_view text) {
  std::string result = "\"";
  for (const char letter : printable(text)) {
    if (letter == '"' || letter == '\\') result += '\\';
    if (letter == '<') {
      result += "\\u003c";
    } else {
      result += letter;
    }
  }
  return result + '"';
}

}  // namespace cavistat
