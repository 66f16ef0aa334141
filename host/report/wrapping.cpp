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
    std::size_t space = utf8.rfind(' ', fits);
    if (space != std::string_view::npos && space > 0 && utf8.substr(space).starts_with(" %"))
      space = utf8.rfind(' ', space - 1);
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

std::vector<std::string> abridged(std::vector<std::string> utf8_names, std::size_t width) {
  if (utf8_names.empty()) return utf8_names;
  const std::string first = utf8_names.front();
  std::string_view start = first;
  std::string_view end = first;
  std::size_t shortest = first.size();
  for (const std::string& name : utf8_names) {
    while (!name.starts_with(start)) start.remove_suffix(1);
    while (!name.ends_with(end)) end.remove_prefix(1);
    shortest = std::min(shortest, name.size());
  }
  std::size_t head = 0;
  std::size_t tail = 0;
  if (std::ranges::count(utf8_names, first) == std::ssize(utf8_names)) {
    const std::size_t characters = character_count(first);
    if (characters > width) head = bytes_of_first(characters - width + 1, first);
  } else {
    constexpr std::string_view separators = " _/.";
    head = start.find_last_of(separators) + 1;  // 0 if there is none
    end.remove_prefix(end.size() - std::min(end.size(), shortest - head));
    tail = end.size() - std::min(end.find_first_of(separators), end.size());
  }
  for (std::string& name : utf8_names)
    name = (head > 0 ? "…" : "") + name.substr(head, name.size() - head - tail) + (tail > 0 ? "…" : "");
  return utf8_names;
}

}  // namespace cavistat
