#include "cavistat/analysis/uniformity/turns.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cavistat::lab {
namespace {

/// A series that varies, and is long enough to show a correlation.
struct Centred {
  std::span<const double> values;
  double mean = 0;
  double variance = 0;
};

double correlation_at(std::span<const Centred> series, std::size_t lag) {
  double sum = 0;
  double pairs = 0;
  for (const auto& [values, mean, variance] : series) {
    double products = 0;
    for (std::size_t i = lag; i < values.size(); ++i) {
      const double product = (values[i] - mean) * (values[i - lag] - mean);
      if (std::isnan(product)) continue;
      products += product;
      ++pairs;
    }
    sum += products / variance;
  }
  return pairs > 0 ? sum / pairs : 0;
}

}  // namespace

Summary summary_of(std::span<const double> values) {
  std::size_t count = 0;
  double sum = 0;
  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    ++count;
    sum += value;
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }
  if (count == 0) return {};
  Summary summary{static_cast<double>(count), sum / static_cast<double>(count), no_value, least, greatest};
  double squares = 0;
  for (const double value : values) {
    if (!std::isnan(value)) squares += (value - summary.mean) * (value - summary.mean);
  }
  if (summary.count > 1) summary.deviation = std::sqrt(squares / (summary.count - 1));
  return summary;
}

TunerCorrelation tuner_correlation(std::span<const TurnSeries> series) {
  constexpr double decorrelated = 0.37;
  std::vector<Centred> centred;
  double samples = 0;
  for (const auto& [values, summary] : series) {
    if (summary.count < 4 || !(summary.greatest > summary.least)) continue;
    centred.push_back({values, summary.mean, std::pow(summary.deviation, 2) * (1 - 1 / summary.count)});
    samples += summary.count;
  }
  if (centred.empty()) return {};
  const double length = samples / static_cast<double>(centred.size());
  TunerCorrelation result;
  double previous = 1;
  for (std::size_t lag = 1, stride = 1;; stride = 1 + lag / 4, lag += stride) {
    // Taking off a series' own mean lowers every correlation by the share of the variance that this mean holds.
    const double lost = std::min(result.widening / (length - 1), 0.5);
    const double correlation = correlation_at(centred, lag) * (1 - lost) + lost;
    if (lag == 1 && correlation < 2.5 / std::sqrt(samples)) return {};
    result.step = static_cast<double>(lag);
    result.widening += 2 * static_cast<double>(stride) * std::max(correlation, 0.0);
    if (correlation < decorrelated || 2 * result.step >= length) {
      const double fall = std::clamp(correlation / previous, 0.0, 0.8);
      result.widening =
          std::min(result.widening + 2 * static_cast<double>(stride) * correlation * fall / (1 - fall), length);
      return result;
    }
    previous = correlation;
  }
}

Estimate mean_over_locations(std::span<const double> values, double ideal_variance) {
  const Summary summary = summary_of(values);
  const double ideal_u = summary.mean * std::sqrt(ideal_variance) / summary.count;
  return {summary.mean, summary.count < 3 ? ideal_u : std::max(ideal_u, summary.deviation / std::sqrt(summary.count))};
}

/// The harmonic number, within 0.06 % for any number of samples from 1.
double largest_power_ratio(double samples) {
  return std::log(samples + 0.5) + std::numbers::egamma + 1 / (24 * std::pow(samples + 0.5, 2) + 4.2);
}

double largest_power_variance(double samples) {
  return (std::numbers::pi * std::numbers::pi / 6 - 1 / (samples + 0.5)) / std::pow(largest_power_ratio(samples), 2);
}

Transfer transfer_of(const Readings& readings, std::span<const Turn> turns, const TunerCorrelation& correlation) {
  std::vector<double> means;
  std::vector<double> largest;
  double mean_variance = 0;
  double largest_variance = 0;
  double positions = 0;
  for (const Turn& turn : turns) {
    const double forward_w = summary_of(turn.of(readings.forward_w)).mean;
    const Summary received = summary_of(turn.of(readings.received_w));
    if (!(forward_w > 0) || !(received.mean > 0)) continue;
    means.push_back(received.mean / forward_w);
    largest.push_back(received.greatest / forward_w);
    mean_variance += std::min(correlation.widening / received.count, 1.0);
    largest_variance += largest_power_variance(std::max(received.count / correlation.step, 1.0));
    positions += received.count;
  }
  if (means.empty()) return {};
  return {mean_over_locations(means, mean_variance), mean_over_locations(largest, largest_variance),
          positions / static_cast<double>(means.size())};
}

std::vector<TunerCorrelation> received_correlations(const Readings& readings,
                                                    std::span<const std::span<const Turn>> frequencies) {
  constexpr std::size_t enough_readings = 400;
  constexpr double widest_ratio = 1.5;
  std::vector<TunerCorrelation> correlations;
  while (correlations.size() < frequencies.size()) {
    std::vector<TurnSeries> series;
    const double limit_hz = widest_ratio * frequencies[correlations.size()].front().frequency_hz;
    std::size_t end = correlations.size();
    for (std::size_t count = 0;
         end < frequencies.size() && count < enough_readings && frequencies[end].front().frequency_hz <= limit_hz;
         ++end) {
      for (const Turn& turn : frequencies[end]) {
        const std::span<const double> received_w = turn.of(readings.received_w);
        series.push_back({received_w, summary_of(received_w)});
        count += turn.count;
      }
    }
    correlations.resize(end, tuner_correlation(series));
  }
  return correlations;
}

void record_readings(const Readings& readings, Table& table) {
  table.inputs.insert(table.inputs.end(), readings.inputs.begin(), readings.inputs.end());
  table.notes.insert(table.notes.end(), readings.notes.begin(), readings.notes.end());
  for (const std::string& warning : readings.warnings)
    table.warnings.push_back(warning.starts_with(readings.name) ? warning : readings.name + ": " + warning);
}

}  // namespace cavistat::lab
