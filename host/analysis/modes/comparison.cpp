#include "cavistat/analysis/modes/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/decay.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/order.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::modal {
namespace {

struct ComparisonRow {
  double frequency_hz = 0;
  double decay_q = no_value;
  double decay_q_u = no_value;
  std::string decay_status = {};
};

/// One for each of `decay`'s centres in the band. A sweep that `decay` cannot use still has its modes.
std::vector<ComparisonRow> decay_rows(const Run& run, const ModesSettings& used, Engine& engine, Table& table) {
  std::vector<ComparisonRow> rows;
  try {
    DecaySettings settings;
    settings.parameter = used.parameter;
    const Table result = decay(run, settings, engine);
    for (std::size_t i = 0; i < result.rows(); ++i) {
      const double frequency_hz = result.numbers("frequency_hz")[i];
      if (frequency_hz < used.band->start_hz || frequency_hz > used.band->stop_hz) continue;
      rows.push_back({frequency_hz, result.numbers("q")[i], result.numbers("q_u")[i], result.texts("status")[i]});
    }
  } catch (const InputError& error) {
    table.notes.push_back(fmt::format("the comparison has no decay Q: {}", error.what()));
  } catch (const UsageError& error) {
    table.notes.push_back(fmt::format("the comparison has no decay Q: {}", error.what()));
  }
  return rows;
}

/// Where the decay's centres are few, further rows carry the prediction across the band.
void fill_band(std::vector<ComparisonRow>& rows, FrequencyBand band) {
  constexpr int steps = 40;
  double first_hz = HUGE_VAL;
  double last_hz = -HUGE_VAL;
  if (!rows.empty()) std::tie(first_hz, last_hz) = std::pair(rows.front().frequency_hz, rows.back().frequency_hz);
  for (int i = 0; i <= steps; ++i) {
    const double frequency_hz = std::lerp(band.start_hz, band.stop_hz, 1.0 * i / steps);
    if (frequency_hz < first_hz || frequency_hz > last_hz) rows.push_back({frequency_hz});
  }
  sort_by(rows, &ComparisonRow::frequency_hz);
}

}  // namespace

void add_comparison(const Run& run, const ModesSettings& used, Engine& engine, Table& table) {
  std::vector<ComparisonRow> rows = decay_rows(run, used, engine, table);
  fill_band(rows, *used.band);
  const double volume_m3 = *used.volume_m3;
  const double area_m2 = used.wall_area_m2.value_or(6 * std::pow(volume_m3, 2.0 / 3));
  const int antennas = used.parameter->is_reflection() ? 1 : 2;
  const auto predicted_q = [&](double frequency_hz, int matched_antennas) {
    double cross_section_m2 = physics::wall_cross_section_m2(area_m2, frequency_hz, used.conductivity_s_m) +
                              matched_antennas * physics::antenna_cross_section_m2(frequency_hz);
    for (const auto& [first_m, second_m] : used.apertures_m) {
      cross_section_m2 += physics::aperture_cross_section_m2(physics::aperture_transmission_m2(
          physics::rectangle_polarisabilities(first_m, second_m), first_m * second_m, frequency_hz));
    }
    return physics::q_from_cross_section(cross_section_m2, volume_m3, frequency_hz);
  };

  Table comparison("comparison");
  const auto add = [&](const char* name, const char* unit, const auto& value_of) {
    std::vector<decltype(value_of(rows.front()))> values(rows.size());
    std::ranges::transform(rows, values.begin(), value_of);
    comparison.add(name, unit, std::move(values));
  };
  add("frequency_hz", "Hz", [](const ComparisonRow& row) { return row.frequency_hz; });
  add("q_predicted", "", [&](const ComparisonRow& row) { return predicted_q(row.frequency_hz, antennas); });
  add("q_predicted_unloaded", "", [&](const ComparisonRow& row) { return predicted_q(row.frequency_hz, 0); });
  add("q_decay", "", [](const ComparisonRow& row) { return row.decay_q; });
  add("q_decay_u", "", [](const ComparisonRow& row) { return row.decay_q_u; });
  add("modal_overlap_decay", "", [&](const ComparisonRow& row) {
    return row.decay_status == "ok" ? physics::modal_overlap(volume_m3, row.frequency_hz, row.decay_q) : no_value;
  });
  add("decay_status", "", [](const ComparisonRow& row) { return row.decay_status; });
  table.details.push_back(std::move(comparison));

  table.set("volume_m3", volume_m3);
  table.set("wall_area_m2", area_m2);
  table.set("conductivity_s_m", used.conductivity_s_m);
  table.notes.push_back(fmt::format(
      "the predicted Q is for {:.3g} m2 of wall{} of {:.3g} S/m (--conductivity), {} aperture{} and {}", area_m2,
      used.wall_area_m2 ? "" : ", as in a cube,", used.conductivity_s_m, used.apertures_m.size(),
      used.apertures_m.size() == 1 ? "" : "s", antennas == 1 ? "one matched antenna" : "two matched antennas"));
}

}  // namespace cavistat::modal
