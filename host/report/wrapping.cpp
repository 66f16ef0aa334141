#include "cavistat/report/wrapping.hpp"

#include <algorithm>

namespace cavistat {
namespace {

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; }

std::size_t bytes_of_first(std::size_t characters, std::string_view utf8) {
  for (std::size_t byte = 0; byte < utf8.size(); ++byte) {
    if (starts_character(utf8[byte]) && characters-- == 0) return byte;
  }
  return utf8.size();
}

}  // namespace

std::size_t character_count(std::string_view utf8) { return std::ranges::count_if(utf8, starts_character); }

std::vector<std::string> wrapped_lines(std::string_view utf8, std::size_t width) {
  std::vector<std::string> lines;
  while (true) {
    const std::size_t fits = bytes_of_first(std::max<std::size_t>(width, 1), utf8);
    if (fits == utf8.size()) break;
    const std::size_t space = utf8.rfind(' ', fits);
    const bool at_space = space != std::string_view::npos && space > 0;
    lines.emplace_back(utf8.substr(0, at_space ? space : fits));
    utf8.remove_prefix(at_space ? space + 1 : fits);
  }
  lines.emplace_back(utf8);
  return lines;
}

std::string paragraph(std::string_view lead, std::string_view text, std::size_t width) {
  constexpr std::size_t narrowest_text = 20;
  const std::size_t indent = character_count(lead);
  std::string result;
  for (const std::string& line : wrapped_lines(text, std::max(width, indent + narrowest_text) - indent)) {
    result += (result.empty() ? std::string(lead) : std::string(indent, ' ')) + line + '\n';
  }
  return result;
}

}  // namespace cavistat
