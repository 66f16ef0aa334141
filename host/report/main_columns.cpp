#include "cavistat/report/main_columns.hpp"

#include <array>
#include <utility>

#include "cavistat/core/text.hpp"

namespace cavistat {

std::vector<std::string_view> main_columns(std::string_view command) {
  constexpr auto of_command = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"acs", "acs_m2 tau_unloaded_s tau_loaded_s"},
      {"balance", "q se_db e_mean_v_m modal_overlap antenna_voltage_v"},
      {"batch", "tau_s q q_loaded"},
      {"chamber", "q k_factor radiation_efficiency_1"},
      {"decay", "tau_s q model"},
      {"emission", "power_radiated_w e_v_m"},
      {"field", "e_mean_v_m e_max_v_m power_for_target_w"},
      {"goe", "mean mean_theory variance"},
      {"impedance", "mean variance alpha alpha_decay ks_distance voltage_v voltage_peak_v"},
      {"leakage", "q_harmonic_mean q_p05 q_p50 q_p95"},
      {"modes", "frequency_hz q_loaded q_unloaded"},
      {"nested", "se_db transmission_m2"},
      {"shielding", "se_db se_min_db se_min_frequency_hz"},
      {"uniformity", "sigma_db limit_db power_forward_w e_normalized cause"},
  });
  for (const auto& [name, columns] : of_command) {
    if (name == command) return split(columns, ' ');
  }
  return {};
}

}  // namespace cavistat
