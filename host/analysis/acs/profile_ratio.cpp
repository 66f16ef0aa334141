// 1. Cut the delays that both profiles resolve into equal steps, and take each one's mean power less its floor.
// 2. Fit a line to the logarithms of the ratios. Equal steps bias each logarithm alike, which leaves the slope alone.
// 3. While the ratio clearly bends, drop its late part, which holds the least energy.
#include "cavistat/analysis/acs/profile_ratio.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace cavistat::acs_analysis {
namespace {

using decay_analysis::Row;

constexpr std::size_t fewest_steps = 8;
constexpr double most_steps = 64;

/// Bins that the interval cuts count by their share.
double mean_power(const Row& row, double start_s, double stop_s) {
  const double first = (start_s - row.first_delay_s) / row.bin_s + 0.5;
  const double last = (stop_s - row.first_delay_s) / row.bin_s + 0.5;
  const auto length = std::ssize(row.profile);
  double sum = 0;
  for (auto bin = static_cast<std::ptrdiff_t>(std::floor(first)); static_cast<double>(bin) < last; ++bin) {
    const double share = std::min(static_cast<double>(bin + 1), last) - std::max(static_cast<double>(bin), first);
    sum += share * row.profile[(bin + length) % length];
  }
  return sum / (last - first);
}

/// A line through evenly spaced values, in their own steps.
struct EvenLine {
  double mean = 0;
  double slope = 0;
  double slope_u = 0;
  double slope_change = 0;  ///< from the first half to the second
  double slope_change_u = 0;
};

EvenLine fit_even_line(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  const auto linear = [&](std::size_t i) { return static_cast<double>(i) - (count - 1) / 2; };
  const auto quadratic = [&](std::size_t i) { return linear(i) * linear(i) - (count * count - 1) / 12; };
  const double linear_squares = count * (count * count - 1) / 12;
  const double quadratic_squares = linear_squares * (count * count - 4) / 15;
  EvenLine line;
  double bend = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    line.mean += values[i] / count;
    line.slope += values[i] * linear(i) / linear_squares;
    bend += values[i] * quadratic(i) / quadratic_squares;
  }
  // Neighbouring residuals are correlated by the window, and by the beats of a few modes.
  double squares = 0;
  double products = 0;
  double previous = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double residual = values[i] - line.mean - line.slope * linear(i) - bend * quadratic(i);
    squares += residual * residual;
    products += residual * previous;
    previous = residual;
  }
  const double correlation = std::clamp(products / squares + 3 / count, 0.0, 0.8);
  const double variance = squares / (count - 4) * (1 + correlation) / (1 - correlation);
  line.slope_u = std::sqrt(variance / linear_squares);
  line.slope_change = bend * count;
  // A sharp bend leaves smooth residuals of its own, which must not excuse it; their steps show what is chance.
  const double by_chance = std::min(variance, 3 * (squares - products) / (count - 4));
  line.slope_change_u = std::sqrt(by_chance / quadratic_squares) * count;
  return line;
}

bool clearly_bends(const EvenLine& line) {
  return std::abs(line.slope_change) > std::max(3.5 * line.slope_change_u, 0.15 * std::abs(line.slope));
}

}  // namespace

std::optional<ProfileRatio> fit_ratio(const Row& unloaded, const Row& loaded) {
  ProfileRatio ratio;
  // The slower profile's own fit may start after most of the faster one's energy. A build-up cancels in the ratio.
  const Row& faster = loaded.estimate.rate / loaded.bin_s > unloaded.estimate.rate / unloaded.bin_s ? loaded : unloaded;
  ratio.start_s = faster.delay_s(faster.estimate.start - 0.5);
  ratio.stop_s = HUGE_VAL;
  double correlation_s = 0;
  const double decay_time_s = faster.bin_s / faster.estimate.rate;
  for (const Row* row : {&unloaded, &loaded}) {
    const int clear_start =
        std::min(row->estimate.start, static_cast<int>(std::ceil(row->estimate.onset)) + row->problem.guard_bins());
    ratio.start_s = std::max(ratio.start_s, row->delay_s(clear_start - 0.5));
    ratio.stop_s = std::min(ratio.stop_s, row->delay_s(row->estimate.clear_stop - 0.5));
    correlation_s = std::max(correlation_s, row->problem.correlation_bins() * row->bin_s);
  }
  // Later delays rest on a few long-lived modes, which the load need not damp as it does the rest.
  constexpr double most_decay_times = 14;
  const double span_s = std::min(ratio.stop_s - ratio.start_s, most_decay_times * decay_time_s);
  const int steps = static_cast<int>(std::clamp(span_s / correlation_s, 0.0, most_steps));
  const double step_s = span_s / steps;
  for (int step = 0; step < steps; ++step) {
    const double start_s = ratio.start_s + step * step_s;
    const double below = mean_power(unloaded, start_s, start_s + step_s) - unloaded.estimate.floor;
    const double above = mean_power(loaded, start_s, start_s + step_s) - loaded.estimate.floor;
    if (!(below > 2 * unloaded.estimate.floor && above > 2 * loaded.estimate.floor)) break;
    ratio.delays_s.push_back(start_s + step_s / 2);
    ratio.log_ratios.push_back(std::log(above / below));
  }
  std::size_t count = ratio.delays_s.size();
  if (count < fewest_steps) return std::nullopt;

  const EvenLine whole = fit_even_line(ratio.log_ratios);
  EvenLine line = whole;
  while (clearly_bends(line) && count * 3 / 4 >= fewest_steps &&
         static_cast<double>(count) * step_s > 4 * decay_time_s) {
    count = count * 3 / 4;
    line = fit_even_line(std::span(ratio.log_ratios).first(count));
  }
  ratio.delays_s.resize(count);
  ratio.log_ratios.resize(count);
  ratio.stop_s = ratio.start_s + static_cast<double>(count) * step_s;
  const double moved = std::abs(line.slope - whole.slope);
  ratio.straight = !clearly_bends(line) && moved <= 0.3 * std::abs(line.slope);
  ratio.rate = -line.slope / step_s;
  // What bend there is beyond chance shows errors too slow for the residuals to see.
  const double unexplained = std::max(std::pow(line.slope_change, 2) - std::pow(line.slope_change_u, 2), 0.0);
  ratio.rate_u = std::sqrt(line.slope_u * line.slope_u + unexplained / 9 + moved * moved / 4) / step_s;
  ratio.log_ratio_at_zero = line.mean + ratio.rate * (ratio.start_s + ratio.stop_s) / 2;
  return ratio;
}

}  // namespace cavistat::acs_analysis
