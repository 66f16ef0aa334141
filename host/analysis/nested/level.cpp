#include "cavistat/analysis/nested/level.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cavistat/physics/constants.hpp"

namespace cavistat::nesting {
namespace {

/// The square of Student's 95 % point over the normal one, within 5 % from 3 degrees of freedom.
double student_widening(double freedom) { return std::pow(1 + 1.2 / freedom + 2 / (freedom * freedom), 2); }

void remove_level(std::vector<double>& series, bool with_slope) {
  const auto count = static_cast<double>(series.size());
  const double mean = std::reduce(series.begin(), series.end()) / count;
  const auto offset = [&](std::size_t i) { return static_cast<double>(i) - (count - 1) / 2; };
  double slope = 0;
  for (std::size_t i = 0; with_slope && i < series.size(); ++i)
    slope += series[i] * offset(i) * 12 / (count * (count * count - 1));
  for (std::size_t i = 0; i < series.size(); ++i) series[i] -= mean + slope * offset(i);
}

double lag_sum(const std::vector<double>& series, std::size_t lag) {
  return std::inner_product(series.begin() + static_cast<std::ptrdiff_t>(lag), series.end(), series.begin(), 0.0);
}

/// The lag at which a Lorentzian correlation, as stirred power has along frequency, is one half; 0 without any.
double half_correlation_lag(const std::vector<double>& series) {
  const double total = lag_sum(series, 0);
  std::size_t lag = 1;
  double correlation = lag_sum(series, lag) / total;
  if (!(correlation > std::min(1.5 / std::sqrt(static_cast<double>(series.size())), 0.5))) return 0;
  while (correlation > 0.5 && 2 * lag < series.size()) {
    lag += 1 + lag / 4;
    correlation = lag_sum(series, lag) / total;
  }
  correlation = std::clamp(correlation, lag > 1 ? 0.2 : 0.0, 0.9);
  return static_cast<double>(lag) * std::sqrt(correlation / (1 - correlation));
}

}  // namespace

MeanError error_of_mean(std::vector<double> series, bool may_slope) {
  const auto count = static_cast<double>(series.size());
  if (series.size() < 2) return {};
  const bool sloped = may_slope && series.size() >= 8;
  remove_level(series, sloped);
  const double freedom = count - (sloped ? 2 : 1);
  const double reach = physics::pi * half_correlation_lag(series);
  if (reach == 0) return {lag_sum(series, 0) / (freedom * count) * student_widening(freedom), count};

  // The cosines' variances fall from that of the mean as the correlation's spectrum does.
  const double independent = count * std::tanh(reach) / reach;
  const int cosines = static_cast<int>(std::min(std::clamp(independent / 2, 3.0, 48.0), freedom));
  const int first = sloped ? 2 : 1;
  double squares = 0;
  double expected = 0;
  for (int k = first; k < first + cosines; ++k) {
    double projection = 0;
    for (std::size_t i = 0; i < series.size(); ++i)
      projection += series[i] * std::cos(physics::pi * k * (static_cast<double>(i) + 0.5) / count);
    squares += 2 * std::pow(projection / count, 2);
    expected += (std::exp(-reach * k / count) + std::exp(-reach * (2 - k / count))) / (1 + std::exp(-2 * reach));
  }
  return {squares / expected * student_widening(cosines), independent};
}

Level level_of(const Slice& transmission) {
  const Band& band = transmission.samples;
  std::vector<double> by_frequency(band.points);
  std::vector<double> by_position(band.positions);
  const double weight = 1 / static_cast<double>(band.positions);
  for (std::size_t position = 0; position < band.positions; ++position) {
    const auto sweep = band.sweep(position);
    double sum = 0;
    for (std::size_t i = 0; i < band.points; ++i) {
      const double power = std::norm(std::complex<double>(sweep[i]));
      by_frequency[i] += weight * power;
      sum += power;
    }
    by_position[position] = sum / static_cast<double>(band.points);
  }
  Level level{std::reduce(by_position.begin(), by_position.end()) * weight};
  const MeanError across = error_of_mean(std::move(by_frequency), true);
  const MeanError round = error_of_mean(std::move(by_position), false);
  constexpr double fewest_independent_positions = 4;
  const bool band_tells = across.independent >= fewest_independent_frequencies;
  const bool turn_tells = round.independent >= fewest_independent_positions && round.variance > 0;

  // Both estimate the same error, but each misses what is common to all its values: a stirrer misses an enclosure that
  // it does not stir. So where one is twice the other it wins, and otherwise they are averaged.
  double variance = band_tells == turn_tells ? std::fmax(across.variance, round.variance)
                    : band_tells             ? across.variance
                                             : round.variance;
  if (band_tells && turn_tells && variance < 2 * std::min(across.variance, round.variance))
    variance = (across.variance + round.variance) / 2;
  // A few samples can agree by chance, but are worth no more than independent Rayleigh ones.
  level.relative_variance =
      std::fmax(variance / (level.power * level.power), weight / static_cast<double>(band.points));
  level.enough_samples = band_tells || turn_tells;
  return level;
}

}  // namespace cavistat::nesting
