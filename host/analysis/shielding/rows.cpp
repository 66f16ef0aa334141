#include "cavistat/analysis/shielding/rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/doubts.hpp"
#include "cavistat/analysis/row_columns.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::shielded {
namespace {

/// What is left of a zero after rounding.
constexpr double least_ratio = 1e-15;

bool hides_resonance(const Row& row) {
  return std::ranges::any_of(std::array{&Levels::electric, &Levels::magnetic, &Levels::start_v, &Levels::end_v},
                             [&](auto level) { return row.highest.*level > std::numbers::sqrt2 * (row.own.*level); });
}

/// The walls are taken as opaque, and as so good that their loss is a small change.
bool has_leaky_walls(const ShieldingSettings& settings, double frequency_hz) {
  if (!settings.conductivity_s_m) return false;
  const double wall_m = settings.thickness_m > 0 ? settings.thickness_m : std::ranges::min(settings.dimensions_m) / 20;
  const double depth_m = physics::skin_depth_m(frequency_hz, *settings.conductivity_s_m);
  return depth_m > wall_m / 5 || depth_m * physics::wavenumber_per_m(frequency_hz) > 0.1;
}

std::vector<std::string> shielding_statuses(const std::vector<Row>& rows, const ShieldingSettings& settings,
                                            const Geometry& geometry, Table& table) {
  const physics::Box& box = geometry.enclosure.box;
  const physics::Slot& slot = geometry.enclosure.slot;
  const double blur_m = physics::least_probe_distance_m(box);
  const double omitted_hz = physics::first_omitted_line_hz(geometry.enclosure, settings.line_modes);
  const auto where = [&rows](auto test) { return [&rows, test](std::size_t row) { return test(rows[row]); }; };
  const std::vector<RowDoubt> doubts{
      {"no_field", "the model gives no field at the point",
       where([](const Row& row) { return !(row.own.electric > least_ratio); })},
      {"under_moded", "the modal overlap is below 1, so the mean of `balance` says little of one frequency",
       where([](const Row& row) { return row.under_moded; })},
      {"direct_field", "the point is in the direct field of the slot, which `balance` leaves out",
       where([](const Row& row) { return row.direct_field; })},
      {"near_slot",
       fmt::format("the point or the trace is within {} of the slot, where the sum over modes blurs the field",
                   format_quantity(blur_m, Unit::metre, 2)),
       where([&](const Row& row) {
         const double distance_m = physics::distance_to_slot_m(slot, geometry.points_m[row.point]);
         return row.method != ShieldingMethod::balance && std::min(distance_m, geometry.trace_clearance_m) < blur_m;
       })},
      {"leaky_walls", "the skin depth is large, but the walls are taken as opaque and nearly perfect",
       where([&](const Row& row) { return has_leaky_walls(settings, row.frequency_hz); })},
      {"wide_slot", "the line model is for a narrow slot along x, and this one is not; prefer --method modal",
       where([&](const Row& row) {
         return row.method == ShieldingMethod::line &&
                slot.width_m > std::min(slot.length_m / 3, physics::wavelength_m(row.frequency_hz) / 2);
       })},
      {"modes_left_out", "--modes leaves out a mode that propagates",
       where([&](const Row& row) { return row.method == ShieldingMethod::line && row.frequency_hz > omitted_hz; })},
      {"thick_substrate", "the substrate is more than a tenth of a wavelength thick, so the trace is not quasi-TEM",
       where([&](const Row& row) {
         return settings.trace && 10 * settings.trace->substrate_m * std::sqrt(settings.trace->permittivity) >
                                      physics::wavelength_m(row.frequency_hz);
       })},
      {"grazing", "the wave grazes the slotted wall, which is taken as infinite",
       [&](std::size_t /*row*/) { return std::abs(settings.incidence_rad) > 80.001 * physics::pi / 180; }},
      {"resonance_in_step", "a resonance between the steps raises a level by over 3 dB: see se_min_db",
       where(hides_resonance)},
      {"not_searched",
       "there are too many resonances to search between the steps; raise --search, or use --method balance",
       where([](const Row& row) { return row.unsearched; })},
      {"small_box", "the slotted wall is under a quarter of a wavelength, but is taken as infinite",
       where([&](const Row& row) {
         return 4 * std::max(box.width_m, box.height_m) < physics::wavelength_m(row.frequency_hz);
       })},
  };
  return statuses_of(rows.size(), doubts, table);
}

}  // namespace

std::string name_of(ShieldingMethod method) {
  return method == ShieldingMethod::modal ? "modal" : method == ShieldingMethod::line ? "line" : "balance";
}

std::string point_name(const physics::Vector3& point_m) {
  return fmt::format("{:g} {:g} {:g} mm", 1e3 * point_m[0], 1e3 * point_m[1], 1e3 * point_m[2]);
}

void add_columns(const std::vector<Row>& rows, const ShieldingSettings& settings, const Geometry& geometry,
                 bool with_steps, Table& table) {
  const auto add_shielding = [&](const char* name, Levels Row::* levels, double Levels::* level) {
    table.add(name, "dB", column_of(rows, [&](const Row& row) {
                const double ratio = row.*levels.*level;
                return ratio > least_ratio ? -20 * std::log10(ratio) : no_value;
              }));
  };
  const auto add_level = [&](const char* name, const char* unit, Levels Row::* levels, double Levels::* level) {
    table.add(name, unit, column_of(rows, [&](const Row& row) { return settings.field_v_m * (row.*levels.*level); }));
  };
  const std::vector<std::string> points = column_of(geometry.points_m, point_name);
  table.add("frequency_hz", "Hz", column_of(rows, &Row::frequency_hz));
  table.add("method", "", column_of(rows, [](const Row& row) { return name_of(row.method); }));
  table.add("point", "", column_of(rows, [&](const Row& row) { return points[row.point]; }));
  add_shielding("se_db", &Row::own, &Levels::electric);
  add_shielding("se_magnetic_db", &Row::own, &Levels::magnetic);
  add_level("e_v_m", "V/m", &Row::own, &Levels::electric);
  if (geometry.trace) {
    add_level("v_start_v", "V", &Row::own, &Levels::start_v);
    add_level("v_end_v", "V", &Row::own, &Levels::end_v);
  }
  if (with_steps) {
    add_shielding("se_min_db", &Row::highest, &Levels::electric);
    table.add("se_min_frequency_hz", "Hz", column_of(rows, &Row::highest_electric_hz));
    add_shielding("se_magnetic_min_db", &Row::highest, &Levels::magnetic);
  }
  if (with_steps && geometry.trace) {
    add_level("v_start_max_v", "V", &Row::highest, &Levels::start_v);
    add_level("v_end_max_v", "V", &Row::highest, &Levels::end_v);
  }
  table.add("status", "", shielding_statuses(rows, settings, geometry, table));
}

}  // namespace cavistat::shielded
