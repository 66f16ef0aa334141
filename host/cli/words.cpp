#include "cavistat/cli/words.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "cavistat/core/quantity.hpp"

namespace cavistat::cli {
namespace {

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool starts_as_number(std::string_view word) {
  const std::size_t first = word.find_first_not_of("+-.");
  return first <= 2 && is_digit(word[first]);
}

bool continues_quantity(const std::string& so_far, const std::string& word) {
  std::error_code ignored;
  if (!starts_as_number(so_far) || std::filesystem::exists(word, ignored)) return false;
  if (std::string_view("x,:").find(so_far.back()) != std::string_view::npos) return starts_as_number(word);
  return word == "x" || (is_digit(so_far.back()) && is_unit(word.substr(0, word.find_first_of("x,:"))));
}

}  // namespace

std::vector<std::string> with_units_joined(const std::vector<std::string>& words) {
  std::vector<std::string> joined;
  std::size_t value_start = std::string::npos;  // in the last word, if it ends in a flag's value
  for (const std::string& word : words) {
    if (value_start != std::string::npos && continues_quantity(joined.back().substr(value_start), word)) {
      joined.back() += word;
      continue;
    }
    const auto is_bare_flag = [](const std::string& each) {
      return each.starts_with("--") && each.size() > 2 && each.find('=') == std::string::npos;
    };
    if (word.starts_with("--") && word.find('=') != std::string::npos) {
      value_start = word.find('=') + 1;
    } else {
      value_start = !joined.empty() && is_bare_flag(joined.back()) ? 0 : std::string::npos;
    }
    joined.push_back(word);
  }
  return joined;
}

std::string single_quoted(std::string_view text, std::string_view special) {
  std::string result = "'";
  for (const char letter : text) {
    if (special.find(letter) != std::string_view::npos) result += '\\';
    result += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  }
  return result + "'";
}

std::string as_typed(const std::vector<std::string>& words) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("%+,-./:=@_").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  std::string line;
  for (const std::string& word : words) {
    line += ' ' + (!word.empty() && std::ranges::all_of(word, is_plain) ? word : single_quoted(word));
  }
  return line;
}

}  // namespace cavistat::cli
