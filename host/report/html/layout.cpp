#include "cavistat/report/html/layout.hpp"

#include <array>
#include <string_view>
#include <utility>

namespace cavistat::html {

Layout layout_of(const Table& table) {
  constexpr std::array<std::pair<std::string_view, Layout (*)(const Table&)>, 14> layouts{{
      {"decay", decay_layout},
      {"acs", acs_layout},
      {"batch", batch_layout},
      {"field", field_layout},
      {"chamber", chamber_layout},
      {"modes", modes_layout},
      {"balance", balance_layout},
      {"shielding", shielding_layout},
      {"uniformity", uniformity_layout},
      {"emission", emission_layout},
      {"nested", nested_layout},
      {"leakage", leakage_layout},
      {"goe", goe_layout},
      {"impedance", impedance_layout},
  }};
  for (const auto& [command, layout] : layouts) {
    if (command == table.name) return layout(table);
  }
  return {table.name};
}

}  // namespace cavistat::html
