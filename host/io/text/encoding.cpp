#include "cavistat/io/text/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <utility>

namespace cavistat::io {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

/// UTF-8 from `encoding`. What cannot be converted becomes U+FFFD, so that it can never pass for a number.
std::string converted(std::string_view bytes, const char* encoding, std::size_t unit_bytes) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw std::runtime_error(std::string("this system cannot convert text from ") + encoding);
  }
  std::string text;
  char* input = const_cast<char*>(bytes.data());  // iconv does not write to its input
  std::size_t input_left = bytes.size();
  while (input_left > 0) {
    std::array<char, 4096> block;
    char* output = block.data();
    std::size_t output_left = block.size();
    iconv(converter, &input, &input_left, &output, &output_left);
    text.append(block.data(), output);
    if (output == block.data() && input_left > 0) {
      text += "\xEF\xBF\xBD";
      const std::size_t skipped = std::min(unit_bytes, input_left);
      input += skipped;
      input_left -= skipped;
    }
  }
  iconv_close(converter);
  return text;
}

struct WideEncoding {
  const char* name;
  std::size_t unit_bytes;
};

/// Known by the byte-order mark or, without one, by where the zero bytes of the first characters lie.
std::optional<WideEncoding> wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return WideEncoding{"UTF-32LE", 4};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return WideEncoding{"UTF-32BE", 4};
  std::string pattern;
  for (const char byte : bytes.substr(0, 8)) pattern += byte == 0 ? '0' : 'x';
  if (bytes.starts_with("\xFF\xFE") || pattern == "x0x0x0x0") return WideEncoding{"UTF-16LE", 2};
  if (bytes.starts_with("\xFE\xFF") || pattern == "0x0x0x0x") return WideEncoding{"UTF-16BE", 2};
  return std::nullopt;
}

/// Bytes in the well-formed UTF-8 character that starts `text`, or 0 (Unicode Standard, table 3-7).
std::size_t character_bytes(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  if (text.size() < length) return 0;
  for (const char byte : text.substr(1, length - 1)) {
    if ((static_cast<unsigned char>(byte) & 0xC0U) != 0x80U) return 0;
  }
  const auto second = static_cast<unsigned char>(text[1]);
  const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
  const bool no_character = (lead == 0xED && second > 0x9F) || (lead == 0xF4 && second > 0x8F);
  return overlong || no_character ? 0 : length;
}

/// The ASCII form of a full-width character (U+FF01 to U+FF5E), or 0. Those that would part or quote fields stay.
char narrowed(std::string_view character) {
  if (!character.starts_with("\xEF\xBC") && !character.starts_with("\xEF\xBD")) return 0;
  const unsigned code = (character[1] == '\xBD' ? 0x60U : 0x20U) + (static_cast<unsigned char>(character[2]) & 0x3FU);
  const auto letter = static_cast<char>(code);
  return code <= '~' && " ,;|\"#!%"sv.find(letter) == std::string_view::npos ? letter : '\0';
}

}  // namespace

std::string_view decode_text(std::string_view bytes, std::string& storage) {
  if (const auto wide = wide_encoding(bytes)) {
    storage = converted(bytes, wide->name, wide->unit_bytes);
    bytes = storage;
  }
  if (bytes.starts_with(utf8_mark)) bytes.remove_prefix(utf8_mark.size());
  if (bytes.ends_with('\x1A')) bytes.remove_suffix(1);
  return bytes;
}

std::string as_utf8(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  while (!text.empty()) {
    if (const std::size_t length = character_bytes(text)) {
      result += text.substr(0, length);
      text.remove_prefix(length);
    } else {
      const auto byte = static_cast<unsigned char>(text[0]);
      result += static_cast<char>(0xC0U | (byte >> 6U));
      result += static_cast<char>(0x80U | (byte & 0x3FU));
      text.remove_prefix(1);
    }
  }
  return result;
}

std::string plain_text(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 9> substitutes{{{"\u2212", "-"},
                                                                                      {"\u2013", "-"},
                                                                                      {"\u00A0", " "},
                                                                                      {"\u2009", " "},
                                                                                      {"\u202F", " "},
                                                                                      {"\u3000", " "},
                                                                                      {"\u2019", "'"},
                                                                                      {"\u03BC", "\u00B5"},
                                                                                      {utf8_mark, ""}}};
  const std::string valid = as_utf8(text);
  std::string result;
  for (std::string_view rest = valid; !rest.empty();) {
    const std::string_view character = rest.substr(0, character_bytes(rest));
    std::string_view written = character;
    for (const auto& [typographic, plain] : substitutes) {
      if (character == typographic) written = plain;
    }
    if (const char narrow = narrowed(character)) {
      result += narrow;
    } else {
      result += written;
    }
    rest.remove_prefix(character.size());
  }
  return result;
}

}  // namespace cavistat::io
