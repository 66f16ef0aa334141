#include "cavistat/analysis/shielding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/row_columns.hpp"
#include "cavistat/analysis/shielding/sweep.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat {
namespace shielded {
namespace {

/// Whether the power that the slot lets in, on its way out into the box, is as dense at a point as the diffuse field.
/// Off its beam the slot is taken to radiate evenly.
bool in_direct_field(const Geometry& geometry, const physics::Vector3& point_m, double frequency_hz, double loss_m2) {
  const physics::Slot& slot = geometry.enclosure.slot;
  const physics::Vector3 direction = geometry.wave.direction();
  const double spread_m = physics::wavelength_m(frequency_hz) * point_m[2];
  const double beam_x_m = slot.length_m + spread_m / slot.length_m;
  const double beam_y_m = slot.width_m + spread_m / slot.width_m;
  const double travel_m = point_m[2] / direction[2];
  const bool in_beam = 2 * std::abs(slot.centre_x_m + travel_m * direction[0] - point_m[0]) < beam_x_m &&
                       2 * std::abs(slot.centre_y_m + travel_m * direction[1] - point_m[1]) < beam_y_m;
  const double distance_m = physics::distance_to_slot_m(slot, point_m);
  const double even_m2 = slot.length_m * slot.width_m + 2 * physics::pi * distance_m * distance_m;
  return std::min(even_m2, in_beam ? beam_x_m * beam_y_m : HUGE_VAL) < loss_m2;
}

/// Jeong's eq. 13: what the slot lets in is lost in the walls and back through the slot.
void balance_box(const ShieldingSettings& settings, const Geometry& geometry, const physics::Workers& workers,
                 std::vector<Row>& rows) {
  const physics::Box& box = geometry.enclosure.box;
  const auto transmissions = physics::slot_transmission(geometry.enclosure.slot, geometry.wave, settings.frequencies_hz,
                                                        geometry.orders, workers);
  const std::size_t first_row = rows.size();
  rows.resize(first_row + geometry.points_m.size() * transmissions.size());
  for (std::size_t i = 0; i < transmissions.size(); ++i) {
    const double frequency_hz = settings.frequencies_hz[i];
    const double loss_m2 =
        physics::aperture_cross_section_m2(transmissions[i].mean_m2) +
        physics::wall_cross_section_m2(box.wall_area_m2(), frequency_hz, geometry.enclosure.conductivity_s_m);
    const double field = std::sqrt(transmissions[i].of_wave_m2 / loss_m2);
    const double quality = physics::q_from_cross_section(loss_m2, box.volume_m3(), frequency_hz);
    const auto [start_v, end_v] =
        geometry.trace ? geometry.trace->diffuse_voltages_v(frequency_hz) : std::array{0.0, 0.0};
    Row row{ShieldingMethod::balance, 0, frequency_hz, {field, field, field * start_v, field * end_v}};
    row.under_moded = physics::modal_overlap(box.volume_m3(), frequency_hz, quality) < 1;
    for (; row.point < geometry.points_m.size(); ++row.point) {
      row.direct_field = in_direct_field(geometry, geometry.points_m[row.point], frequency_hz, loss_m2);
      rows[first_row + row.point * transmissions.size() + i] = row;
    }
  }
}

/// Names the deepest minimum of all, if no row of its method and point comes near it.
void warn_of_deepest(const std::vector<Row>& rows, const std::vector<Row>& minima, const Geometry& geometry,
                     Table& table) {
  const Row deepest = std::ranges::max(minima, {}, [](const Row& row) { return row.own.electric; });
  double of_rows = 0;
  for (const Row& row : rows) {
    if (row.method == deepest.method && row.point == deepest.point) of_rows = std::max(of_rows, row.own.electric);
  }
  if (deepest.own.electric < std::numbers::sqrt2 * of_rows) return;
  table.warnings.push_back(fmt::format(
      "between the steps the shielding falls to {:.1f} dB at {} ({}, at {}), where the lowest row has {:.1f} dB",
      -20 * std::log10(deepest.own.electric), format_quantity(deepest.frequency_hz, Unit::hertz, 7),
      name_of(deepest.method), point_name(geometry.points_m[deepest.point]), -20 * std::log10(of_rows)));
}

}  // namespace
}  // namespace shielded

Table shielding(const ShieldingSettings& settings, Engine& engine) {
  Table table("shielding");
  const shielded::Geometry geometry = shielded::checked_geometry(settings, table);
  const physics::Workers workers{engine.threads(), engine.options().progress};
  std::vector<shielded::Row> rows;
  std::vector<shielded::Row> minima;
  for (const ShieldingMethod method : settings.methods) {
    if (method != ShieldingMethod::balance) {
      shielded::sweep_box(settings, geometry, method, workers, rows, minima);
      continue;
    }
    shielded::balance_box(settings, geometry, workers, rows);
    if (!settings.conductivity_s_m) {
      table.notes.emplace_back(
          "with perfect walls the slot is the only loss, so the mean field inside is about that outside; give "
          "--conductivity");
    }
  }
  shielded::add_columns(rows, settings, geometry, true, table);
  if (!minima.empty()) {
    shielded::warn_of_deepest(rows, minima, geometry, table);
    Table& detail = table.details.emplace_back("minima");
    shielded::add_columns(minima, settings, geometry, false, detail);
    detail.warnings.clear();
    if (!settings.conductivity_s_m) {
      table.notes.emplace_back(
          "with perfect walls only the slot damps a resonance, so the minima are deeper than a real box's; give "
          "--conductivity");
    }
  }
  table.set("method", join(column_of(settings.methods, shielded::name_of), ","));
  if (settings.searched_resonances) table.set("search", static_cast<std::int64_t>(*settings.searched_resonances));
  return table;
}

}  // namespace cavistat
