#include "cavistat/analysis/ensemble/measured_comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/row_columns.hpp"

namespace cavistat::ensemble {
namespace {

/// The measured points of one row.
struct RowPoints {
  const Distribution* predicted;
  std::vector<double> q = {};  ///< ascending
  std::int64_t open_above_closed = 0;

  [[nodiscard]] double count() const { return static_cast<double>(q.size()); }

  /// The mean of Q^power, to the power 1 / `power`.
  [[nodiscard]] double power_mean(double power) const {
    double total = 0;
    for (const double value : q) total += std::pow(value, power);
    return q.empty() ? no_value : std::pow(total / count(), 1 / power);
  }

  [[nodiscard]] double quantile(double probability) const {
    if (q.empty()) return no_value;
    const double place = probability * (count() - 1);
    const auto below = static_cast<std::size_t>(place);
    return std::lerp(q[below], q[std::min(below + 1, q.size() - 1)], place - std::floor(place));
  }

  /// Kolmogorov and Smirnov's: the largest difference between the two cumulative distributions.
  [[nodiscard]] double distance() const {
    double largest = no_value;
    for (std::size_t i = 0; i < q.size(); ++i) {
      const double excess = predicted->cumulative().probability_below(q[i]) - static_cast<double>(i) / count();
      largest = std::fmax(largest, std::max(excess, 1 / count() - excess));
    }
    return largest;
  }

  [[nodiscard]] std::int64_t count_in(const Bin& bin) const {
    return (std::isnan(bin.high) ? q.end() : std::ranges::lower_bound(q, bin.high)) -
           (std::isnan(bin.low) ? q.begin() : std::ranges::lower_bound(q, bin.low));
  }
};

std::vector<RowPoints> grouped(const Table& measured, const std::vector<double>& frequencies_hz,
                               const std::vector<Distribution>& predicted, std::vector<std::string>& warnings) {
  constexpr double most_detuning = 0.15;
  std::vector<RowPoints> groups = column_of(predicted, [](const Distribution& each) { return RowPoints{&each}; });
  const std::vector<double>& measured_hz = measured.numbers("frequency_hz");
  const std::vector<double>& q = measured.numbers("q_leakage");
  const std::vector<std::string>& status = measured.texts("status");
  std::size_t far_points = 0;
  for (std::size_t i = 0; i < q.size(); ++i) {
    const auto detuning = [&](double frequency_hz) { return std::abs(frequency_hz - measured_hz[i]); };
    const auto nearest = std::ranges::min_element(frequencies_hz, {}, detuning);
    if (detuning(*nearest) > most_detuning * *nearest) ++far_points;
    const auto add_to = [&](RowPoints& group) {
      if (!std::isnan(q[i])) group.q.push_back(q[i]);
      if (status[i] == "open_above_closed") ++group.open_above_closed;
    };
    add_to(groups[nearest - frequencies_hz.begin()]);
    if (groups.size() > frequencies_hz.size()) add_to(groups.back());
  }
  for (RowPoints& group : groups) std::ranges::sort(group.q);
  if (far_points > 0) {
    warnings.push_back(
        fmt::format("{} of {} measured points are more than {:g} % from the predicted frequency that they "
                    "are compared with; give --frequency more values across the band",
                    far_points, q.size(), 100 * most_detuning));
  }
  return groups;
}

}  // namespace

std::vector<double> frequencies_across(const Table& measured) {
  constexpr double least_steps = 5;
  constexpr double most_step = 0.2;  // of the lowest frequency
  constexpr double most_steps = 100;
  const std::vector<double>& measured_hz = measured.numbers("frequency_hz");
  const auto lowest = std::ranges::upper_bound(measured_hz, 0.0);
  if (lowest == measured_hz.end()) return {};
  const double span_hz = measured_hz.back() - *lowest;
  if (span_hz < 2 * least_steps) return {*lowest};
  const double steps = std::clamp(std::ceil(span_hz / (most_step * *lowest)), least_steps, most_steps);
  std::vector<double> frequencies_hz;
  for (int i = 0; i <= static_cast<int>(steps); ++i)
    frequencies_hz.push_back(std::round(*lowest + span_hz * i / steps));
  return frequencies_hz;
}

std::vector<Doubt> doubts_about_measurement(const Table& measured) {
  constexpr double least_drop = 0.05;
  constexpr double most_lost_share = 0.1;
  const std::vector<double>& closed = measured.numbers("q_closed");
  const std::vector<double>& open = measured.numbers("q_open");
  std::vector<double> ratios;
  for (std::size_t i = 0; i < closed.size(); ++i) {
    if (!std::isnan(open[i] / closed[i])) ratios.push_back(open[i] / closed[i]);
  }
  if (ratios.empty()) return {{"no_measured_q", "the runs give no Q at any frequency"}};
  std::ranges::sort(ratios);
  const double median = ratios[ratios.size() / 2];
  const double above =
      static_cast<double>(ratios.end() - std::ranges::lower_bound(ratios, 1.0)) / static_cast<double>(ratios.size());
  if (median > 1 + least_drop && above > 2.0 / 3)
    return {{"swapped", fmt::format("the open run has {:.3g} times the Q of the closed one", median)}};
  if (median > 1 - least_drop || above > 1.0 / 3) {
    return {{"no_leak",
             "the two runs have the same Q within their scatter, so they show no leak; are they of the same cavity?"}};
  }
  if (above <= most_lost_share) return {};
  return {
      {"weak_leak",
       fmt::format("the leak is lost in the scatter at {:.0f} % of the frequencies, so the measured distribution is "
                   "cut short; measure more positions",
                   100 * above)}};
}

void add_measured(const Table& measured, const std::vector<double>& frequencies_hz,
                  const std::vector<Distribution>& predicted, Table& table, Table& histogram) {
  const std::vector<RowPoints> groups = grouped(measured, frequencies_hz, predicted, table.warnings);
  table.add("q_measured_mean", "", column_of(groups, [](const RowPoints& group) { return group.power_mean(1); }));
  table.add("q_measured_harmonic_mean", "",
            column_of(groups, [](const RowPoints& group) { return group.power_mean(-1); }));
  for (const int percent : {5, 50, 95}) {
    table.add(fmt::format("q_measured_p{:02}", percent), "",
              column_of(groups, [&](const RowPoints& group) { return group.quantile(percent / 100.0); }));
  }
  table.add("ks_distance", "", column_of(groups, &RowPoints::distance));
  table.add("measured_samples", "",
            column_of(groups, [](const RowPoints& group) { return std::int64_t{std::ssize(group.q)}; }));
  table.add("open_above_closed", "", column_of(groups, &RowPoints::open_above_closed));

  const std::vector<HistogramRow> rows = histogram_rows(predicted);
  const auto count_of = [&](const HistogramRow& row) { return groups[row.distribution].count_in(row.bin); };
  histogram.add("count_measured", "", column_of(rows, count_of));
  histogram.add("density_measured", "", column_of(rows, [&](const HistogramRow& row) {
                  return static_cast<double>(count_of(row)) / groups[row.distribution].count() /
                         (row.bin.high - row.bin.low);
                }));

  table.inputs = measured.inputs;
  table.notes.insert(table.notes.end(), measured.notes.begin(), measured.notes.end());
  table.warnings.insert(table.warnings.end(), measured.warnings.begin(), measured.warnings.end());
  for (const Setting& setting : measured.settings) table.set(setting.name, setting.value);
}

}  // namespace cavistat::ensemble
