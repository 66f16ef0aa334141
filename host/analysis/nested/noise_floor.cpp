#include "cavistat/analysis/nested/noise_floor.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "cavistat/physics/constants.hpp"

namespace cavistat::nesting {
namespace {

constexpr std::size_t delay_cells = 32;
constexpr std::size_t delay_stretches = 8;

/// The transform of a Hann-windowed segment, scaled so that white noise gives its own power in each cell.
using SegmentTransform = std::array<std::array<std::complex<double>, delay_cells>, delay_cells>;

SegmentTransform segment_transform() {
  SegmentTransform transform;
  constexpr double length = delay_cells;
  for (std::size_t cell = 0; cell < delay_cells; ++cell) {
    for (std::size_t i = 0; i < delay_cells; ++i) {
      const double window = std::pow(std::sin(physics::pi * (static_cast<double>(i) + 0.5) / length), 2);
      transform[cell][i] =
          std::polar(window / std::sqrt(3 * length / 8), 2 * physics::pi * static_cast<double>(cell * i) / length);
    }
  }
  return transform;
}

bool is_evenly_swept(std::span<const double> frequencies_hz) {
  const double step_hz =
      (frequencies_hz.back() - frequencies_hz.front()) / static_cast<double>(frequencies_hz.size() - 1);
  return std::ranges::adjacent_find(frequencies_hz, [&](double low_hz, double high_hz) {
           return std::abs(high_hz - low_hz - step_hz) > 0.01 * step_hz;
         }) == frequencies_hz.end();
}

}  // namespace

DelayFloor delay_floor(const Slice& transmission) {
  constexpr std::size_t fewest_segments = 4;
  constexpr std::size_t enough_segments = 512;
  const Band& band = transmission.samples;
  const std::size_t in_a_sweep = band.points / delay_cells;
  const std::size_t available = in_a_sweep * band.positions;
  if (available < fewest_segments || !is_evenly_swept(transmission.frequencies_hz)) return {};

  // Without the paths that no stirrer moves, a profile is flat only if its decay is not resolved.
  const bool stirred = band.positions >= 3;
  const auto mean = stirred ? transmission.mean_sweep() : std::vector<std::complex<double>>(band.points);
  const auto positions = static_cast<double>(band.positions);
  const std::size_t segments = std::min(available, enough_segments);
  const double weight =
      (stirred ? positions / (positions - 1) : 1) * delay_stretches / static_cast<double>(segments * delay_cells);

  static const SegmentTransform transform = segment_transform();
  std::array<double, delay_stretches> profile{};
  for (std::size_t segment = 0; segment < segments; ++segment) {
    const std::size_t index = segment * available / segments;
    const std::size_t first = index / band.positions * delay_cells;
    const auto sweep = band.sweep(index % band.positions);
    std::array<std::complex<double>, delay_cells> values;
    for (std::size_t i = 0; i < delay_cells; ++i) values[i] = std::complex<double>(sweep[first + i]) - mean[first + i];
    for (std::size_t cell = 0; cell < delay_cells; ++cell) {
      const std::complex<double> echo =
          std::inner_product(values.begin(), values.end(), transform[cell].begin(), std::complex<double>());
      profile[cell * delay_stretches / delay_cells] += weight * std::norm(echo);
    }
  }
  std::ranges::sort(profile);
  const double scatter = std::sqrt(2.0 * delay_stretches / static_cast<double>(segments * delay_cells));
  const bool flat = scatter < 0.15 && profile[2] < (1.1 + 3 * scatter) * profile[0];
  const double power = flat ? (profile[0] + profile[1] + profile[2]) / 3 : profile[0];
  return {power, power * delay_stretches / std::reduce(profile.begin(), profile.end()), flat};
}

}  // namespace cavistat::nesting
