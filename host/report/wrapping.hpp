// UTF-8 text on a terminal of limited width.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cavistat {

std::size_t character_count(std::string_view utf8);

/// At least one line, each of at most `width` characters. They break at spaces, and inside a word only if it is too
/// long.
std::vector<std::string> wrapped_lines(std::string_view utf8, std::size_t width);

/// `text` in lines of `width`, the first behind `lead` and the others indented as far. It ends in a line break.
std::string paragraph(std::string_view lead, std::string_view text, std::size_t width);

/// Puts "…" for the words that all the names share at their start and at their end. Names that are all the same keep
/// their last `width` characters.
std::vector<std::string> abridged(std::vector<std::string> utf8_names, std::size_t width);

}  // namespace cavistat
