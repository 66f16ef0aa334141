#include "cavistat/analysis/decay/rows.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/kernels/math/decay/curves.hpp"
#include "cavistat/physics/decay_time.hpp"

namespace cavistat::decay_analysis {
namespace {

double decibels(double power) { return power > 0 ? 10 * std::log10(power) : no_value; }

template <class Shape>
double curve_power(const Row& row, double bin) {
  const kernels::DecayEstimate& fit = row.estimate;
  kernels::decay_fit::Curve<Shape> curve;
  curve.shape = fit.curve;
  curve.shape[0] = 0;
  curve.rate = std::exp(fit.curve[1]);
  curve.period = row.problem.periodic ? static_cast<float>(row.problem.length) : 0;
  return std::exp(double{fit.curve[0]}) * curve.wrapped(static_cast<float>(bin - fit.onset)).value + fit.floor;
}

/// The fitted curve at a bin in the fit's range, which may wrap round the profile.
double fitted_power(const Row& row, double bin) {
  const kernels::DecayEstimate& fit = row.estimate;
  const auto length = static_cast<double>(row.profile.size());
  const double since_start = std::fmod(bin - fit.start + 2 * length, length);
  if (!row.verdict.has_value || since_start >= fit.stop - fit.start) return no_value;
  if (fit.model == kernels::DecayModel::spread)
    return curve_power<kernels::decay_fit::Spread>(row, fit.start + since_start);
  if (fit.model == kernels::DecayModel::two_slopes)
    return curve_power<kernels::decay_fit::TwoSlopes>(row, fit.start + since_start);
  return fit.amplitude * std::exp(-fit.rate * since_start) + fit.floor;
}

/// All bins, or the highest and the lowest of each run of neighbours, so that a plot keeps its peaks.
std::vector<std::size_t> shown_bins(const std::vector<float>& profile, bool thinned) {
  constexpr std::size_t most_runs = 512;
  const std::size_t run = thinned ? (profile.size() + most_runs - 1) / most_runs : 1;
  std::vector<std::size_t> bins;
  for (std::size_t first = 0; first < profile.size(); first += run) {
    const auto [lowest, highest] =
        std::minmax_element(&profile[first], profile.data() + std::min(first + run, profile.size()));
    bins.push_back(std::min(lowest, highest) - profile.data());
    if (lowest != highest) bins.push_back(std::max(lowest, highest) - profile.data());
  }
  return bins;
}

}  // namespace

void add_columns(const std::vector<Row>& rows, Table& table) {
  const auto add = [&](const char* name, const char* unit, bool needs_fit, const auto& value_of) {
    std::vector<double> values;
    values.reserve(rows.size());
    for (const Row& row : rows) values.push_back(needs_fit && !row.verdict.has_value ? no_value : value_of(row));
    table.add(name, unit, std::move(values));
  };
  const auto tau_s = [](const Row& row) { return row.bin_s / row.estimate.rate; };
  const auto q = [&](const Row& row) { return physics::q_from_decay_time(row.band.center_hz, tau_s(row)); };
  add("frequency_hz", "Hz", false, [](const Row& row) { return row.band.center_hz; });
  add("tau_s", "s", true, tau_s);
  add("tau_u_s", "s", true, [&](const Row& row) { return tau_s(row) * row.verdict.relative_uncertainty; });
  add("q", "", true, q);
  add("q_u", "", true, [&](const Row& row) { return q(row) * row.verdict.relative_uncertainty; });
  add("q_db", "dB", true, [&](const Row& row) { return decibels(q(row)); });
  add("fit_start_s", "s", true, [](const Row& row) { return row.delay_s(row.estimate.start); });
  add("fit_stop_s", "s", true, [](const Row& row) { return row.delay_s(row.estimate.stop - 1); });
  add("dynamic_range_db", "dB", true, [](const Row& row) { return decibels(row.estimate.dynamic_range); });
  add("bandwidth_hz", "Hz", false, [](const Row& row) { return row.bandwidth_hz; });

  std::vector<Status> statuses;
  std::vector<std::string> names;
  for (const Row& row : rows) {
    statuses.push_back(row.verdict.status);
    names.push_back(name_of(row.verdict.status));
  }
  table.add("status", "", std::move(names));

  std::vector<std::string> models;
  for (const Row& row : rows) {
    const bool bends = row.is_curved() && row.estimate.initial_rate > 1.01F * row.estimate.late_rate;
    models.emplace_back(!row.has_value() ? "" : bends ? "curved" : "exponential");
  }
  table.add("model", "", std::move(models));
  const auto slope_s = [&](const Row& row, float rate) { return row.is_curved() ? row.bin_s / rate : tau_s(row); };
  add("tau_initial_s", "s", true, [&](const Row& row) { return slope_s(row, row.estimate.initial_rate); });
  add("tau_late_s", "s", true, [&](const Row& row) { return slope_s(row, row.estimate.late_rate); });
  for (std::string& sentence : explain(statuses)) table.warnings.push_back(std::move(sentence));
}

Table profiles_table(const std::vector<Row>& rows, bool thinned) {
  std::vector<double> center_hz;
  std::vector<double> time_s;
  std::vector<double> power;
  std::vector<double> power_db;
  std::vector<double> fit_db;
  std::vector<double> floor_db;
  for (const Row& row : rows) {
    if (!row.keep_profile) continue;
    const double own_floor_db = row.verdict.has_value ? decibels(row.estimate.floor) : no_value;
    for (const std::size_t bin : shown_bins(row.profile, thinned)) {
      center_hz.push_back(row.band.center_hz);
      time_s.push_back(row.delay_s(static_cast<double>(bin)));
      power.push_back(row.profile[bin]);
      power_db.push_back(decibels(power.back()));
      fit_db.push_back(decibels(fitted_power(row, static_cast<double>(bin))));
      floor_db.push_back(own_floor_db);
    }
  }
  Table table("profiles");
  table.only_for_plots = thinned;
  table.add("frequency_hz", "Hz", std::move(center_hz));
  table.add("time_s", "s", std::move(time_s));
  table.add("power", "", std::move(power));
  table.add("power_db", "dB", std::move(power_db));
  table.add("fit_db", "dB", std::move(fit_db));
  table.add("floor_db", "dB", std::move(floor_db));
  return table;
}

}  // namespace cavistat::decay_analysis
