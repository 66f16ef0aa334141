#include "cavistat/analysis/acs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cavistat/analysis/acs/profile_ratio.hpp"
#include "cavistat/analysis/decay/decay_run.hpp"
#include "cavistat/analysis/row_columns.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/physics/absorption.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat {
namespace {

constexpr double xu_uncertainty_of_one_position = 0.1;
constexpr double significant_sigmas = 2;
constexpr double swapped_sigmas = 3;  // a load too small to see should seldom raise this alarm

/// One run's share of the result.
struct Side {
  std::string name;
  const std::vector<decay_analysis::Row>& rows;
  Table decayed;
  std::vector<double> tau_s;
  std::vector<double> tau_u_s;

  Side(std::string side_name, decay_analysis::DecayRun& fitted, std::size_t positions, AcsUncertainty uncertainty,
       Engine& engine)
      : name(std::move(side_name)),
        rows(fitted.rows()),
        decayed(fitted.table(engine)),
        tau_s(decayed.numbers("tau_s")),
        tau_u_s(decayed.numbers("tau_u_s")) {
    if (uncertainty != AcsUncertainty::xu) return;
    const double relative = xu_uncertainty_of_one_position / std::sqrt(static_cast<double>(positions));
    tau_u_s = column_of(tau_s, [relative](double tau) { return relative * tau; });
  }
};

struct CrossSection {
  double value_m2 = no_value;
  double u_m2 = no_value;
  std::string status = "ok";
  std::optional<acs_analysis::ProfileRatio> ratio;
};

/// Two straight profiles have a straight ratio, whose slope their own fits give best, each over all its delays.
bool calls_for_ratio(const decay_analysis::Row& unloaded, const decay_analysis::Row& loaded) {
  if (!unloaded.has_value() || !loaded.has_value()) return false;
  const auto bends = [](const decay_analysis::Row& row) { return row.is_curved() || !row.estimate.follows_model; };
  const double common_bend_score = (unloaded.estimate.bend_score + loaded.estimate.bend_score) / std::numbers::sqrt2;
  return bends(unloaded) || bends(loaded) || std::abs(common_bend_score) > 3.5;
}

/// The model is a diffuse field that meets the walls many times as it decays.
std::string model_status(const decay_analysis::Row& loaded, double tau_loaded_s, double volume_m3) {
  constexpr double fewest_modes = 5;
  const double modes = 8 * std::numbers::pi * volume_m3 * std::pow(loaded.band.center_hz, 2) * loaded.bandwidth_hz /
                       std::pow(physics::speed_of_light_m_s, 3);
  if (modes < fewest_modes) return "few_modes";
  const double black_cube_m2 = 6 * std::pow(volume_m3, 2.0 / 3) / 4;
  return volume_m3 / (physics::speed_of_light_m_s * tau_loaded_s) > black_cube_m2 ? "overloaded" : "ok";
}

CrossSection cross_section(const Side& unloaded, const Side& loaded, std::size_t row, const AcsSettings& settings) {
  const double volume_m3 = settings.volume_m3;
  CrossSection result;
  result.value_m2 = physics::absorption_cross_section_m2(volume_m3, unloaded.tau_s[row], loaded.tau_s[row]);
  result.u_m2 = physics::absorption_cross_section_u_m2(volume_m3, unloaded.tau_s[row], unloaded.tau_u_s[row],
                                                       loaded.tau_s[row], loaded.tau_u_s[row]);
  if (settings.decay.fit == DecayFit::likelihood && calls_for_ratio(unloaded.rows[row], loaded.rows[row])) {
    result.ratio = acs_analysis::fit_ratio(unloaded.rows[row], loaded.rows[row]);
  }
  if (result.ratio) {
    const double metres_per_rate = volume_m3 / physics::speed_of_light_m_s;
    result.value_m2 = metres_per_rate * result.ratio->rate;
    if (settings.uncertainty == AcsUncertainty::measured) result.u_m2 = metres_per_rate * result.ratio->rate_u;
  }
  for (const Side* side : {&unloaded, &loaded}) {
    const std::string& status = side->decayed.texts("status")[row];
    // The ratio needs neither profile to have a known shape, nor a precise decay time.
    if (status == "ok" || (result.ratio && (status == "not_exponential" || status == "uncertain"))) continue;
    if (result.status == "ok" || std::isnan(side->tau_s[row])) result.status = side->name + "_" + status;
  }
  if (result.status == "ok" && result.ratio && !result.ratio->straight) result.status = "bent_ratio";
  if (result.status == "ok") result.status = model_status(loaded.rows[row], loaded.tau_s[row], volume_m3);
  if (result.value_m2 <= significant_sigmas * result.u_m2 && result.status != "bent_ratio")
    result.status = "not_significant";
  if (result.value_m2 < -swapped_sigmas * result.u_m2) result.status = "swapped";
  return result;
}

/// The ratios that were fitted, for the rows whose profiles the table holds.
Table ratios_table(const Side& unloaded, const std::vector<CrossSection>& rows) {
  constexpr double decibels = 10 / std::numbers::ln10;
  std::vector<double> center_hz;
  std::vector<double> time_s;
  std::vector<double> ratio_db;
  std::vector<double> fit_db;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const auto& ratio = rows[row].ratio;
    if (!ratio || !unloaded.rows[row].keep_profile) continue;
    for (std::size_t i = 0; i < ratio->delays_s.size(); ++i) {
      center_hz.push_back(unloaded.rows[row].band.center_hz);
      time_s.push_back(ratio->delays_s[i]);
      ratio_db.push_back(decibels * ratio->log_ratios[i]);
      fit_db.push_back(decibels * (ratio->log_ratio_at_zero - ratio->rate * ratio->delays_s[i]));
    }
  }
  Table table("ratios");
  table.only_for_plots = true;
  table.add("frequency_hz", "Hz", std::move(center_hz));
  table.add("time_s", "s", std::move(time_s));
  table.add("ratio_db", "dB", std::move(ratio_db));
  table.add("fit_db", "dB", std::move(fit_db));
  return table;
}

void add_method_columns(Table& table, const std::vector<CrossSection>& rows) {
  std::vector<std::string> methods;
  std::vector<double> start_s;
  std::vector<double> stop_s;
  for (const CrossSection& row : rows) {
    methods.emplace_back(row.ratio ? "ratio" : std::isnan(row.value_m2) ? "" : "decay_times");
    start_s.push_back(row.ratio ? row.ratio->start_s : no_value);
    stop_s.push_back(row.ratio ? row.ratio->stop_s : no_value);
  }
  if (const auto count = std::ranges::count(methods, "ratio"); count > 0) {
    table.notes.push_back(fmt::format(
        "the profiles bend in {} of {} rows, so there the cross section comes from their ratio", count, rows.size()));
  }
  table.add("method", "", std::move(methods));
  table.add("ratio_start_s", "s", std::move(start_s));
  table.add("ratio_stop_s", "s", std::move(stop_s));
}

/// What both runs say is said once; the rest is marked with its run.
void merge_messages(Table& table, std::vector<std::string> Table::* messages, const Side& unloaded,
                    const Side& loaded) {
  for (const auto& [side, other] : {std::pair{&unloaded, &loaded}, std::pair{&loaded, &unloaded}}) {
    const std::vector<std::string>& others = other->decayed.*messages;
    for (const std::string& message : side->decayed.*messages) {
      const bool shared = std::ranges::find(others, message) != others.end();
      if (!shared) (table.*messages).push_back(side->name + " run: " + message);
      if (shared && side == &unloaded) (table.*messages).push_back(message);
    }
  }
}

/// Likewise for the settings.
void merge_settings(Table& table, const Side& unloaded, const Side& loaded) {
  for (const auto& [side, other] : {std::pair{&unloaded, &loaded}, std::pair{&loaded, &unloaded}}) {
    for (const Setting& setting : side->decayed.settings) {
      const Setting::Value* others = other->decayed.find_setting(setting.name);
      table.set(others != nullptr && *others == setting.value ? setting.name : side->name + "_" + setting.name,
                setting.value);
    }
  }
}

/// The profiles of one run after those of the other, with a first column that tells them apart.
void merge_profiles(Table& table, const Side& unloaded, const Side& loaded) {
  const Table* first = unloaded.decayed.find_detail("profiles");
  const Table* second = loaded.decayed.find_detail("profiles");
  if (first == nullptr || second == nullptr) return;
  Table& profiles = table.details.emplace_back("profiles");
  profiles.only_for_plots = first->only_for_plots;
  std::vector<std::string> runs(first->rows(), unloaded.name);
  runs.resize(first->rows() + second->rows(), loaded.name);
  profiles.add("run", "", std::move(runs));
  for (Column column : first->columns) {
    std::visit(
        [&]<class Values>(Values& values) {
          const auto& more = std::get<Values>(second->find(column.name)->values);
          values.insert(values.end(), more.begin(), more.end());
        },
        column.values);
    profiles.add(column.name, column.unit, std::move(column.values));
  }
}

void warn_of_statuses(Table& table, const std::vector<CrossSection>& rows) {
  const auto warn = [&](const char* status, const char* message) {
    if (const auto count = std::ranges::count(rows, status, &CrossSection::status); count > 0) {
      table.warnings.push_back(fmt::format("in {} of {} rows, {}", count, rows.size(), message));
    }
  };
  warn("swapped", "the loaded run decays more slowly than the unloaded one: are --unloaded and --loaded swapped?");
  warn("not_significant", "the cross section cannot be told from zero: use more positions or a wider band");
  warn("bent_ratio", "the ratio of the profiles is not straight: the load is not all that differs between the runs");
  warn("few_modes", "the band holds under 5 of the cavity's modes, too few for a cross section: check the size");
  warn("overloaded", "the loaded cavity loses energy faster than one with black walls would: check the size");
}

}  // namespace

Table acs(const Run& unloaded_run, const Run& loaded_run, const AcsSettings& settings, Engine& engine) {
  if (!(settings.volume_m3 > 0))
    throw UsageError("the cavity's size is required: give --dimensions AxBxC or --volume V");
  if (unloaded_run.header().domain != loaded_run.header().domain && settings.decay.centers_hz.size() != 1) {
    throw UsageError("one run is a time-domain export and the other a sweep: give the export's centre with --center");
  }
  const DecaySettings common = with_common_centers(unloaded_run, loaded_run, settings.decay);
  const bool may_fit_ratio = common.fit == DecayFit::likelihood;
  decay_analysis::DecayRun empty(unloaded_run, common, engine, may_fit_ratio);
  decay_analysis::DecayRun full(loaded_run, common, engine, may_fit_ratio);
  if (empty.rows().size() != full.rows().size()) throw Error("the two runs have no centres in common");
  empty.widen_to_match(full, engine);
  full.widen_to_match(empty, engine);
  const Side unloaded("unloaded", empty, unloaded_run.positions(), settings.uncertainty, engine);
  const Side loaded("loaded", full, loaded_run.positions(), settings.uncertainty, engine);

  std::vector<CrossSection> rows(unloaded.decayed.rows());
  for (std::size_t row = 0; row < rows.size(); ++row) rows[row] = cross_section(unloaded, loaded, row, settings);

  Table table("acs");
  table.add("frequency_hz", "Hz", unloaded.decayed.numbers("frequency_hz"));
  table.add("acs_m2", "m2", column_of(rows, &CrossSection::value_m2));
  table.add("acs_u_m2", "m2", column_of(rows, &CrossSection::u_m2));
  for (const Side* side : {&unloaded, &loaded}) {
    table.add("tau_" + side->name + "_s", "s", side->tau_s);
    table.add("tau_" + side->name + "_u_s", "s", side->tau_u_s);
  }
  for (const Side* side : {&unloaded, &loaded}) table.add("q_" + side->name, "", side->decayed.numbers("q"));
  table.add("bandwidth_hz", "Hz", unloaded.decayed.numbers("bandwidth_hz"));
  table.add("status", "", column_of(rows, &CrossSection::status));
  for (const Side* side : {&unloaded, &loaded})
    table.add("tau_" + side->name + "_status", "", side->decayed.texts("status"));

  table.inputs = {unloaded_run.header().name, loaded_run.header().name};
  engine.record_backend(table);
  merge_messages(table, &Table::notes, unloaded, loaded);
  table.warnings.clear();  // the back end's own are among those of the runs
  merge_messages(table, &Table::warnings, unloaded, loaded);
  merge_settings(table, unloaded, loaded);
  merge_profiles(table, unloaded, loaded);
  if (common.profiles != KeepProfiles::none) table.details.push_back(ratios_table(unloaded, rows));
  add_method_columns(table, rows);
  warn_of_statuses(table, rows);
  table.set("volume_m3", settings.volume_m3);
  table.set("uncertainty", std::string(settings.uncertainty == AcsUncertainty::xu ? "xu" : "measured"));
  return table;
}

}  // namespace cavistat
