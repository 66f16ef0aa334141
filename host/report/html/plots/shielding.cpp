// The report of shielding.
#include <fmt/core.h>

#include <cmath>

#include "cavistat/report/html/layout.hpp"
#include "cavistat/report/html/series.hpp"
#include "cavistat/report/rows.hpp"

namespace cavistat::html {
namespace {

/// A curve for each method and, where the search between the steps found any, the worst level of each step as a point.
Plot with_worst_of_steps(const Table& rows, const Axis& axis, const std::string& column, const std::string& worst,
                         const std::string& worst_at = "frequency_hz") {
  Plot plot = overlaid(rows, "method", axis, {column});
  const std::vector<double> own = numbers_of(rows, column);
  const std::vector<double> worst_levels = numbers_of(rows, worst);
  for (Group& method : grouped(rows, "method")) {
    std::erase_if(method.rows, [&](std::size_t row) { return !(std::abs(worst_levels[row] - own[row]) > 0.1); });
    plot.series.push_back(series_of(picked_rows(rows, method.rows), worst_at,
                                    {worst, method.label + ", between the steps", Style::points, ""}));
  }
  return plot;
}

/// The voltages are the same in the rows of every point.
Figure trace_figure(const Table& table, const std::string& end) {
  const std::vector<Group> points = grouped(table, "point");
  if (points.empty()) return {};
  Table rows = picked_rows(table, points.front().rows);
  for (const std::string& name : {"v_" + end, "v_" + end + "_max"}) {
    std::vector<double> levels_dbv = numbers_of(rows, name + "_v");
    for (double& level : levels_dbv) level = 20 * std::log10(level);
    rows.add(name + "_dbv", "dBV", std::move(levels_dbv));
  }
  Plot plot = with_worst_of_steps(rows, {"Voltage", "dBV"}, "v_" + end + "_dbv", "v_" + end + "_max_dbv");
  plot.caption = fmt::format("For an incident field of {}.", setting_text(table, "field_v_m"));
  return {fmt::format("Voltage at the trace's {}", end), {plot}};
}

}  // namespace

Layout shielding_layout(const Table& table) {
  const auto at_each_point = [&](std::string title, const std::string& name, const std::string& worst_at) {
    return wide(figure_for_each(
        table, "point", std::move(title), "Point", [&](const Table& rows, const std::string& /*point*/) {
          return with_worst_of_steps(rows, {"Shielding", "dB"}, name + "_db", name + "_min_db", worst_at);
        }));
  };
  return {"Shielding of a slotted box",
          {at_each_point("Electric shielding", "se", "se_min_frequency_hz"),
           at_each_point("Magnetic shielding", "se_magnetic", "frequency_hz"), trace_figure(table, "start"),
           trace_figure(table, "end")}};
}

}  // namespace cavistat::html
