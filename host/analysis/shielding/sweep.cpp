#include "cavistat/analysis/shielding/sweep.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/shielding/peaks.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::shielded {
namespace {

/// Three components of E, then three of its curl.
constexpr std::size_t probes_per_point = 6;

std::vector<physics::FieldProbe> probes_of(const Geometry& geometry) {
  constexpr std::array<physics::Vector3, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  std::vector<physics::FieldProbe> probes;
  for (const physics::Vector3& point_m : geometry.points_m) {
    for (const physics::Vector3& axis : axes) probes.push_back({point_m, axis, {}});
    for (const physics::Vector3& axis : axes) probes.push_back({point_m, {}, axis});
  }
  if (geometry.trace) {
    for (const physics::FieldProbe& probe : geometry.trace->probes()) probes.push_back(probe);
  }
  return probes;
}

double magnitude(std::span<const std::complex<double>> vector) {
  return std::sqrt(std::norm(vector[0]) + std::norm(vector[1]) + std::norm(vector[2]));
}

/// Its levels are the two voltages, which are zero without a trace, and then E and H at each point.
Sample sample_of(const Geometry& geometry, double frequency_hz, std::span<const std::complex<double>> readings) {
  const std::size_t points = geometry.points_m.size();
  Sample sample{frequency_hz, std::vector<double>(2 + 2 * points), {}};
  constexpr std::size_t most_kept = 4 * probes_per_point;
  const auto kept = readings.first(std::min(readings.size(), most_kept));
  sample.readings.assign(kept.begin(), kept.end());
  if (geometry.trace) {
    const auto voltages_v = geometry.trace->voltages_v(frequency_hz, readings.subspan(points * probes_per_point));
    for (std::size_t end = 0; end < 2; ++end) sample.levels[end] = std::sqrt(std::norm(voltages_v[end]));
  }
  for (std::size_t point = 0; point < points; ++point) {
    const auto field = readings.subspan(point * probes_per_point);
    sample.levels[2 + 2 * point] = magnitude(field);
    sample.levels[3 + 2 * point] = magnitude(field.subspan(3)) / physics::wavenumber_per_m(frequency_hz);
  }
  return sample;
}

/// Each of a point's levels, with its place in a sample.
std::array<std::pair<double Levels::*, std::size_t>, 4> places_of(std::size_t point) {
  return {{{&Levels::electric, 2 + 2 * point},
           {&Levels::magnetic, 3 + 2 * point},
           {&Levels::start_v, 0},
           {&Levels::end_v, 1}}};
}

Row row_of(ShieldingMethod method, std::size_t point, const Sample& sample) {
  Row row{method, point, sample.frequency_hz};
  for (const auto& [level, place] : places_of(point)) row.own.*level = sample.levels[place];
  return row;
}

/// Unless the user says, as many as take a few seconds.
std::size_t resonances_to_search(const ShieldingSettings& settings, const physics::BoxModel& model) {
  constexpr double seconds = 1.5;
  constexpr double samples_each = 25;
  return settings.searched_resonances.value_or(
      static_cast<std::size_t>(std::clamp(seconds / (samples_each * model.rough_seconds), 30.0, 3000.0)));
}

/// The search ends below the first resonance that is too many.
PeakSearch plan_search(const Geometry& geometry, const physics::BoxModel& model, std::span<const double> steps_hz,
                       std::size_t most) {
  const physics::SlottedBox& enclosure = geometry.enclosure;
  PeakSearch search;
  search.low_hz = steps_hz.front();
  search.high_hz = steps_hz.back();
  const double slot_hz = physics::speed_of_light_m_s / (2 * (enclosure.slot.length_m + enclosure.slot.width_m));
  search.quiet_below_hz = std::min(slot_hz, physics::lowest_resonance_hz(enclosure.box)) / 2;
  std::vector<double>& closed_hz = search.resonances_hz;
  closed_hz = physics::driven_resonances_hz(model.modes, enclosure.box.depth_m, search.low_hz, most + 1);
  if (closed_hz.size() > most && closed_hz[most] < search.high_hz)
    search.high_hz = (closed_hz[most - 1] + closed_hz[most]) / 2;
  std::erase_if(closed_hz, [&](double each) { return each > search.high_hz; });
  return search;
}

/// From half-way to the step before to half-way to the next.
std::array<double, 2> step_around(std::span<const double> steps_hz, double frequency_hz) {
  const auto at = std::ranges::lower_bound(steps_hz, frequency_hz);
  return {(*at + *(at == steps_hz.begin() ? at : at - 1)) / 2, (*at + *(at + 1 == steps_hz.end() ? at : at + 1)) / 2};
}

/// Whether the walls alone make every resonance so wide that a step misses under 3 dB of it.
bool resolves_resonances(const physics::SlottedBox& enclosure, double frequency_hz, double step_hz) {
  const double walls_m2 =
      physics::wall_cross_section_m2(enclosure.box.wall_area_m2(), frequency_hz, enclosure.conductivity_s_m);
  return 2 * step_hz * physics::q_from_cross_section(walls_m2, enclosure.box.volume_m3(), frequency_hz) < frequency_hz;
}

void take_peaks(Row& row, const std::vector<std::vector<Sample>>& peaks, std::array<double, 2> step_hz) {
  row.highest = row.own;
  row.highest_electric_hz = row.frequency_hz;
  for (const auto& [level, place] : places_of(row.point)) {
    auto peak = std::ranges::lower_bound(peaks[place], step_hz[0], {}, &Sample::frequency_hz);
    for (; peak != peaks[place].end() && peak->frequency_hz < step_hz[1]; ++peak) {
      if (peak->levels[place] <= row.highest.*level) continue;
      row.highest.*level = peak->levels[place];
      if (level == &Levels::electric) row.highest_electric_hz = peak->frequency_hz;
    }
  }
}

}  // namespace

void sweep_box(const ShieldingSettings& settings, const Geometry& geometry, ShieldingMethod method,
               const physics::Workers& workers, std::vector<Row>& rows, std::vector<Row>& minima) {
  std::vector<double> steps_hz = settings.frequencies_hz;
  std::ranges::sort(steps_hz);
  steps_hz.erase(std::unique(steps_hz.begin(), steps_hz.end()), steps_hz.end());
  const std::vector<physics::FieldProbe> probes = probes_of(geometry);
  const physics::BoxModel model =
      method == ShieldingMethod::modal
          ? physics::modal_model(geometry.enclosure, geometry.wave, probes, steps_hz.back(), geometry.orders,
                                 workers.progress)
          : physics::line_model(geometry.enclosure, geometry.wave, probes, steps_hz.back(), settings.line_modes);
  physics::ProbeReadings readings = model.read(settings.frequencies_hz, workers);
  std::vector<Sample> samples;
  samples.reserve(settings.frequencies_hz.size());
  for (std::size_t i = 0; i < settings.frequencies_hz.size(); ++i)
    samples.push_back(sample_of(geometry, settings.frequencies_hz[i], readings.at(i)));
  const std::size_t first_row = rows.size();
  for (std::size_t point = 0; point < geometry.points_m.size(); ++point) {
    for (const Sample& sample : samples) rows.push_back(row_of(method, point, sample));
  }
  // One or two frequencies are spots, not a sweep.
  const std::size_t most = resonances_to_search(settings, model);
  if (most == 0 || steps_hz.size() < (settings.searched_resonances ? 2 : 3)) return;

  PeakSearch search = plan_search(geometry, model, steps_hz, most);
  search.read = [&](std::span<const double> frequencies_hz) {
    return model.read(frequencies_hz, {workers.threads, workers.progress, "searching between the steps"});
  };
  search.sample = [&](double frequency_hz, auto own) { return sample_of(geometry, frequency_hz, own); };
  const std::vector<std::vector<Sample>> peaks = find_peaks(search, std::move(samples));
  for (Row& row : std::span(rows).subspan(first_row)) {
    const std::array<double, 2> step_hz = step_around(steps_hz, row.frequency_hz);
    row.unsearched = step_hz[1] > search.high_hz &&
                     !resolves_resonances(geometry.enclosure, row.frequency_hz, step_hz[1] - step_hz[0]);
    if (!row.unsearched) take_peaks(row, peaks, step_hz);
  }
  for (std::size_t point = 0; point < geometry.points_m.size(); ++point) {
    for (const Sample& peak : peaks[places_of(point).front().second]) minima.push_back(row_of(method, point, peak));
  }
}

}  // namespace cavistat::shielded
