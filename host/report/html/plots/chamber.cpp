// The reports of field and chamber.
#include <fmt/core.h>

#include <cmath>

#include "cavistat/report/html/layout.hpp"
#include "cavistat/report/html/series.hpp"
#include "cavistat/report/rows.hpp"
#include "cavistat/report/units.hpp"

namespace cavistat::html {
namespace {

std::vector<Drawn> field_curves(const Table& table) {
  const std::string loaded = table.find("e_mean_unloaded_v_m") != nullptr ? "loaded " : "";
  return {{"e_max_v_m", loaded + "maximum", Style::line, "status", "e_max_p05_v_m", "e_max_p95_v_m",
           "5 % to 95 % of tests"},
          {"e_mean_v_m", loaded + "mean"},
          {"e_max_unloaded_v_m", "unloaded maximum", Style::dashed},
          {"e_mean_unloaded_v_m", "unloaded mean", Style::dashed}};
}

std::string maximum_caption(const Table& table) {
  return fmt::format("The maximum is over {} independent positions.", setting_text(table, "samples"));
}

double setting_number(const Table& table, std::string_view name) {
  const double* number = std::get_if<double>(table.find_setting(name));
  return number != nullptr ? *number : no_value;
}

/// For a result that holds at any frequency. The field grows with the root of the power.
Figure field_against_power(const Table& table) {
  constexpr int steps_a_decade = 10;
  const double power_w = setting_number(table, "power_w");
  const double needed_w = numbers_of(table, "power_for_target_p95_w").front();
  const double first_decade = std::floor(std::log10(std::fmin(power_w, needed_w))) - 1;
  const double decades = std::ceil(std::log10(std::fmax(power_w, needed_w))) + 1 - first_decade;
  if (!std::isfinite(decades)) return {};

  std::vector<double> powers_w;
  for (int step = 0; step <= decades * steps_a_decade; ++step) {
    powers_w.push_back(std::pow(10.0, first_decade + 1.0 * step / steps_a_decade));
  }
  Table scaled = picked_rows(table, std::vector<std::size_t>(powers_w.size(), 0));
  for (Column& column : scaled.columns) {
    auto* fields = std::get_if<std::vector<double>>(&column.values);
    if (column.unit != "V/m" || fields == nullptr) continue;
    for (std::size_t row = 0; row < powers_w.size(); ++row) (*fields)[row] *= std::sqrt(powers_w[row] / power_w);
  }
  scaled.add("net_power_w", "W", powers_w);
  scaled.add("target_v_m", "V/m", std::vector(powers_w.size(), setting_number(table, "target_v_m")));

  Plot plot{{"Net power", "W"}, {"Field", "V/m"}};
  for (const Drawn& drawn : field_curves(table)) plot.series.push_back(series_of(scaled, "net_power_w", drawn));
  plot.series.push_back(series_of(scaled, "net_power_w", {"target_v_m", "target", Style::dashed, ""}));
  plot.caption = maximum_caption(table);
  return {"Field against power", {plot}};
}

Figure efficiency_figure(const Table& table, const std::string& antenna) {
  return against_frequency(table, "Efficiency of antenna " + antenna, {"Efficiency"},
                           {{"efficiency_two_antenna_" + antenna, "total, two-antenna"},
                            {"efficiency_one_antenna_" + antenna, "total, one-antenna"},
                            {"radiation_efficiency_" + antenna, "radiation", Style::dashed}});
}

}  // namespace

Layout field_layout(const Table& table) {
  Layout layout{"Field strength"};
  if (table.rows() == 1) {
    layout.figures = {field_against_power(table)};
    return layout;
  }
  layout.figures = {
      wide(against_frequency(table, "Field for " + setting_text(table, "power_w"), {"Field", "V/m", Scale::from_zero},
                             field_curves(table), maximum_caption(table))),
      against_frequency(table, "Power for " + setting_text(table, "target_v_m"), {"Net power", "W", Scale::from_zero},
                        {{"power_for_target_w", "for the expected maximum"},
                         {"power_for_target_p95_w", "to reach it in 95 % of tests", Style::dashed}})};
  return layout;
}

Layout chamber_layout(const Table& table) {
  const bool has_bands = typical_size(numbers_of(table, "bandwidth_hz")) > 0;
  std::vector<Drawn> quality{{"q", "Q"}};
  // The Q of one port is that of the stirred power already.
  const std::string parameter = setting_text(table, "param");
  if (parameter != "S11" && parameter != "S22") quality.push_back({"q_stirred", "Q of the stirred power"});
  std::vector<Drawn> rayleigh{{"rayleigh_p", "p-value", Style::points}};
  if (has_bands) rayleigh.push_back({"rayleigh_rejected", "share of frequencies rejected"});
  return {
      "Chamber figures",
      {wide(against_frequency(table, "Quality factor", {"Q"}, quality,
                              has_bands ? "" : "Single frequencies scatter widely; --bandwidth averages over bands.")),
       against_frequency(table, "Rician K-factor", {"K"}, {{"k_factor", "K"}}, "Unstirred over stirred power."),
       against_frequency(table, "Enhanced backscatter", {"Enhanced backscatter"},
                         {{"enhanced_backscatter", "backscatter"}}, "An ideal chamber gives 2."),
       efficiency_figure(table, "1"), efficiency_figure(table, "2"),
       against_frequency(table, "Decay time", {"Decay time τ", "s"}, {{"tau_s", "τ", Style::line, "tau_status"}}),
       against_frequency(table, "Coherence bandwidth", {"Bandwidth", "Hz"},
                         {{"coherence_bandwidth_measured_hz", "measured"},
                          {"coherence_bandwidth_hz", "from the decay time", Style::dashed, "tau_status"}}),
       against_frequency(table, "Correlation of neighbouring positions", {"Correlation"},
                         {{"position_correlation", "correlation"}}),
       against_frequency(table, "Independent positions", {"Positions", "", Scale::from_zero},
                         {{"independent_positions", "independent positions"}},
                         fmt::format("{} were measured.", setting_text(table, "positions"))),
       against_frequency(table, "Rayleigh test", {"Probability", "", Scale::from_zero}, rayleigh,
                         "A small p-value speaks against a Rayleigh field."),
       against_frequency(table, "Modal overlap", {"Modal overlap"},
                         {{"modal_overlap", "overlap"}, {"alpha", "loss parameter α"}},
                         "Below an overlap of 1 the cavity is under-moded.")}};
}

}  // namespace cavistat::html
