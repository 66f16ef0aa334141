// The report of modes.
#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "cavistat/report/html/layout.hpp"
#include "cavistat/report/html/rows.hpp"
#include "cavistat/report/html/series.hpp"

namespace cavistat::html {
namespace {

/// The first position's resonances, as points on its fitted curve.
Series resonance_marks(const Table& table, const std::string& position, const Series& fit) {
  const std::vector<Group> positions = grouped(table, "position");
  const auto found = std::ranges::find(positions, position, &Group::label);
  if (found == positions.end() || fit.x.empty()) return {};
  Series marks = series_of(picked_rows(table, found->rows), "frequency_hz", {"q_loaded", "resonance", Style::points});
  marks.low = marks.high = {};
  for (std::size_t i = 0; i < marks.x.size(); ++i) {
    std::size_t nearest = std::ranges::lower_bound(fit.x, marks.x[i]) - fit.x.begin();
    if (nearest == fit.x.size() || (nearest > 0 && marks.x[i] - fit.x[nearest - 1] < fit.x[nearest] - marks.x[i]))
      --nearest;
    marks.y[i] = fit.y[nearest];
  }
  return marks;
}

Figure sweep_figure(const Table& table) {
  Figure figure = against_frequency(detail_of(table, "curve"), "Sweep and fit",
                                    {"|" + setting_text(table, "parameter") + "|", "dB"},
                                    {{"measured_db", "measured", Style::underlay}, {"fitted_db", "fit"}});
  const std::vector<std::string> positions = labels_of(detail_of(table, "positions"), "position");
  if (positions.empty()) return figure;
  Plot& plot = figure.plots.front();
  plot.series.push_back(resonance_marks(table, positions.front(), plot.series.back()));
  if (positions.size() > 1)
    plot.caption = fmt::format("The first of {} positions: {}.", positions.size(), positions.front());
  return figure;
}

Figure residual_figure(const Table& curve) {
  Series residual = series_of(curve, "frequency_hz", {"measured_db", "measured − fit", Style::trace});
  const Series fit = series_of(curve, "frequency_hz", {"fitted_db", "fit"});
  if (fit.y.size() != residual.y.size()) return {};
  std::ranges::transform(residual.y, fit.y, residual.y.begin(), std::minus());
  return {"What the fit leaves", {{{"Frequency", "Hz"}, {"Measured − fit", "dB"}, {residual}}}};
}

}  // namespace

Layout modes_layout(const Table& table) {
  const bool several = table.rows() > 1;
  Layout layout{
      "Resonances and modal Q", {wide(sweep_figure(table)), residual_figure(detail_of(table, "curve"))}, {"curve"}};
  layout.figures.push_back(against_frequency(
      table, "Modal Q", {"Q"}, {{"q_loaded", "loaded", Style::points}, {"q_unloaded", "unloaded", Style::points}}));
  if (!several) return layout;
  for (Figure& figure : layout.figures) figure.wide = true;
  layout.figures.push_back(
      against_frequency(table, "Coupling", {"Coupling"}, {{"coupling", "coupling", Style::points}}));
  layout.figures.push_back(against_frequency(table, "Modal overlap", {"Modal overlap"},
                                             {{"modal_overlap", "overlap", Style::points}},
                                             "Width over spacing, among each resonance's neighbours."));
  return layout;
}

}  // namespace cavistat::html
