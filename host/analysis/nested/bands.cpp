#include "cavistat/analysis/nested/bands.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"

namespace cavistat::nesting {
namespace {

constexpr Bandwidth usual_bandwidth{0.05, true};
constexpr double rounding_in_print = 1e-8;

std::string frequency_text(double frequency_hz) { return format_quantity(frequency_hz, Unit::hertz, 9); }

std::string sweep_text(const RunHeader& header) {
  return fmt::format("{} to {}", frequency_text(header.axis.front()), frequency_text(header.axis.back()));
}

/// The frequencies that both sweeps cover.
struct SharedRange {
  double low_hz = 0;
  double high_hz = 0;
  double slack_hz = 0;  ///< by which a band's edge may miss the end of a sweep
};

std::vector<FrequencyBand> bands_at_centers(const RunHeader& outside, const RunHeader& inside, const SharedRange& range,
                                            const NestedSettings& settings) {
  std::vector<FrequencyBand> bands;
  for (const double center_hz : settings.centers_hz) {
    const double room_hz = std::max(2 * std::min(center_hz - range.low_hz, range.high_hz - center_hz), 0.0);
    double width_hz =
        settings.bandwidth ? settings.bandwidth->hz_at(center_hz) : std::min(usual_bandwidth.hz_at(center_hz), room_hz);
    if (settings.each_frequency) width_hz = 0;
    bands.push_back({center_hz, width_hz});
    for (const RunHeader* header : {&outside, &inside}) {
      const std::string band = fmt::format("the band of {} at {}", frequency_text(width_hz), frequency_text(center_hz));
      if (center_hz - width_hz / 2 < header->axis.front() - range.slack_hz ||
          center_hz + width_hz / 2 > header->axis.back() + range.slack_hz) {
        throw InputError(header->name,
                         fmt::format("{} reaches outside the sweep, which runs from {}", band, sweep_text(*header)));
      }
      if (points_in(*header, bands.back()).count == 0) throw InputError(header->name, band + " holds no point");
    }
  }
  return bands;
}

std::vector<FrequencyBand> bands_side_by_side(const RunHeader& inside, const SharedRange& range,
                                              const Bandwidth& bandwidth, std::vector<std::string>& notes) {
  std::vector<FrequencyBand> bands;
  double low_hz = range.low_hz;
  while (true) {
    const double center_hz = bandwidth.relative ? low_hz / (1 - bandwidth.value / 2) : low_hz + bandwidth.value / 2;
    const double width_hz = bandwidth.hz_at(center_hz);
    if (!(low_hz + width_hz <= range.high_hz + range.slack_hz)) break;
    if (bands.size() > inside.axis.size() + 1000)
      throw InputError(inside.name, "--bandwidth is narrower than the sweep's step; use --each-frequency");
    bands.push_back({center_hz, width_hz});
    low_hz += width_hz;
  }
  if (bands.empty()) {
    notes.emplace_back("the sweep is narrower than a band, so the one band is the whole sweep");
    return {{(range.low_hz + range.high_hz) / 2, range.high_hz - range.low_hz}};
  }
  if (low_hz < range.high_hz - range.slack_hz)
    notes.push_back(fmt::format("the sweep above {} does not fill a band and is left out", frequency_text(low_hz)));
  return bands;
}

}  // namespace

std::vector<std::complex<double>> Slice::mean_sweep() const {
  std::vector<std::complex<double>> mean(samples.points);
  const double weight = 1 / static_cast<double>(samples.positions);
  for (std::size_t position = 0; position < samples.positions; ++position) {
    const auto sweep = samples.sweep(position);
    for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += weight * std::complex<double>(sweep[i]);
  }
  return mean;
}

std::vector<FrequencyBand> plan_bands(const RunHeader& outside, const RunHeader& inside, const NestedSettings& settings,
                                      std::vector<std::string>& notes) {
  if (settings.bandwidth && settings.each_frequency) throw UsageError("give --bandwidth or --each-frequency, not both");
  if (settings.bandwidth && !(settings.bandwidth->value > 0)) throw UsageError("--bandwidth must be positive");
  const std::vector<double>& axis = inside.axis;
  const double step_hz = (axis.back() - axis.front()) / static_cast<double>(axis.size());
  const double first_hz = axis.front() > 0 || axis.size() == 1 ? axis.front() : axis[1];
  const SharedRange range{std::max(outside.axis.front(), first_hz), std::min(outside.axis.back(), axis.back()),
                          step_hz / 100 + rounding_in_print * axis.back()};
  if (range.low_hz > range.high_hz + range.slack_hz) {
    throw InputError(inside.name, fmt::format("its sweep, {}, shares no frequency with that of {}, {}",
                                              sweep_text(inside), outside.name, sweep_text(outside)));
  }
  const bool picks = !settings.bandwidth && !settings.each_frequency;
  if (!settings.centers_hz.empty()) {
    if (picks) notes.emplace_back("picked bands of 5 %, within the sweep");
    return bands_at_centers(outside, inside, range, settings);
  }
  std::vector<FrequencyBand> bands;
  const bool spot_frequencies = picks && 2 * step_hz >= usual_bandwidth.hz_at((range.low_hz + range.high_hz) / 2);
  if (settings.each_frequency || spot_frequencies) {
    if (spot_frequencies) notes.emplace_back("the frequencies are too far apart for bands, so each has a row");
    for (const double frequency_hz : axis) {
      if (frequency_hz >= range.low_hz - range.slack_hz && frequency_hz <= range.high_hz + range.slack_hz)
        bands.push_back({frequency_hz, 0});
    }
  } else {
    if (picks) notes.emplace_back("picked bands of 5 %, side by side");
    bands = bands_side_by_side(inside, range, settings.bandwidth.value_or(usual_bandwidth), notes);
    std::erase_if(bands, [&](const FrequencyBand& band) {
      return points_in(outside, band).count == 0 || points_in(inside, band).count == 0;
    });
  }
  if (bands.empty()) throw InputError(inside.name, "no band holds points both of it and of " + outside.name);
  return bands;
}

Points points_in(const RunHeader& header, const FrequencyBand& band) {
  const std::vector<double>& axis = header.axis;
  if (band.width_hz <= 0) {
    const std::size_t above = std::lower_bound(axis.begin(), axis.end() - 1, band.center_hz) - axis.begin();
    return {above > 0 && band.center_hz - axis[above - 1] < axis[above] - band.center_hz ? above - 1 : above, 1};
  }
  const double reach_hz = band.width_hz / 2 + rounding_in_print * band.center_hz;
  const auto first = std::ranges::lower_bound(axis, band.center_hz - reach_hz);
  const auto end = std::ranges::upper_bound(axis, band.center_hz + reach_hz);
  return {static_cast<std::size_t>(first - axis.begin()), static_cast<std::size_t>(end - first)};
}

Points surroundings(const RunHeader& header, const FrequencyBand& band) {
  constexpr std::size_t enough_points = 256;
  const Points own = points_in(header, band);
  const Points near = points_in(header, {band.center_hz, 2 * usual_bandwidth.hz_at(band.center_hz)});
  if (own.count >= enough_points || !near.holds(own)) return own;
  const std::size_t count = std::min(enough_points, near.count);
  const std::size_t centred = own.first - std::min(own.first, (count - own.count) / 2);
  return {std::clamp(centred, near.first, near.first + near.count - count), count};
}

}  // namespace cavistat::nesting
