#include "cavistat/report/html/series.hpp"

#include <cmath>

#include "cavistat/core/order.hpp"
#include "cavistat/report/rows.hpp"
#include "cavistat/report/units.hpp"

namespace cavistat::html {
namespace {

constexpr double coverage_factor = 2;
constexpr std::size_t most_plots_in_a_figure = 100;

std::vector<std::size_t> ascending_rows(const std::vector<double>& x) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < x.size(); ++row) {
    if (std::isfinite(x[row])) rows.push_back(row);
  }
  sort_by(rows, [&](std::size_t row) { return x[row]; });
  return rows;
}

}  // namespace

Series series_of(const Table& table, std::string_view x_column, const Drawn& drawn) {
  Series series{drawn.label, drawn.style};
  if (table.find(drawn.column) == nullptr) return series;
  const std::vector<double> x = numbers_of(table, x_column);
  const std::vector<std::size_t> rows = ascending_rows(x);
  series.x = picked(x, rows);
  series.y = picked(numbers_of(table, drawn.column), rows);
  if (table.find(drawn.status) != nullptr) series.status = picked(labels_of(table, drawn.status), rows);
  if (!drawn.low.empty()) {
    series.low = picked(numbers_of(table, drawn.low), rows);
    series.high = picked(numbers_of(table, drawn.high), rows);
    series.band = drawn.band;
  } else if (const Column* column = uncertainty_of(table, drawn.column)) {
    const std::vector<double>& uncertainty = table.numbers(column->name);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      series.low.push_back(series.y[i] - coverage_factor * uncertainty[rows[i]]);
      series.high.push_back(series.y[i] + coverage_factor * uncertainty[rows[i]]);
    }
    series.band = "95 % interval";
  }
  return series;
}

Plot plot_against_frequency(const Table& table, Axis y, const std::vector<Drawn>& columns, std::string caption) {
  Plot plot{{"Frequency", "Hz"}, std::move(y), {}, std::move(caption)};
  for (const Drawn& drawn : columns) plot.series.push_back(series_of(table, "frequency_hz", drawn));
  return plot;
}

Figure against_frequency(const Table& table, std::string title, Axis y, const std::vector<Drawn>& columns,
                         std::string caption) {
  Figure figure{std::move(title)};
  figure.plots.push_back(plot_against_frequency(table, std::move(y), columns, std::move(caption)));
  return figure;
}

Figure figure_for_each(const Table& table, std::string_view column, std::string title, std::string chooser,
                       const std::function<Plot(const Table&, const std::string&)>& plot_of) {
  Figure figure{std::move(title), {}, std::move(chooser)};
  const std::vector<Group> groups = grouped(table, column);
  for (const std::size_t index : evenly_spaced(groups.size(), most_plots_in_a_figure)) {
    Plot& plot = figure.plots.emplace_back(plot_of(picked_rows(table, groups[index].rows), groups[index].label));
    if (plot.name.empty()) plot.name = groups[index].label;
  }
  figure.plots_left_out = groups.size() - figure.plots.size();
  return figure;
}

Plot overlaid(const Table& table, std::string_view column, Axis y, const Drawn& drawn) {
  Plot plot = plot_against_frequency(table, std::move(y), {});
  for (const Group& group : grouped(table, column)) {
    plot.series.push_back(series_of(picked_rows(table, group.rows), "frequency_hz", drawn));
    plot.series.back().label = group.label;
  }
  return plot;
}

Figure overlaid_or_chosen(const Table& table, std::string_view column, std::string title, std::string chooser,
                          const Axis& y, const Drawn& drawn) {
  constexpr std::size_t most_overlaid = 6;
  if (grouped(table, column).size() <= most_overlaid) return {std::move(title), {overlaid(table, column, y, drawn)}};
  return figure_for_each(
      table, column, std::move(title), std::move(chooser),
      [&](const Table& rows, const std::string& /*label*/) { return overlaid(rows, column, y, drawn); });
}

Figure wide(Figure figure) {
  figure.wide = true;
  return figure;
}

}  // namespace cavistat::html
