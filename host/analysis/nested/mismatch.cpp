#include "cavistat/analysis/nested/mismatch.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "cavistat/analysis/nested/level.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat::nesting {
namespace {

using MeanSweep = std::vector<std::complex<double>>;

struct ReflectedPower {
  double of_mean = 0;  ///< |<S>|^2, as it reads
  double stirred = 0;  ///< the variance over positions
};

ReflectedPower reflected_power(const Band& band, const MeanSweep& mean) {
  ReflectedPower power;
  const auto points = static_cast<double>(band.points);
  for (const std::complex<double> value : mean) power.of_mean += std::norm(value) / points;
  for (std::size_t position = 0; band.positions > 1 && position < band.positions; ++position) {
    const auto sweep = band.sweep(position);
    for (std::size_t i = 0; i < band.points; ++i) power.stirred += std::norm(std::complex<double>(sweep[i]) - mean[i]);
  }
  if (band.positions > 1) power.stirred /= points * static_cast<double>(band.positions - 1);
  return power;
}

/// The powers of the echoes at the delays centre + i spacing, for i from -reach to reach, as means over stretches of
/// `length` points see them.
std::vector<double> echo_powers(const MeanSweep& sweep, std::span<const double> frequencies_hz, std::size_t length,
                                double centre_s, double spacing_s, int reach) {
  const std::size_t stretches = sweep.size() / length;
  std::vector<double> powers(2 * reach + 1);
  std::vector<std::complex<double>> sums(powers.size());
  for (std::size_t first = 0; first < stretches * length; first += length) {
    for (std::size_t i = first; i < first + length; ++i) {
      const double turning = 2 * physics::pi * (frequencies_hz[i] - frequencies_hz[first]);
      const std::complex<double> step = std::polar(1.0, turning * spacing_s);
      std::complex<double> value = sweep[i] * std::polar(1.0, turning * (centre_s - reach * spacing_s));
      for (std::complex<double>& sum : sums) sum += std::exchange(value, value * step);
    }
    for (std::size_t i = 0; i < sums.size(); ++i)
      powers[i] += std::norm(std::exchange(sums[i], 0)) / static_cast<double>(stretches * length * length);
  }
  return powers;
}

/// Follows the strongest echo as the stretches double, and with them the resolution in delay.
double strongest_delay_s(const MeanSweep& sweep, std::span<const double> frequencies_hz, double step_hz) {
  constexpr int reach = 4;
  double best_s = 0;
  const auto search = [&](std::size_t length, double cells) {
    const double spacing_s = cells / (static_cast<double>(length) * step_hz);
    const std::vector<double> powers = echo_powers(sweep, frequencies_hz, length, best_s, spacing_s, reach);
    best_s += spacing_s * static_cast<double>(std::ranges::max_element(powers) - powers.begin() - reach);
  };
  for (std::size_t length = 4; length < sweep.size(); length *= 2) search(length, 0.5);
  for (const double cells : {0.5, 0.125, 0.03}) search(sweep.size(), cells);
  return best_s;
}

}  // namespace

Mismatch mismatch_by_stirrer(const Slice& reflection) {
  const MeanSweep mean = reflection.mean_sweep();
  const ReflectedPower power = reflected_power(reflection.samples, mean);
  const double of_error = power.stirred / static_cast<double>(reflection.samples.positions);
  const double own = std::max(power.of_mean - of_error, 0.0);
  std::vector<double> powers(mean.size());
  std::ranges::transform(mean, powers.begin(), [](std::complex<double> value) { return std::norm(value); });
  const double independent = error_of_mean(std::move(powers), true).independent;
  return {1 - own, of_error * (2 * own + of_error) / independent};
}

std::optional<Mismatch> mismatch_of_unstirred(const Slice& reflection) {
  constexpr std::size_t fewest_points = 16;
  constexpr double negligible_power = 1e-3;
  const std::span<const double> frequencies_hz = reflection.frequencies_hz;
  if (frequencies_hz.size() < fewest_points) return std::nullopt;
  const MeanSweep mean = reflection.mean_sweep();
  const ReflectedPower power = reflected_power(reflection.samples, mean);
  if (2 * power.stirred > power.of_mean) return std::nullopt;

  const auto points = static_cast<double>(mean.size());
  const double step_hz = (frequencies_hz.back() - frequencies_hz.front()) / (points - 1);
  const double delay_s = strongest_delay_s(mean, frequencies_hz, step_hz);
  constexpr int cells = 6;
  const std::vector<double> echoes =
      echo_powers(mean, frequencies_hz, mean.size(), delay_s, 1 / (points * step_hz), cells);
  const double strongest = echoes[cells];
  const double rest = power.of_mean - strongest;
  if (rest < negligible_power || 2 * power.stirred > rest) return std::nullopt;

  // The cavity's echoes start at the antenna's, so the mean of the cells on both sides is what it adds there.
  const double of_cavity = (std::reduce(echoes.begin(), echoes.end()) - strongest) / (2 * cells);
  const double own = std::max(strongest - of_cavity, 0.0);
  const double independent = std::min(rest / of_cavity, points);
  return Mismatch{1 - own, of_cavity * (2 * own + of_cavity), points * step_hz / independent};
}

}  // namespace cavistat::nesting
