#include "cavistat/analysis/shielding/geometry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::shielded {
namespace {

using physics::pi;
using physics::Vector3;

/// Lets a slot or a point touch a wall in spite of rounding.
constexpr double slack = 1e-12;
constexpr std::string_view axis_names = "xyz";

std::string metres(double length_m) { return format_quantity(length_m, Unit::metre); }

void require(bool condition, std::string_view flag, const std::string& cause) {
  if (!condition) throw UsageError(fmt::format("{}: {}", flag, cause));
}

void require_positive(double value, std::string_view flag) {
  require(value > 0 && std::isfinite(value), flag, "must be positive");
}

bool uses(const ShieldingSettings& settings, ShieldingMethod method) {
  return std::ranges::find(settings.methods, method) != settings.methods.end();
}

void require_inside(const Vector3& point_m, const Vector3& sides_m, std::string_view flag) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    require(point_m[axis] >= 0 && point_m[axis] <= sides_m[axis] * (1 + slack), flag,
            fmt::format("{} = {} is outside the box, which runs from 0 to {}", axis_names[axis], metres(point_m[axis]),
                        metres(sides_m[axis])));
  }
}

physics::Slot checked_slot(const ShieldingSettings& settings) {
  constexpr double least_part_of_wall = 1e-5;
  const auto& sides_m = settings.dimensions_m;
  const auto centre_m = settings.slot_centre_m.value_or(std::array{sides_m[0] / 2, sides_m[1] / 2});
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double size_m = settings.slot_m[axis];
    require(
        size_m <= sides_m[axis] * (1 + slack), "--slot",
        fmt::format("{} along {} is more than the wall's {}", metres(size_m), axis_names[axis], metres(sides_m[axis])));
    require(size_m >= least_part_of_wall * sides_m[axis], "--slot",
            fmt::format("{} along {} is under {:g} of the wall", metres(size_m), axis_names[axis], least_part_of_wall));
    require(
        std::abs(2 * centre_m[axis] - sides_m[axis]) + size_m <= sides_m[axis] * (1 + slack), "--slot-at",
        fmt::format("the slot is off the wall: it runs from {} = {} to {}, and the wall from 0 to {}", axis_names[axis],
                    metres(centre_m[axis] - size_m / 2), metres(centre_m[axis] + size_m / 2), metres(sides_m[axis])));
  }
  require(settings.thickness_m >= 0 && std::isfinite(settings.thickness_m), "--thickness", "cannot be negative");
  return {settings.slot_m[0], settings.slot_m[1], centre_m[0], centre_m[1], settings.thickness_m};
}

physics::PlaneWave checked_wave(const ShieldingSettings& settings) {
  const auto require_within = [](double angle_rad, double most_rad, std::string_view flag) {
    require(std::abs(angle_rad) <= most_rad * (1 + slack), flag,
            fmt::format("{:.4g} degrees is more than {:.0f}; a bare number is radians, so write 30deg for degrees",
                        angle_rad * 180 / pi, most_rad * 180 / pi));
  };
  require_within(settings.incidence_rad, pi / 2, "--incidence");
  require_within(settings.azimuth_rad, 2 * pi, "--azimuth");
  require_within(settings.polarization_rad, 2 * pi, "--polarization");
  require_positive(settings.field_v_m, "--field");
  return {settings.incidence_rad, settings.azimuth_rad, settings.polarization_rad};
}

void check_methods(const ShieldingSettings& settings, const Geometry& geometry, Table& table) {
  // Of modes times the slot's unknowns, which keeps the memory under a gigabyte.
  constexpr double most_projections = 5e6;
  const physics::Slot& slot = geometry.enclosure.slot;
  const double highest_hz = std::ranges::max(settings.frequencies_hz);
  const std::string highest = format_quantity(highest_hz, Unit::hertz);
  const bool modal = uses(settings, ShieldingMethod::modal);
  const bool line = uses(settings, ShieldingMethod::line);
  if (modal || uses(settings, ShieldingMethod::balance)) {
    require(geometry.orders.unknowns() <= physics::most_slot_unknowns,
            settings.refinement > 0 ? "--refine" : "--frequency",
            fmt::format("at {} the slot needs {} unknowns, and the limit is {}; `cavistat balance` has no such limit",
                        highest, geometry.orders.unknowns(), physics::most_slot_unknowns));
    const double lowest_hz = physics::lowest_slot_frequency_hz(slot);
    require(std::ranges::min(settings.frequencies_hz) >= lowest_hz, "--frequency",
            fmt::format("for a slot of this size it must be at least {}", format_quantity(lowest_hz, Unit::hertz, 2)));
    table.set("slot_unknowns", std::int64_t{geometry.orders.unknowns()});
  }
  const double half_wavelength_m = physics::wavelength_m(highest_hz) / 2;
  const double guide_modes =
      (1 + settings.dimensions_m[0] / half_wavelength_m) * (1 + settings.dimensions_m[1] / half_wavelength_m);
  require(!(modal || line) || guide_modes * (modal ? geometry.orders.unknowns() : 10) <= most_projections,
          "--frequency", fmt::format("at {} the box carries too many modes to sum; use --method balance", highest));
  if (!line) return;
  require(physics::effective_slot_width_m(slot) > 0, "--thickness",
          fmt::format("the line model fails for a wall as thick as {} at a slot {} wide; use --method modal",
                      metres(slot.thickness_m), metres(slot.width_m)));
  require(physics::effective_slot_width_m(slot) < settings.dimensions_m[1], "--slot",
          "the line model needs a slot narrower than the wall; use --method modal");
  table.set("line_modes", static_cast<std::int64_t>(settings.line_modes));
}

void check_walls(const ShieldingSettings& settings, Table& table) {
  if (!settings.conductivity_s_m) return;
  require_positive(*settings.conductivity_s_m, "--conductivity");
  table.set("conductivity_s_m", *settings.conductivity_s_m);
}

/// The least distance from the trace to the slot, from a few dozen points along it.
double clearance_m(const physics::Slot& slot, const physics::Trace& trace) {
  constexpr int steps = 64;
  double least_m = HUGE_VAL;
  for (int step = 0; step <= steps; ++step) {
    Vector3 point_m{};
    for (std::size_t axis = 0; axis < 3; ++axis)
      point_m[axis] = std::lerp(trace.from_m[axis], trace.to_m[axis], 1.0 * step / steps);
    least_m = std::min(least_m, physics::distance_to_slot_m(slot, point_m));
  }
  return least_m;
}

physics::Trace checked_trace(const ShieldingSettings& settings, Table& table) {
  constexpr double most_wavelengths = 200;
  const TraceSettings& given = *settings.trace;
  const physics::Trace trace{given.from_m, given.to_m, given.width_m, given.substrate_m, given.permittivity};
  require_inside(trace.from_m, settings.dimensions_m, "--trace-from");
  require_inside(trace.to_m, settings.dimensions_m, "--trace-to");
  require(std::abs(trace.from_m[1] - trace.to_m[1]) <= slack * settings.dimensions_m[1], "--trace-to",
          "both ends must have the same y, which is that of the ground plane");
  require(trace.length_m() > 0, "--trace-to", "the trace has no length");
  require_positive(trace.width_m, "--trace-width");
  require_positive(trace.substrate_m, "--substrate");
  require(trace.from_m[1] + trace.substrate_m < settings.dimensions_m[1], "--substrate",
          "the strip, on the +y side of the ground plane, is outside the box");
  require(trace.permittivity >= 1, "--permittivity", "must be at least 1");
  const double wavelength_m =
      physics::wavelength_m(std::ranges::max(settings.frequencies_hz)) / std::sqrt(trace.permittivity);
  require(trace.length_m() < most_wavelengths * wavelength_m, "--frequency",
          fmt::format("the trace is more than {} wavelengths long", most_wavelengths));
  table.set("trace_from_m", std::vector(trace.from_m.begin(), trace.from_m.end()));
  table.set("trace_to_m", std::vector(trace.to_m.begin(), trace.to_m.end()));
  table.set("trace_width_m", trace.width_m);
  table.set("substrate_m", trace.substrate_m);
  table.set("permittivity", trace.permittivity);
  table.set("trace_impedance_ohm", trace.impedance_ohm());
  return trace;
}

void add_trace(const ShieldingSettings& settings, Geometry& geometry, Table& table) {
  const physics::Trace trace = checked_trace(settings, table);
  const auto loads_ohm = settings.trace->loads_ohm.value_or(std::array{trace.impedance_ohm(), trace.impedance_ohm()});
  require(loads_ohm[0] >= 0 && loads_ohm[1] >= 0 && std::isfinite(loads_ohm[0] + loads_ohm[1]), "--loads",
          "cannot be negative");
  table.set("loads_ohm", std::vector(loads_ohm.begin(), loads_ohm.end()));
  if (!settings.trace->loads_ohm)
    table.notes.push_back(fmt::format("the trace is matched at both ends, with {:.4g} ohm", loads_ohm[0]));
  geometry.trace_clearance_m = clearance_m(geometry.enclosure.slot, trace);
  geometry.trace.emplace(trace, loads_ohm, std::ranges::max(settings.frequencies_hz),
                         std::max(geometry.trace_clearance_m, physics::least_probe_distance_m(geometry.enclosure.box)));
}

void record(const ShieldingSettings& settings, const Geometry& geometry, Table& table) {
  const physics::Slot& slot = geometry.enclosure.slot;
  std::vector<double> points_m;
  for (const Vector3& point_m : geometry.points_m) points_m.insert(points_m.end(), point_m.begin(), point_m.end());
  table.set("dimensions_m", std::vector(settings.dimensions_m.begin(), settings.dimensions_m.end()));
  table.set("slot_m", std::vector{slot.length_m, slot.width_m});
  table.set("slot_centre_m", std::vector{slot.centre_x_m, slot.centre_y_m});
  table.set("thickness_m", slot.thickness_m);
  table.set("points_m", points_m);
  table.set("field_v_m", settings.field_v_m);
  table.set("incidence_rad", settings.incidence_rad);
  table.set("azimuth_rad", settings.azimuth_rad);
  table.set("polarization_rad", settings.polarization_rad);
}

}  // namespace

Geometry checked_geometry(const ShieldingSettings& settings, Table& table) {
  const auto& sides_m = settings.dimensions_m;
  for (const double side_m : sides_m) require_positive(side_m, "--dimensions");
  require(!settings.frequencies_hz.empty(), "--frequency", "give at least one");
  for (const double frequency_hz : settings.frequencies_hz) require_positive(frequency_hz, "--frequency");
  require(!settings.methods.empty(), "--method", "give at least one");
  require(settings.refinement >= 0, "--refine", "cannot be negative");

  Geometry geometry;
  geometry.enclosure = {
      {sides_m[0], sides_m[1], sides_m[2]}, checked_slot(settings), settings.conductivity_s_m.value_or(HUGE_VAL)};
  geometry.wave = checked_wave(settings);
  geometry.orders =
      physics::slot_orders(geometry.enclosure.slot, std::ranges::max(settings.frequencies_hz), settings.refinement);
  geometry.points_m = settings.points_m;
  if (geometry.points_m.empty()) geometry.points_m.push_back({sides_m[0] / 2, sides_m[1] / 2, sides_m[2] / 2});
  for (const Vector3& point_m : geometry.points_m) {
    require_inside(point_m, sides_m, "--point");
  }
  record(settings, geometry, table);
  check_walls(settings, table);
  check_methods(settings, geometry, table);
  if (settings.trace) add_trace(settings, geometry, table);
  return geometry;
}

}  // namespace cavistat::shielded
