// The reports of uniformity, emission and nested.
#include "cavistat/report/html/layout.hpp"
#include "cavistat/report/html/series.hpp"
#include "cavistat/report/rows.hpp"

namespace cavistat::html {
namespace {

/// A curve without marks on doubtful rows.
Drawn unmarked(const std::string& column, const std::string& label, Style style = Style::line) {
  return {column, label, style, ""};
}

/// The four sigmas' intervals would hide one another.
Figure without_bands(Figure figure) {
  for (Series& series : figure.plots.front().series) series.low = series.high = {};
  return figure;
}

Figure locations_figure(const Table& table) {
  constexpr std::size_t most_overlaid = 8;
  const Table& locations = detail_of(table, "locations");
  const Axis axis{"Field over the mean of all", "dB"};
  Figure figure = grouped(locations, "location").size() <= most_overlaid
                      ? Figure{"Each location", {overlaid(locations, "location", axis, {"offset_db"})}}
                      : overlaid_or_chosen(locations, "location", "Each location", "Location", axis, {"offset_db"});
  for (Plot& plot : figure.plots)
    plot.caption = "The mean of a location's three axes. A bad location stays apart from the rest.";
  return figure;
}

}  // namespace

Layout uniformity_layout(const Table& table) {
  const Axis sigma{"σ", "dB", Scale::from_zero};
  return {"Chamber validation",
          {wide(without_bands(against_frequency(
               table, "Field uniformity", sigma,
               {{"sigma_db", "all axes"},
                unmarked("sigma_x_db", "x"),
                unmarked("sigma_y_db", "y"),
                unmarked("sigma_z_db", "z"),
                unmarked("sigma_loaded_db", "loaded, the largest"),
                unmarked("limit_db", "limit", Style::dashed)},
               "The limit is " + setting_text(table, "limit") + ". Check it against your edition of the standard."))),
           against_frequency(table, "Against an ideal chamber", sigma,
                             {{"sigma_db", "measured"},
                              unmarked("sigma_ideal_db", "ideal", Style::dashed),
                              unmarked("sigma_ideal_p95_db", "ideal, 95 % below", Style::dashed)},
                             "All axes together, with the same numbers of locations and independent positions."),
           locations_figure(table),
           against_frequency(table, "Normalised field", {"Field in V/m for 1 W", "", Scale::from_zero},
                             {{"e_normalized", "mean"}}),
           against_frequency(
               table, "Received over forward power", {"Power ratio", "", Scale::logarithmic},
               {{"avf", "mean (AVF)"}, {"insertion_loss", "largest (insertion loss)"}, {"cvf", "mean, loaded (CVF)"}}),
           against_frequency(table, "Loading factor", {"CLF", "", Scale::from_zero}, {{"clf", "CLF"}}),
           against_frequency(table, "Forward power for " + setting_text(table, "target_v_m"),
                             {"Forward power", "W", Scale::from_zero}, {{"power_forward_w", "forward power"}})},
          {"locations"}};
}

Layout emission_layout(const Table& table) {
  return {"Radiated emission",
          {wide(against_frequency(table, "Total radiated power", {"Power", "W", Scale::logarithmic},
                                  {{"power_radiated_w", "radiated", Style::line, "status", "power_radiated_low_w",
                                    "power_radiated_high_w", "95 % interval"}})),
           against_frequency(table, "Equivalent field at " + setting_text(table, "distance_m"),
                             {"Field", "dBuV/m", Scale::linear}, {{"e_dbuv_m", "field"}},
                             "In free space, for a directivity of " + setting_text(table, "directivity") + "."),
           against_frequency(table, "Received power", {"Power", "W", Scale::logarithmic},
                             {unmarked("received_mean_w", "mean"), unmarked("received_max_w", "largest"),
                              unmarked("noise_w", "noise", Style::dashed)})}};
}

Layout nested_layout(const Table& table) {
  return {"Measured shielding",
          {wide(against_frequency(table, "Shielding", {"Shielding", "dB"}, {{"se_db", "shielding"}},
                                  "Where the status is lower_bound, the shielding is at least this.")),
           against_frequency(table, "Levels", {"Mean transmission", "dB"},
                             {unmarked("outside_db", "outside"), unmarked("inside_db", "inside"),
                              unmarked("noise_db", "noise", Style::dashed)}),
           against_frequency(
               table, "Mismatch", {"Share of power accepted", "", Scale::from_zero},
               {unmarked("mismatch_outside", "antenna outside"), unmarked("mismatch_inside", "antenna inside")}),
           against_frequency(table, "Transmission cross section", {"Cross section", "m2"},
                             {{"transmission_m2", "transmission"}}),
           against_frequency(table, "Decay time of the enclosure", {"Decay time τ", "s"},
                             {{"tau_s", "τ", Style::line, "tau_status"}})}};
}

}  // namespace cavistat::html
