// The reports of leakage, goe and impedance: distributions.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cavistat/report/html/layout.hpp"
#include "cavistat/report/html/series.hpp"
#include "cavistat/report/rows.hpp"
#include "cavistat/report/units.hpp"

namespace cavistat::html {
namespace {

double sum_of(const std::vector<double>& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

/// A histogram's first and last bins may be open, and then have no centre.
Table with_centres(Table bins) {
  std::vector<double> centres = numbers_of(bins, "low");
  const std::vector<double> high = numbers_of(bins, "high");
  for (std::size_t bin = 0; bin < centres.size(); ++bin) centres[bin] = (centres[bin] + high[bin]) / 2;
  bins.add("centre", "", std::move(centres));
  return bins;
}

/// "10000 simulated values, of which 0.1 % lie beyond the plot."
std::string count_sentence(const Table& bins, std::string_view column, double total, std::string_view noun) {
  const double beyond = total - sum_of(series_of(bins, "centre", {std::string(column)}).y);
  if (beyond <= 0) return fmt::format("{:.0f} {}.", total, noun);
  return fmt::format("{:.0f} {}, of which {} % lie beyond the plot.", total, noun, rounded(100 * beyond / total, 2));
}

Plot density_plot(const Table& histogram, std::string quantity, std::string theory, std::size_t measured = 0) {
  const Table bins = with_centres(histogram);
  Plot plot{{std::move(quantity), "", Scale::linear}, {"Probability density", "", Scale::from_zero}};
  plot.series = {series_of(bins, "centre", {"density", "simulated", Style::bars}),
                 series_of(bins, "centre", {"density_theory", std::move(theory)}),
                 series_of(bins, "centre", {"density_measured", "measured", Style::steps})};
  plot.caption = count_sentence(bins, "count", sum_of(numbers_of(bins, "count")), "simulated values");
  if (measured > 0)
    plot.caption += " " + count_sentence(bins, "count_measured", static_cast<double>(measured), "measured");
  return plot;
}

/// In ascending order, the measured Q of the points that lie nearer to `frequency_hz` than to any other row's; of all,
/// for the pooled row.
std::vector<double> measured_q(const Table& table, double frequency_hz) {
  double lowest_hz = 0;
  double highest_hz = HUGE_VAL;
  for (const double other_hz : numbers_of(table, "frequency_hz")) {
    if (other_hz < frequency_hz) lowest_hz = std::max(lowest_hz, (other_hz + frequency_hz) / 2);
    if (other_hz > frequency_hz) highest_hz = std::min(highest_hz, (other_hz + frequency_hz) / 2);
  }
  const Series measured = series_of(detail_of(table, "measured"), "frequency_hz", {"q_leakage", "", Style::line, ""});
  std::vector<double> q;
  for (std::size_t i = 0; i < measured.x.size(); ++i) {
    if (measured.x[i] > lowest_hz && measured.x[i] <= highest_hz && std::isfinite(measured.y[i]))
      q.push_back(measured.y[i]);
  }
  std::ranges::sort(q);
  return q;
}

Plot q_density_plot(const Table& bins, const std::vector<double>& measured) {
  return density_plot(bins, "Q", "", measured.size());
}

/// Unlike the density, this shows a measurement that lies far from the prediction.
Plot cumulative_plot(const Table& histogram, const std::vector<double>& measured) {
  Table bins = histogram;
  std::vector<double> shares = numbers_of(bins, "count");
  std::partial_sum(shares.begin(), shares.end(), shares.begin());
  const double total = shares.back();
  for (double& share : shares) share /= total;
  bins.add("share", "", std::move(shares));

  constexpr std::size_t most_steps = 200;
  Series quantiles{"measured"};
  const std::size_t steps = std::min(measured.size(), most_steps);
  for (std::size_t step = 0; step < steps; ++step) {
    const std::size_t rank = (2 * step + 1) * measured.size() / (2 * steps);
    quantiles.x.push_back(measured[rank]);
    quantiles.y.push_back((static_cast<double>(rank) + 0.5) / static_cast<double>(measured.size()));
  }
  return {{"Q"},
          {"Probability of a lower Q", "", Scale::from_zero},
          {series_of(bins, "high", {"share", "simulated"}), quantiles}};
}

/// Opens on the last plot, which pools the frequencies.
Figure by_frequency(const Table& table, std::string title,
                    Plot (*plot_of)(const Table& bins, const std::vector<double>& measured)) {
  const auto named_plot = [&](const Table& bins, const std::string& frequency) {
    Plot plot = plot_of(bins, measured_q(table, numbers_of(bins, "frequency_hz").front()));
    if (frequency.empty()) plot.name = "all, pooled";
    return plot;
  };
  Figure figure =
      figure_for_each(detail_of(table, "histogram"), "frequency_hz", std::move(title), "Frequency", named_plot);
  figure.first_shown = std::max<std::size_t>(figure.plots.size(), 1) - 1;
  return figure;
}

/// "z_off_diagonal_re" is "Re z" and "off the diagonal".
std::pair<std::string, std::string> matrix_entry_words(const std::string& quantity) {
  const std::string matrix = quantity.substr(0, 1);
  return {quantity.ends_with("_re")   ? "Re " + matrix
          : quantity.ends_with("_im") ? "Im " + matrix
                                      : "|" + matrix + "|²",
          quantity.find("off_diagonal") == std::string::npos ? "on the diagonal" : "off the diagonal"};
}

Layout measured_impedance_layout(const Table& table) {
  Layout layout{"Measured impedance beside the random coupling model", {}, {"histogram", "radiation", "measured"}};
  layout.figures.push_back(wide(against_frequency(
      table, "Loss parameter", {"α"},
      {{"alpha", "from the distribution", Style::points}, {"alpha_decay", "from the decay time", Style::points, ""}})));
  const Table& histogram = detail_of(table, "histogram");
  for (const Group& quantity : grouped(histogram, "quantity")) {
    const auto words = matrix_entry_words(quantity.label);
    Figure figure =
        figure_for_each(picked_rows(histogram, quantity.rows), "frequency_hz", words.first + ", " + words.second,
                        "Band", [&](const Table& bins, const std::string& /*frequency*/) {
                          return density_plot(bins, words.first, "",
                                              static_cast<std::size_t>(sum_of(numbers_of(bins, "count_measured"))));
                        });
    figure.first_shown = std::max<std::size_t>(figure.plots.size(), 1) - 1;
    layout.figures.push_back(std::move(figure));
  }
  const Table& radiation = detail_of(table, "radiation");
  for (const std::string port : {"1", "2"}) {
    layout.figures.push_back(wide(
        against_frequency(radiation, "Radiation impedance of antenna " + port, {"Impedance", "ohm", Scale::linear},
                          {{"resistance" + port + "_ohm", "resistance"}, {"reactance" + port + "_ohm", "reactance"}})));
  }
  return layout;
}

}  // namespace

Layout leakage_layout(const Table& table) {
  Layout layout{"Distribution of the leakage Q",
                {by_frequency(table, "Density of Q", q_density_plot),
                 by_frequency(table, "Cumulative distribution", cumulative_plot)},
                {"histogram", "measured"}};
  if (table.rows() > 1) {
    layout.figures.push_back(wide(against_frequency(
        table, "Q against frequency", {"Q"},
        {{"q_p50", "simulated median", Style::line, "status", "q_p05", "q_p95", "5 % to 95 % of samples"},
         {"q_measured_p50", "measured median", Style::points, "", "q_measured_p05", "q_measured_p95",
          "5 % to 95 % of samples"},
         {"q_mean", "mean", Style::line, ""},
         {"q_harmonic_mean", "harmonic mean", Style::line, ""},
         {"q_power_balance", "power balance", Style::dashed, ""}})));
  }
  layout.figures.push_back(wide(against_frequency(
      detail_of(table, "measured"), "Measured Q", {"Q"},
      {{"q_leakage", "leakage", Style::line, ""}, {"q_closed", "closed", Style::line, ""}, {"q_open", "open"}})));
  return layout;
}

Layout goe_layout(const Table& table) {
  Layout layout{"Gaussian orthogonal ensemble", {}, {"histogram"}};
  const Table& histogram = detail_of(table, "histogram");
  for (const Group& quantity : grouped(histogram, "quantity")) {
    const Table bins = picked_rows(histogram, quantity.rows);
    layout.figures.push_back(quantity.label == "spacing"
                                 ? Figure{"Spacing of neighbouring levels",
                                          {density_plot(bins, "Spacing over mean spacing", "Wigner surmise")}}
                                 : Figure{"Ratio of neighbouring spacings",
                                          {density_plot(bins, "Smaller over larger spacing", "3 × 3 surmise")}});
  }
  return layout;
}

Layout impedance_layout(const Table& table) {
  if (table.find("alpha_u") != nullptr) return measured_impedance_layout(table);
  Layout layout{"Normalised impedance and scattering", {}, {"histogram"}};
  if (table.find("exceedance") != nullptr) {
    layout.title = "Induced voltage";
    layout.figures.push_back({"The voltage that is exceeded with each probability",
                              {{{"Probability of a higher voltage", "", Scale::logarithmic},
                                {"RMS voltage on the load", "V", Scale::from_zero},
                                {series_of(table, "exceedance", {"voltage_v", "simulated"})}}}});
  }
  const Table& histogram = detail_of(table, "histogram");
  for (const Group& quantity : grouped(histogram, "quantity")) {
    const Table bins = picked_rows(histogram, quantity.rows);
    if (quantity.label == "voltage_v") {
      layout.figures.insert(
          layout.figures.begin() + 1,
          Figure{"Density of the voltage", {density_plot(bins, "RMS voltage on the load, in V", "")}});
      continue;
    }
    const auto [part, place] = matrix_entry_words(quantity.label);
    layout.figures.push_back(
        {fmt::format("{}, {}", part, place), {density_plot(bins, part, "normal limit of large α")}});
  }
  return layout;
}

}  // namespace cavistat::html
