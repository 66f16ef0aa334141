// The reports of decay, acs and batch, which all rest on fitted power delay profiles.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "cavistat/core/order.hpp"
#include "cavistat/report/html/layout.hpp"
#include "cavistat/report/html/series.hpp"
#include "cavistat/report/rows.hpp"
#include "cavistat/report/units.hpp"

namespace cavistat::html {
namespace {

Axis decay_time_axis() { return {"Decay time τ", "s"}; }

/// Where the fitted curve has values: two stretches if the range wraps round the profile.
std::vector<Span> fit_range(const Series& fit) {
  std::vector<Span> spans;
  for (std::size_t i = 0; i < fit.x.size(); ++i) {
    if (std::isnan(fit.y[i])) continue;
    if (i == 0 || std::isnan(fit.y[i - 1])) spans.push_back({"fit range", fit.x[i]});
    spans.back().stop = fit.x[i];
  }
  return spans;
}

/// A floor far below everything that was measured would only squeeze the plot.
bool is_in_sight(const Series& floor, const Series& profile) {
  constexpr double margin_db = 10;
  return !floor.y.empty() &&
         std::ranges::any_of(profile.y, [&](double power_db) { return power_db < floor.y.front() + margin_db; });
}

Plot profile_plot(const Table& profile) {
  Plot plot{{"Delay", "s", Scale::linear}, {"Power", "dB"}};
  plot.series = {series_of(profile, "time_s", {"power_db", "profile", Style::trace}),
                 series_of(profile, "time_s", {"fit_db", "fit"})};
  plot.spans = fit_range(plot.series.back());
  Series floor = series_of(profile, "time_s", {"floor_db", "noise floor", Style::dashed});
  if (is_in_sight(floor, plot.series.front())) plot.series.push_back(std::move(floor));
  return plot;
}

std::string decay_time_text(const Table& row, const std::string& column) {
  const double tau_s = numbers_of(row, column + "_s").front();
  if (std::isnan(tau_s)) return "no decay time";
  const DisplayUnit unit = display_unit("s", tau_s);
  return fmt::format("τ = {} {}",
                     with_uncertainty(tau_s / unit.size, numbers_of(row, column + "_u_s").front() / unit.size),
                     unit.symbol);
}

/// A profile for each centre. `describe` words the centre's row of `results` for the caption.
Figure profiles_figure(const Table& results, const Table& profiles, std::string title,
                       const std::function<std::string(const Table& row)>& describe,
                       const std::string& status_column = "status") {
  const std::vector<Group> centres = grouped(results, "frequency_hz");
  Figure figure = figure_for_each(profiles, "frequency_hz", std::move(title), "Centre",
                                  [&](const Table& profile, const std::string& centre) {
                                    Plot plot = profile_plot(profile);
                                    const auto found = std::ranges::find(centres, centre, &Group::label);
                                    if (found == centres.end()) return plot;
                                    const Table row = picked_rows(results, found->rows);
                                    const std::string status = labels_of(row, status_column).front();
                                    if (status != "ok" && !centre.empty())
                                      plot.name = fmt::format("{} ({})", centre, status);
                                    plot.caption = fmt::format("{}; status {}.", describe(row), status);
                                    if (setting_text(results, "fit") == "line")
                                      plot.caption += " With few positions, a line in dB runs below the mean power.";
                                    return plot;
                                  });
  figure.plots_left_out = std::max(centres.size(), figure.plots.size()) - figure.plots.size();
  figure.first_shown = figure.plots.size() / 2;
  return figure;
}

std::string describe_decay(const Table& row) {
  std::string text = decay_time_text(row, "tau");
  if (const double q = numbers_of(row, "q").front(); !std::isnan(q)) {
    text += ", Q = " + with_uncertainty(q, numbers_of(row, "q_u").front());
  }
  if (labels_of(row, "model").front() == "curved") text += ", curved";
  if (const double range_db = numbers_of(row, "dynamic_range_db").front(); std::isfinite(range_db)) {
    text += fmt::format(", dynamic range {:.0f} dB", range_db);
  }
  return text;
}

std::vector<Drawn> decay_time_curves(const Table& table) {
  const std::vector<std::string> models = labels_of(table, "model");
  if (std::ranges::find(models, "curved") == models.end()) return {{"tau_s", "τ"}};
  return {{"tau_s", "τ"}, {"tau_initial_s", "initial", Style::dashed}, {"tau_late_s", "late", Style::dashed}};
}

Plot ratio_plot(const Table& ratio, const std::string& /*centre*/) {
  Plot plot{{"Delay", "s", Scale::linear}, {"Loaded over unloaded power", "dB"}};
  plot.series = {series_of(ratio, "time_s", {"ratio_db", "ratio", Style::points}),
                 series_of(ratio, "time_s", {"fit_db", "fit"})};
  plot.caption = "The slope gives the cross section. Whatever bends both profiles cancels here.";
  return plot;
}

/// The runs of a batch, with the failed ones first, then those with warnings; folders that hold no run come last.
Table index_of_runs(const Table& table) {
  std::map<std::string, std::vector<std::size_t>> rows_of_run;
  for (Group& group : grouped(table, "run")) rows_of_run[group.label] = std::move(group.rows);
  const bool has_tau = table.find("tau_s") != nullptr;
  const std::vector<double> tau_s = numbers_of(table, "tau_s");
  const Table& runs = detail_of(table, "runs");
  const std::vector<std::string> names = labels_of(runs, "run");
  const std::vector<std::string> statuses = labels_of(runs, "status");
  const std::vector<std::string> warnings = labels_of(runs, "warnings");
  std::vector<std::string> messages = labels_of(runs, "message");
  std::vector<double> median_tau_s;
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    if (messages[run].empty()) messages[run] = warnings[run];
    const double median = has_tau ? typical_size(picked(tau_s, rows_of_run[names[run]])) : 0;
    median_tau_s.push_back(median > 0 ? median : no_value);
  }
  std::vector<std::size_t> order = evenly_spaced(runs.rows(), runs.rows());
  sort_by(order, [&](std::size_t run) {
    return statuses[run] == "failed" ? 0 : statuses[run] != "ok" ? 3 : !messages[run].empty() ? 1 : 2;
  });

  Table index("Runs");
  index.add("run", "", names);
  index.add("status", "", statuses);
  index.add("rows", "", numbers_of(runs, "rows"));
  if (has_tau) index.add("median_tau_s", "s", std::move(median_tau_s));
  index.add("message", "", std::move(messages));
  return picked_rows(index, order);
}

}  // namespace

Layout decay_layout(const Table& table) {
  return {"Decay time and Q",
          {wide(profiles_figure(table, detail_of(table, "profiles"), "Power delay profile", describe_decay)),
           against_frequency(table, "Decay time", decay_time_axis(), decay_time_curves(table)),
           against_frequency(table, "Quality factor", {"Q"}, {{"q", "Q"}})},
          {"profiles"}};
}

Layout acs_layout(const Table& table) {
  Layout layout{"Absorption cross section",
                {wide(against_frequency(table, "Absorption cross section", {"Cross section", "m2"},
                                        {{"acs_m2", "cross section"}})),
                 against_frequency(table, "Decay time", decay_time_axis(),
                                   {{"tau_unloaded_s", "unloaded", Style::line, "tau_unloaded_status"},
                                    {"tau_loaded_s", "loaded", Style::line, "tau_loaded_status"}}),
                 against_frequency(table, "Quality factor", {"Q"},
                                   {{"q_unloaded", "unloaded", Style::line, "tau_unloaded_status"},
                                    {"q_loaded", "loaded", Style::line, "tau_loaded_status"}})},
                {"profiles", "ratios"}};
  if (const Table& ratios = detail_of(table, "ratios"); ratios.rows() > 0) {
    layout.figures.push_back(figure_for_each(ratios, "frequency_hz", "Ratio of the profiles", "Centre", ratio_plot));
  }
  const Table& profiles = detail_of(table, "profiles");
  for (const Group& run : grouped(profiles, "run")) {
    layout.figures.push_back(profiles_figure(
        table, picked_rows(profiles, run.rows), "Profile, " + run.label,
        [&](const Table& row) { return decay_time_text(row, "tau_" + run.label); }, "tau_" + run.label + "_status"));
  }
  return layout;
}

Layout batch_layout(const Table& table) {
  return {"Batch of runs",
          {wide(overlaid_or_chosen(table, "run", "Decay time", "Run", decay_time_axis(), {"tau_s"})),
           wide(overlaid_or_chosen(table, "run", "Quality factor", "Run", {"Q"}, {"q"})),
           wide(overlaid_or_chosen(table, "run", "K-factor", "Run", {"K"}, {"k_factor"})),
           wide(overlaid_or_chosen(table, "run", "Loaded Q of each resonance", "Run", {"Q"},
                                   {"q_loaded", "", Style::points}))},
          {"runs"},
          index_of_runs(table)};
}

}  // namespace cavistat::html
