#include "cavistat/report/main_columns.hpp"

#include <array>
#include <utility>

#include "cavistat/core/text.hpp"

namespace cavistat {

std::vector<std::string_view> main_columns(std::string_view command) {
  constexpr auto of_command = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"decay", "tau_s q model"},
      {"acs", "acs_m2"},
      {"chamber", "q k_factor"},
  });
  for (const auto& [name, columns] : of_command) {
    if (name == command) return split(columns, ' ');
  }
  return {};
}

}  // namespace cavistat
