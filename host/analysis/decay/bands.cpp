#include "cavistat/analysis/decay/bands.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/kernels/jobs/decay.hpp"

namespace cavistat::decay_analysis {
namespace {

std::string hz(double frequency_hz) { return format_quantity(frequency_hz, Unit::hertz, 9); }

/// Evenly swept frequencies.
struct Stretch {
  double start_hz = 0;
  double stop_hz = 0;
  double step_hz = 0;

  /// A band's edges may miss the sweep's by the half step that rounding to its points makes up.
  [[nodiscard]] bool holds(double center_hz, double bandwidth_hz) const {
    return center_hz - bandwidth_hz / 2 >= start_hz - step_hz / 2 &&
           center_hz + bandwidth_hz / 2 <= stop_hz + step_hz / 2;
  }
};

Stretch stretch_of(const Segment& segment) { return {segment.start, segment.stop(), segment.step}; }

/// Xu et al.'s 10 % below 1 GHz and 200 MHz above, widened where that is too few points.
double usual_bandwidth_hz(double center_hz, double step_hz) {
  constexpr double fewest_steps = 64;
  return std::max(center_hz < 1e9 ? 0.1 * center_hz : 200e6, fewest_steps * step_hz);
}

double wanted_bandwidth_hz(const DecaySettings& settings, double center_hz, double step_hz) {
  return settings.bandwidth ? settings.bandwidth->hz_at(center_hz) : usual_bandwidth_hz(center_hz, step_hz);
}

/// The greatest of 1, 2 and 5 times a power of ten that is at most `value`.
double round_step(double value) {
  const double decade = std::pow(10.0, std::floor(std::log10(value) + 1e-9));
  const double digits = value / decade + 1e-9;
  return decade * (digits >= 5 ? 5 : digits >= 2 ? 2 : 1);
}

/// Round frequencies up to half a band apart, or the middle if no band fits round one.
std::vector<double> automatic_centers_hz(const Stretch& stretch, const DecaySettings& settings) {
  std::vector<double> centers_hz;
  for (double center_hz = stretch.start_hz; center_hz < stretch.stop_hz;) {
    const double bandwidth_hz = wanted_bandwidth_hz(settings, center_hz, stretch.step_hz);
    const double spacing_hz = round_step(std::max(bandwidth_hz / 2, stretch.step_hz));
    center_hz = spacing_hz * (std::floor(center_hz / spacing_hz + 1e-6) + 1);
    const double next_bandwidth_hz = wanted_bandwidth_hz(settings, center_hz, stretch.step_hz);
    const bool enough_points = next_bandwidth_hz >= (kernels::fewest_window_points - 1) * stretch.step_hz;
    if (enough_points && stretch.holds(center_hz, next_bandwidth_hz)) centers_hz.push_back(center_hz);
  }
  const double middle_hz = (stretch.start_hz + stretch.stop_hz) / 2;
  if (centers_hz.empty() && (!settings.bandwidth || stretch.holds(middle_hz, settings.bandwidth->hz_at(middle_hz)))) {
    centers_hz.push_back(middle_hz);
  }
  return centers_hz;
}

[[noreturn]] void reject_band(const RunHeader& header, const std::vector<Segment>& segments, double center_hz,
                              double bandwidth_hz) {
  const double low_hz = center_hz - bandwidth_hz / 2;
  const double high_hz = center_hz + bandwidth_hz / 2;
  const std::string band = fmt::format("the band round {}, from {} to {},", hz(center_hz), hz(low_hz), hz(high_hz));
  if (low_hz >= header.axis.front() && high_hz <= header.axis.back()) {
    const auto broken = std::ranges::find_if(segments, [&](const Segment& each) { return each.stop() >= low_hz; });
    if (broken != segments.end() && broken->start <= low_hz)
      reject_uneven(header, *broken, band + " crosses that place");
    throw InputError(header.name, band + " does not lie in one evenly swept segment");
  }
  throw InputError(header.name, fmt::format("{} reaches outside the sweep, which runs from {} to {}", band,
                                            hz(header.axis.front()), hz(header.axis.back())));
}

DecayBand band_of(const Segment& segment, double center_hz, double points) {
  const double first = std::round((center_hz - segment.start) / segment.step - (points - 1) / 2);
  const auto offset = static_cast<std::size_t>(std::clamp(first, 0.0, static_cast<double>(segment.count) - points));
  return {center_hz, segment.first + offset, static_cast<int>(points), segment.step};
}

const Segment& segment_of(const std::vector<Segment>& segments, const DecayBand& band) {
  return *std::ranges::find_if(
      segments, [&](const Segment& each) { return each.first + each.count >= band.first + band.points; });
}

DecayBand band_at(const RunHeader& header, const std::vector<Segment>& segments, const DecaySettings& settings,
                  double center_hz) {
  for (const Segment& segment : segments) {
    const Stretch stretch = stretch_of(segment);
    double bandwidth_hz = wanted_bandwidth_hz(settings, center_hz, segment.step);
    if (!settings.bandwidth) {
      const double room_hz = 2 * std::min(center_hz - stretch.start_hz, stretch.stop_hz - center_hz);
      if (room_hz < (kernels::fewest_window_points - 1.5) * segment.step) continue;
      bandwidth_hz = std::min(bandwidth_hz, room_hz);
    }
    if (!stretch.holds(center_hz, bandwidth_hz)) continue;
    const double points = std::min(std::round(bandwidth_hz / segment.step) + 1, static_cast<double>(segment.count));
    if (points < kernels::fewest_window_points || points > kernels::most_window_points) {
      throw InputError(
          header.name,
          fmt::format("a band of {} holds {} points at this sweep's step of {}; it must hold from {} to {}",
                      hz(bandwidth_hz), points, hz(segment.step), kernels::fewest_window_points,
                      kernels::most_window_points));
    }
    return band_of(segment, center_hz, points);
  }
  reject_band(header, segments, center_hz, wanted_bandwidth_hz(settings, center_hz, segments.front().step));
}

std::vector<double> pick_centers_hz(const RunHeader& header, const std::vector<Segment>& segments,
                                    const DecaySettings& settings, Table& table) {
  std::vector<double> centers_hz;
  std::size_t points = 0;
  for (const Segment& segment : segments) {
    const std::vector<double> own = automatic_centers_hz(stretch_of(segment), settings);
    centers_hz.insert(centers_hz.end(), own.begin(), own.end());
    points += own.empty() ? 0 : segment.count;
  }
  if (centers_hz.empty()) {
    throw InputError(header.name, fmt::format("the bandwidth is wider than {}the sweep, which runs from {} to {}",
                                              segments.size() > 1 ? "every segment of " : "", hz(header.axis.front()),
                                              hz(header.axis.back())));
  }
  if (segments.size() > 1)
    table.notes.push_back(fmt::format("the sweep has {} segments, each analysed alone", segments.size()));
  if (points + segments.size() <= header.axis.size()) {
    table.warnings.push_back(
        fmt::format("{} points lie in segments too short for a band, and are not used", header.axis.size() - points));
  }
  table.notes.push_back(centers_hz.size() == 1 ? "picked one centre, " + hz(centers_hz.front())
                                               : fmt::format("picked {} centres from {} to {}", centers_hz.size(),
                                                             hz(centers_hz.front()), hz(centers_hz.back())));
  return centers_hz;
}

void note_bandwidths(const std::vector<DecayBand>& bands, Table& table) {
  const auto width_hz = [](const DecayBand& band) { return (band.points - 1) * band.step; };
  const auto [narrowest, widest] = std::ranges::minmax(bands, {}, width_hz);
  const std::string low = format_quantity(width_hz(narrowest), Unit::hertz, 3);
  const std::string high = format_quantity(width_hz(widest), Unit::hertz, 3);
  table.notes.push_back(
      fmt::format("picked {} (10 % below 1 GHz and 200 MHz above, at least 65 points, within the sweep)",
                  low == high ? "a bandwidth of " + low : "bandwidths from " + low + " to " + high));
}

DecayBand whole_response(const RunHeader& header, const Segment& segment, const DecaySettings& settings, Table& table) {
  if (settings.centers_hz.size() > 1) {
    throw InputError(header.name, "a time-domain run has one centre, that of the sweep behind it; give one --center");
  }
  if (segment.count > kernels::most_window_points) {
    throw InputError(header.name,
                     fmt::format("a time response may have {} points at most", kernels::most_window_points));
  }
  if (settings.centers_hz.empty())
    table.notes.emplace_back("a time-domain file holds no frequency: give --center for Q");
  if (settings.bandwidth) table.warnings.emplace_back("--bandwidth is ignored: the instrument has made the transform");
  return {settings.centers_hz.empty() ? no_value : settings.centers_hz.front(), 0, static_cast<int>(segment.count),
          segment.step};
}

}  // namespace

std::vector<DecayBand> plan_bands(const RunHeader& header, const DecaySettings& settings, Table& table) {
  const std::vector<Segment> segments = usable_segments(header);
  if (header.domain == Domain::time) return {whole_response(header, segments.front(), settings, table)};
  const std::vector<double> centers_hz =
      settings.centers_hz.empty() ? pick_centers_hz(header, segments, settings, table) : settings.centers_hz;
  std::vector<DecayBand> bands;
  bands.reserve(centers_hz.size());
  for (const double center_hz : centers_hz) bands.push_back(band_at(header, segments, settings, center_hz));
  if (!settings.bandwidth) note_bandwidths(bands, table);
  return bands;
}

DecayBand widened(const std::vector<Segment>& segments, const DecayBand& band, double bandwidth_hz) {
  const Segment& segment = segment_of(segments, band);
  const double room_hz = 2 * std::min(band.center_hz - segment.start, segment.stop() - band.center_hz);
  const double steps = std::round(std::min({bandwidth_hz, room_hz, band.center_hz / 2}) / segment.step);
  const double points = std::min({steps + 1, static_cast<double>(segment.count), double{kernels::most_window_points}});
  return points > band.points ? band_of(segment, band.center_hz, points) : band;
}

bool reaches_an_end(const std::vector<Segment>& segments, const DecayBand& band) {
  const Segment& segment = segment_of(segments, band);
  const std::size_t below = band.first - segment.first;
  return 30 * std::min(below, segment.count - below - band.points) <= static_cast<std::size_t>(band.points);
}

std::vector<double> common_centers_hz(const RunHeader& first, const RunHeader& second, const DecaySettings& settings) {
  std::vector<double> centers_hz;
  const std::vector<Segment> others = usable_segments(second);
  for (const Segment& one : usable_segments(first)) {
    for (const Segment& other : others) {
      const Stretch shared{std::max(one.start, other.start), std::min(one.stop(), other.stop()),
                           std::max(one.step, other.step)};
      if (shared.stop_hz - shared.start_hz < kernels::fewest_window_points * shared.step_hz) continue;
      for (const double center_hz : automatic_centers_hz(shared, settings)) {
        const double bandwidth_hz = settings.bandwidth ? settings.bandwidth->hz_at(center_hz) : 0;
        const bool held =
            stretch_of(one).holds(center_hz, bandwidth_hz) && stretch_of(other).holds(center_hz, bandwidth_hz);
        if (held) centers_hz.push_back(center_hz);
      }
    }
  }
  if (centers_hz.empty()) {
    throw Error(fmt::format("{} ({} to {}) and {} ({} to {}) share no band", first.name, hz(first.axis.front()),
                            hz(first.axis.back()), second.name, hz(second.axis.front()), hz(second.axis.back())));
  }
  return centers_hz;
}

}  // namespace cavistat::decay_analysis
