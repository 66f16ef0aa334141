// PTX text as tokens, split into its functions and variables.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string_view>
#include <vector>

namespace cavistat::emulation::ptx {

using Tokens = std::span<const std::string_view>;

struct Function {
  bool is_kernel = false;
  std::vector<Tokens> parameters;  ///< their declarations; that of a result comes first
  std::uint64_t most_threads = 1024;
  Tokens body;
};

/// A declaration such as `.shared .align 8 .b8 name[128]`, perhaps with initial values.
struct Variable {
  explicit Variable(Tokens declaration);

  std::string_view space;
  std::string_view name;
  std::string_view type;
  std::size_t bytes = 0;  ///< 0 for an array of unknown size
  Tokens values;
};

/// What nvcc made of one translation unit. It points into the text.
struct Source {
  explicit Source(std::string_view text);
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  ~Source() = default;

  std::vector<std::string_view> tokens;
  std::map<std::string_view, Function> functions;
  std::map<std::string_view, Tokens> variables;
};

/// The bits of an integer, or of a floating-point constant such as 0f3F800000.
std::uint64_t literal(std::string_view token);

/// The parts between commas, leaving out the commas inside brackets.
std::vector<Tokens> split_at_commas(Tokens tokens);

}  // namespace cavistat::emulation::ptx
