// The report of balance.
#include <algorithm>
#include <iterator>

#include "cavistat/report/html/layout.hpp"
#include "cavistat/report/html/series.hpp"
#include "cavistat/report/rows.hpp"

namespace cavistat::html {
namespace {

/// By name if the losses are few, else by kind.
Plot q_by_loss(const Table& cavity, const Table& losses) {
  constexpr std::size_t most_named = 7;
  const Axis axis{"Q", "", Scale::logarithmic};
  Plot plot = plot_against_frequency(cavity, axis, {{"q", "total", Style::underlay}},
                                     "The loss with the lowest Q takes the most power.");
  if (const std::size_t named = grouped(losses, "loss").size(); named > 0 && named <= most_named) {
    std::ranges::move(overlaid(losses, "loss", axis, {"q", "", Style::dashed}).series, std::back_inserter(plot.series));
    return plot;
  }
  for (const std::string kind : {"wall", "antenna", "absorber", "aperture", "measured"}) {
    plot.series.push_back(series_of(cavity, "frequency_hz", {"q_" + kind, kind, Style::dashed, ""}));
  }
  return plot;
}

}  // namespace

Layout balance_layout(const Table& table) {
  const Table& losses = detail_of(table, "losses");
  const std::vector<Group> losses_by_cavity = grouped(losses, "cavity");
  const auto q_plot = [&](const Table& cavity, const std::string& name) {
    const auto own = std::ranges::find(losses_by_cavity, name, &Group::label);
    return q_by_loss(cavity, own == losses_by_cavity.end() ? Table() : picked_rows(losses, own->rows));
  };
  const auto field_plot = [](const Table& cavity, const std::string& /*name*/) {
    return plot_against_frequency(cavity, {"Field", "V/m"}, {{"e_max_v_m", "maximum"}, {"e_mean_v_m", "mean"}});
  };
  Figure overlap = overlaid_or_chosen(table, "cavity", "Modal overlap", "Cavity", {"Modal overlap"}, {"modal_overlap"});
  for (Plot& plot : overlap.plots) plot.caption = "Below an overlap of 1 a cavity is under-moded.";
  return {"Power balance",
          {wide(figure_for_each(table, "cavity", "Q by loss", "Cavity", q_plot)), overlap,
           overlaid_or_chosen(table, "cavity", "Shielding", "Cavity", {"Shielding", "dB"}, {"se_db"}),
           figure_for_each(table, "cavity", "Field", "Cavity", field_plot),
           overlaid_or_chosen(detail_of(table, "antennas"), "antenna", "Voltage at the antennas", "Antenna",
                              {"RMS voltage", "V"}, {"voltage_v"})}};
}

}  // namespace cavistat::html
