#include "cavistat/analysis/uniformity/probe_fields.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cavistat/analysis/uniformity/ideal_chamber.hpp"
#include "cavistat/core/quantity.hpp"

namespace cavistat::lab {
namespace {

std::string turn_name(const Readings& readings, const Turn& turn) {
  return fmt::format("location {} at {}", readings.locations[turn.location],
                     format_quantity(turn.frequency_hz, Unit::hertz));
}

/// Stirring moves a live axis by many decibels. One that hardly moves, and is low, reads its own noise.
bool stays_at_floor(const Summary& axis, double floor_v_m, double strongest_v_m) {
  if (axis.greatest <= 2 * floor_v_m) return true;
  return axis.count >= 4 &&
         (axis.greatest == axis.least || (axis.deviation < 0.12 * axis.mean && 4 * axis.greatest < strongest_v_m));
}

/// A summary with one of its values taken out.
Summary without_value(const Summary& all, double value) {
  const double count = all.count - 1;
  const double mean = (all.mean * all.count - value) / count;
  const double squares = all.deviation * all.deviation * count - (value - all.mean) * (value - mean);
  return {count, mean, std::sqrt(std::max(squares, 0.0) / (count - 1))};
}

std::array<Summary, 4> without_location(std::array<Summary, 4> summaries, const LocationFields& location) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    summaries[axis] = without_value(summaries[axis], location.normalised[axis]);
    summaries[3] = without_value(summaries[3], location.normalised[axis]);
  }
  return summaries;
}

}  // namespace

void ProbeFaults::report(const std::string& name, std::vector<std::string>& warnings) const {
  stuck.report(name + ": the probe stays at its floor, or at one value, for a whole turn", warnings);
  floored.report(name + ": single readings are at the probe's floor, which leaves the turn's largest as it is",
                 warnings);
  unusable.report(name + ": turns lack an axis or the forward power, and are left out", warnings);
}

double apparent_floor_v_m(const Readings& readings) {
  double least = HUGE_VAL;
  double next = HUGE_VAL;
  std::size_t at_least = 0;
  std::size_t at_next = 0;
  for (const std::vector<double>& column : readings.field_v_m) {
    for (const double value : column) {
      if (!(value <= next)) continue;
      if (value < least) {
        next = std::exchange(least, value);
        at_next = std::exchange(at_least, 1);
      } else if (value == least) {
        ++at_least;
      } else {
        at_next = value == next ? at_next + 1 : 1;
        next = value;
      }
    }
  }
  // Rounded readings recur too, but then each value more often than the one below it.
  return at_least >= 4 + 3 * at_next && std::isfinite(next) ? least : 0;
}

ProbeFields probe_fields(const Readings& readings, std::span<const Turn> turns, double floor_v_m, ProbeFaults& faults) {
  ProbeFields fields;
  std::vector<TurnSeries> series;
  std::vector<std::pair<const Turn*, std::array<Summary, 3>>> usable;
  double strongest_v_m = 0;
  for (const Turn& turn : turns) {
    const double root_forward = std::sqrt(summary_of(turn.of(readings.forward_w)).mean);
    LocationFields location{turn.location, {}, HUGE_VAL};
    std::array<Summary, 3> axes;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      axes[axis] = summary_of(turn.of(readings.field_v_m[axis]));
      location.normalised[axis] = axes[axis].greatest / root_forward;
      location.positions = std::min(location.positions, axes[axis].count);
    }
    if (location.positions == 0 || !(root_forward > 0)) {
      faults.unusable.add([&] { return turn_name(readings, turn); });
      continue;
    }
    fields.locations.push_back(location);
    fields.ambiguous = fields.ambiguous || turn.ambiguous;
    usable.emplace_back(&turn, axes);
    for (const Summary& axis : axes) strongest_v_m = std::max(strongest_v_m, axis.greatest);
  }
  for (const auto& entry : usable) {
    const Turn& turn = *entry.first;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const Summary& summary = entry.second[axis];
      const std::span<const double> values = turn.of(readings.field_v_m[axis]);
      const auto name = [&](double value) {
        return fmt::format("axis {} of {} reads {}", axis_names[axis], turn_name(readings, turn),
                           format_quantity(value, Unit::volt_per_metre, 3));
      };
      if (stays_at_floor(summary, floor_v_m, strongest_v_m)) {
        fields.at_floor = true;
        faults.stuck.add([&] { return name(summary.greatest); });
        continue;
      }
      series.push_back({values, summary});
      if (summary.least > floor_v_m) continue;
      faults.floored.add([&] { return name(summary.least); },
                         std::ranges::count_if(values, [&](double value) { return value <= floor_v_m; }));
    }
  }
  fields.correlation = tuner_correlation(series);
  return fields;
}

std::array<Summary, 4> summaries_by_axis(std::span<const LocationFields> locations,
                                         std::optional<std::size_t> without_axis) {
  std::array<Summary, 4> summaries;
  std::vector<double> values;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (axis == without_axis) continue;
    for (const LocationFields& location : locations) values.push_back(location.normalised[axis]);
    summaries[axis] = summary_of(std::span(values).last(locations.size()));
  }
  summaries[3] = summary_of(values);
  return summaries;
}

JudgedSigma judged_sigma(const std::array<Summary, 4>& summaries, double small_sample_factor) {
  constexpr double largest_small_sample = 20;
  JudgedSigma judged;
  for (std::size_t axis = 0; axis < summaries.size(); ++axis) {
    const Summary& fields = summaries[axis];
    const double db =
        sigma_db_of((fields.count <= largest_small_sample ? small_sample_factor : 1) * fields.deviation / fields.mean);
    if (!std::isnan(db) && !(db <= judged.db)) judged = {db, axis};
  }
  return judged;
}

const LocationFields* worst_location(std::span<const LocationFields> locations, double small_sample_factor) {
  if (locations.size() < 3) return nullptr;
  const std::array<Summary, 4> summaries = summaries_by_axis(locations);
  const LocationFields* worst = nullptr;
  double least_db = HUGE_VAL;
  for (const LocationFields& location : locations) {
    const double db = judged_sigma(without_location(summaries, location), small_sample_factor).db;
    if (!(db < least_db)) continue;
    least_db = db;
    worst = &location;
  }
  return worst;
}

std::string cause_of_excess(const Readings& readings, std::span<const LocationFields> locations, double limit_db,
                            double small_sample_factor) {
  const std::array<Summary, 4> summaries = summaries_by_axis(locations);
  const auto sigma_db = [&](const std::array<Summary, 4>& rest) { return judged_sigma(rest, small_sample_factor).db; };
  const LocationFields* location = worst_location(locations, small_sample_factor);
  const double without_location_db = location != nullptr ? sigma_db(without_location(summaries, *location)) : no_value;
  std::size_t worst_axis = 0;
  double without_axis_db = HUGE_VAL;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double db = sigma_db(summaries_by_axis(locations, axis));
    if (!(db < without_axis_db)) continue;
    without_axis_db = db;
    worst_axis = axis;
  }
  // An axis that is off as a whole shows only in the sigma of all, and leaving out a location hardly lowers that.
  const bool by_axis = without_axis_db <= limit_db;
  const bool axis_is_even = judged_sigma(summaries, small_sample_factor).axis == 3;
  if (without_location_db <= limit_db && !(by_axis && axis_is_even && without_axis_db < without_location_db)) {
    return fmt::format("location {}{}", readings.locations[location->location],
                       by_axis ? fmt::format(" axis {}", axis_names[worst_axis]) : "");
  }
  return by_axis ? fmt::format("axis {}", axis_names[worst_axis]) : "no single location or axis";
}

}  // namespace cavistat::lab
