// Users' text on its way into a report or a terminal, where it must stay text.
//
// Bytes that are not UTF-8 are read as Latin-1, control characters become U+FFFD, and a very long text loses its
// middle.
#pragma once

#include <string>
#include <string_view>

namespace cavistat {

/// For a terminal, which a control character in a file's name must not steer.
std::string printable(std::string_view text);

/// For an element's content or a quoted attribute.
std::string escaped(std::string_view text);

/// A JSON string, with its quotes, that is safe inside a script element.
std::string json_string(std::string_view text);

}  // namespace cavistat
