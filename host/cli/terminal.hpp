// What the program knows of its terminal, and how it writes messages there.
#pragma once

#include <cstddef>
#include <string_view>

namespace cavistat::cli {

/// In characters: $COLUMNS, or else that of the terminal on standard output, or else 100.
std::size_t output_width();

/// "cavistat: KIND: MESSAGE" on standard error. On a terminal it wraps between words; in a log it stays one line.
void say(std::string_view kind, std::string_view message);

/// Zero if standard error is no terminal.
std::size_t message_width();

}  // namespace cavistat::cli
