// The words of a command line, as the shell hands them over and as the user typed them.
#pragma once

#include <string>
#include <vector>

namespace cavistat::cli {

/// Puts together what the shell has split at spaces: `--bandwidth 50 MHz`, `--dimensions 3 x 4 x 5 m`. A word that
/// names a file which exists stays by itself.
std::vector<std::string> with_units_joined(const std::vector<std::string>& words);

/// Each word behind a space, and quoted where a shell needs that.
std::string as_typed(const std::vector<std::string>& words);

/// Between a shell's single quotes. Each of `special` gets a backslash.
std::string single_quoted(std::string_view text, std::string_view special = {});

}  // namespace cavistat::cli
