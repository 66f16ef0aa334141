#include "tests/emulation/ptx/source.hpp"

#include <algorithm>
#include <charconv>
#include <string>

#include "tests/emulation/ptx/interpreter.hpp"
#include "tests/emulation/ptx/program.hpp"

namespace cavistat::emulation::ptx {
namespace {

std::vector<std::string_view> tokenise(std::string_view text) {
  constexpr std::string_view separators = " \t\r\n{}()[],;:|@!<>=+";
  std::array<bool, 256> separates{};
  for (const unsigned char each : separators) separates.at(each) = true;
  std::vector<std::string_view> tokens;
  while (!text.empty()) {
    const auto word = std::ranges::find_if(text, [&](unsigned char each) { return separates[each]; }) - text.begin();
    std::string_view token = text.substr(0, std::max<std::size_t>(word, 1));
    if (token.starts_with("//") || token == ".version" || token == ".target" || token == ".address_size" ||
        token == ".loc" || token == ".file") {
      token = text.substr(0, text.find('\n'));
    } else if (token.front() > ' ') {
      tokens.push_back(token);
    }
    text.remove_prefix(token.size());
  }
  return tokens;
}

int nesting(std::string_view token) {
  if (token == "{" || token == "(" || token == "[") return 1;
  return token == "}" || token == ")" || token == "]" ? -1 : 0;
}

/// What lies inside the bracket that `rest` starts with. `rest` moves past its end.
Tokens take_bracket(Tokens& rest) {
  int depth = 0;
  for (std::size_t i = 0; i < rest.size(); ++i) {
    depth += nesting(rest[i]);
    if (depth > 0) continue;
    const Tokens inside = rest.subspan(1, i - 1);
    rest = rest.subspan(i + 1);
    return inside;
  }
  throw Fault("a bracket in the PTX is not closed");
}

/// `rest` starts at `.entry` or `.func`, and moves past the function.
void take_function(Tokens& rest, Source& source) {
  Function function;
  function.is_kernel = rest.front() == ".entry";
  std::string_view name;
  while (rest.front() != "{" && rest.front() != ";") {
    if (rest.front() == "(") {
      for (const Tokens parameter : split_at_commas(take_bracket(rest))) function.parameters.push_back(parameter);
      continue;
    }
    if (rest.front() == ".maxntid") function.most_threads = literal(rest[1]);
    if (name.empty() && !rest.front().starts_with('.')) name = rest.front();
    rest = rest.subspan(1);
  }
  if (rest.front() == ";") return;
  function.body = take_bracket(rest);
  source.functions[name] = function;
}

}  // namespace

std::uint64_t literal(std::string_view token) {
  const bool negative = token.starts_with('-');
  std::string_view digits = token.substr(negative ? 1 : 0);
  const bool hexadecimal = digits.size() > 2 && digits[0] == '0' && digits[1] > '9';
  if (hexadecimal) digits.remove_prefix(2);
  if (digits.ends_with('U')) digits.remove_suffix(1);
  std::uint64_t value = 0;
  const char* const end = std::to_address(digits.end());
  if (std::from_chars(std::to_address(digits.begin()), end, value, hexadecimal ? 16 : 10).ptr != end) {
    throw Fault("the operand " + std::string(token) + " is not modelled");
  }
  return negative ? -value : value;
}

std::vector<Tokens> split_at_commas(Tokens tokens) {
  std::vector<Tokens> parts;
  int depth = 0;
  for (std::size_t start = 0, i = 0; i < tokens.size(); ++i) {
    depth += nesting(tokens[i]);
    const bool comma = depth == 0 && tokens[i] == ",";
    if (!comma && i + 1 < tokens.size()) continue;
    parts.push_back(tokens.subspan(start, i - start + (comma ? 0 : 1)));
    start = i + 1;
  }
  return parts;
}

Variable::Variable(Tokens declaration) : space(declaration.front()) {
  for (Tokens rest = declaration.subspan(1); !rest.empty();) {
    if (rest.front() == "[") {
      const Tokens size = take_bracket(rest);
      bytes *= size.empty() ? 0 : literal(size.front());
      continue;
    }
    if (rest.front() == "=") {
      values = rest.subspan(1);
      return;
    }
    if (const auto known = Type::named(rest.front().substr(1)); known && rest.front().starts_with('.')) {
      type = rest.front().substr(1);
      bytes = known->bytes();
    } else if (!rest.front().starts_with('.')) {
      name = rest.front();  // it follows the number after .align
    }
    rest = rest.subspan(1);
  }
}

Source::Source(std::string_view text) : tokens(tokenise(text)) {
  for (Tokens rest = tokens; !rest.empty();) {
    const std::string_view word = rest.front();
    if (word == ".entry" || word == ".func") {
      take_function(rest, *this);
    } else if (word == ".global" || word == ".const" || word == ".shared") {
      const Tokens declaration(rest.begin(), std::ranges::find(rest, ";"));
      variables[Variable(declaration).name] = declaration;
      rest = rest.subspan(declaration.size());
    } else {
      rest = rest.subspan(1);
    }
  }
}

}  // namespace cavistat::emulation::ptx
