// The report of modes.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "cavistat/report/html/layout.hpp"
#include "cavistat/report/html/series.hpp"
#include "cavistat/report/rows.hpp"

namespace cavistat::html {
namespace {

/// The first position's resonances, as points on its fitted curve.
Series resonance_marks(const Table& table, const std::string& position, const Series& fit) {
  const std::vector<Group> positions = grouped(table, "position");
  const auto found = std::ranges::find(positions, position, &Group::label);
  if (found == positions.end() || fit.x.empty()) return {};
  std::vector<std::size_t> rows = found->rows;
  const std::vector<std::string> statuses = labels_of(table, "status");
  if (!statuses.empty()) std::erase_if(rows, [&](std::size_t row) { return statuses[row] == "overmoded"; });
  Series marks = series_of(picked_rows(table, rows), "frequency_hz", {"q_loaded", "resonance", Style::points});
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
  const Table& overmoded = detail_of(table, "overmoded");
  const std::vector<double> starts_hz = numbers_of(overmoded, "start_hz");
  const std::vector<double> stops_hz = numbers_of(overmoded, "stop_hz");
  for (std::size_t i = 0; i < starts_hz.size(); ++i) plot.spans.push_back({"over-moded", starts_hz[i], stops_hz[i]});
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

/// The rows whose status is ok, or all the others.
Table rows_that_are_ok(const Table& table, bool ok) {
  const std::vector<std::string> statuses = labels_of(table, "status");
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < statuses.size(); ++i) {
    if ((statuses[i] == "ok") == ok) rows.push_back(i);
  }
  return picked_rows(table, rows);
}

/// Doubtful rows can far outnumber the others, so they have a plot of their own, which the reader may choose.
Figure by_status(const Table& table, std::string title, const Axis& y, const std::vector<Drawn>& columns) {
  const Table sure = rows_that_are_ok(table, true);
  const Table doubtful = rows_that_are_ok(table, false);
  if (sure.rows() == 0 || doubtful.rows() == 0) return against_frequency(table, std::move(title), y, columns);
  Figure figure{std::move(title),
                {plot_against_frequency(sure, y, columns), plot_against_frequency(doubtful, y, columns)},
                "Rows"};
  figure.plots[0].name = fmt::format("ok ({})", sure.rows());
  figure.plots[1].name = fmt::format("doubtful ({})", doubtful.rows());
  return figure;
}

/// As in Bremner et al., Figs. 9 and 14.
Figure comparison_figure(const Table& table) {
  const Table& comparison = detail_of(table, "comparison");
  if (comparison.rows() == 0) return {};
  Plot plot = plot_against_frequency(
      rows_that_are_ok(table, true), {"Q", "", Scale::logarithmic},
      {{"q_loaded", "modal, loaded", Style::points}, {"q_unloaded", "modal, unloaded", Style::points}},
      "The modes whose status is ok, the decay of all modes together, and a power balance of the cavity.");
  for (Series& series : plot.series) series.low = series.high = {};
  std::vector<std::size_t> with_decay;
  const std::vector<double> decay_qs = numbers_of(comparison, "q_decay");
  for (std::size_t i = 0; i < decay_qs.size(); ++i) {
    if (std::isfinite(decay_qs[i])) with_decay.push_back(i);
  }
  plot.series.push_back(
      series_of(picked_rows(comparison, with_decay), "frequency_hz",
                {"q_decay", "decay", with_decay.size() > 1 ? Style::line : Style::points, "decay_status"}));
  plot.series.push_back(series_of(comparison, "frequency_hz", {"q_predicted", "predicted, loaded", Style::dashed, ""}));
  plot.series.push_back(
      series_of(comparison, "frequency_hz", {"q_predicted_unloaded", "predicted, unloaded", Style::dashed, ""}));
  return wide({"Modal, decay and predicted Q", {plot}});
}

}  // namespace

Layout modes_layout(const Table& table) {
  const bool several = table.rows() > 1;
  Layout layout{"Resonances and modal Q",
                {wide(sweep_figure(table)), residual_figure(detail_of(table, "curve"))},
                {"curve", "overmoded"}};
  layout.figures.push_back(by_status(
      table, "Modal Q", {"Q"}, {{"q_loaded", "loaded", Style::points}, {"q_unloaded", "unloaded", Style::points}}));
  layout.figures.push_back(comparison_figure(table));
  if (!several) return layout;
  for (Figure& figure : layout.figures) figure.wide = true;
  layout.figures.push_back(by_status(table, "Coupling", {"Coupling"}, {{"coupling", "coupling", Style::points}}));
  layout.figures.push_back(against_frequency(table, "Modal overlap", {"Modal overlap"},
                                             {{"modal_overlap", "overlap", Style::points, ""}},
                                             "Width over spacing, among each resonance's neighbours."));
  return layout;
}

}  // namespace cavistat::html
