// The report of shielding.
#include <fmt/core.h>

#include <cmath>

#include "cavistat/report/html/layout.hpp"
#include "cavistat/report/html/rows.hpp"
#include "cavistat/report/html/series.hpp"

namespace cavistat::html {
namespace {

/// The voltages are the same in the rows of every point.
Figure trace_figure(const Table& table, const std::string& end) {
  const std::vector<Group> points = grouped(table, "point");
  if (points.empty()) return {};
  Table rows = picked_rows(table, points.front().rows);
  std::vector<double> levels_dbv = numbers_of(rows, "v_" + end + "_v");
  for (double& level : levels_dbv) level = 20 * std::log10(level);
  rows.add("level_dbv", "dBV", std::move(levels_dbv));
  Plot plot = overlaid(rows, "method", {"Voltage", "dBV"}, {"level_dbv"});
  plot.caption = fmt::format("For an incident field of {}.", setting_text(table, "field_v_m"));
  return {fmt::format("Voltage at the trace's {}", end), {plot}};
}

}  // namespace

Layout shielding_layout(const Table& table) {
  const auto at_each_point = [&](std::string title, const std::string& column) {
    return wide(figure_for_each(table, "point", std::move(title), "Point",
                                [&](const Table& rows, const std::string& /*point*/) {
                                  return overlaid(rows, "method", {"Shielding", "dB"}, {column});
                                }));
  };
  return {"Shielding of a slotted box",
          {at_each_point("Electric shielding", "se_db"), at_each_point("Magnetic shielding", "se_magnetic_db"),
           trace_figure(table, "start"), trace_figure(table, "end")}};
}

}  // namespace cavistat::html
