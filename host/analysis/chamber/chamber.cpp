#include "cavistat/analysis/chamber.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/chamber/row_result.hpp"
#include "cavistat/analysis/row_columns.hpp"
#include "cavistat/analysis/run_record.hpp"
#include "cavistat/core/error.hpp"

namespace cavistat {
namespace stirring {
namespace {

/// A sweep that `decay` cannot use still gives every figure that needs no decay time.
Curve decay_times(const Run& run, const ChamberSettings& settings, const AntennaStatistics& statistics, Engine& engine,
                  Table& table) {
  if (settings.decay_time_s) return *settings.decay_time_s;
  if (!statistics.has_phase) return Curve::constant(no_value);
  const bool transmits = statistics.transmission && !statistics.transmission->is_only_noise();
  const Parameter parameter = transmits ? statistics.roles.transmission : statistics.roles.chosen;
  DecaySettings automatic;
  automatic.parameter = parameter;
  try {
    const Table decayed = decay(run, automatic, engine);
    table.notes.push_back("decay times come from `decay` on " + parameter.name() +
                          " with its defaults; --tau sets others");
    return Curve::from_table(decayed, "tau", "s", run.header().name);
  } catch (const InputError& error) {
    table.notes.push_back(fmt::format("`decay` cannot use this run: {}", error.what()));
    return Curve::constant(no_value);
  }
}

RowResult analyse_row(const AntennaStatistics& statistics, const Row& row, const Curve& decay_time_s,
                      NoisyParameters noisy) {
  const ParameterStatistics& chosen = statistics.chosen();
  const Curve::Point decay_time = decay_time_s.at(row.frequency_hz);
  RowResult result;
  result.row = &row;
  result.model = &chosen.models[row.pool];
  result.figures = row_figures(statistics, row, {decay_time.value, decay_time.u}, noisy);
  result.rayleigh = row.points.count == 1
                        ? rayleigh_verdict(std::span(chosen.rayleigh_probability).subspan(row.points.first, 1), 1)
                        : chosen.verdicts[row.pool];
  result.decay_status = decay_time.status;
  return result;
}

bool lacks_decay_time(const RowResult& result) { return std::isnan(result.figures.decay_time_s.value); }

/// Only for a run with no decay time at all: lossy antennas put this Q far below the other, so the two must not mix.
void take_overlap_from_q(std::vector<RowResult>& results, double volume_m3, Table& table) {
  for (RowResult& result : results) {
    Figures& figures = result.figures;
    const Estimate q = std::isnan(figures.q_stirred.value) ? figures.q : figures.q_stirred;
    figures.modal_overlap = modal_overlap(volume_m3, result.row->frequency_hz, q);
  }
  table.notes.emplace_back("alpha and modal_overlap come from the frequency-domain Q, and so depend on --efficiency");
}

void add_columns(Table& table, const std::vector<RowResult>& results) {
  const auto add = [&](const std::string& name, const std::string& unit, const auto& cell) {
    table.add(name, unit, column_of(results, cell));
  };
  const auto add_figure = [&](const std::string& name, const auto& figure, const std::string& suffix = "",
                              const std::string& unit = "") {
    add(name + suffix, unit, [&](const RowResult& each) { return std::invoke(figure, each.figures).value; });
    add(name + "_u" + suffix, unit, [&](const RowResult& each) { return std::invoke(figure, each.figures).u; });
  };
  const auto add_for_antennas = [&](const std::string& name, std::array<Estimate, 2> Figures::* pair) {
    add_figure(name + "_1", [&](const Figures& each) { return (each.*pair)[0]; });
    add_figure(name + "_2", [&](const Figures& each) { return (each.*pair)[1]; });
  };
  add("frequency_hz", "Hz", [](const RowResult& each) { return each.row->frequency_hz; });
  add_figure("q", &Figures::q);
  add("q_db", "dB", [](const RowResult& each) { return 10 * std::log10(each.figures.q.value); });
  add_figure("q_stirred", &Figures::q_stirred);
  add_figure("k_factor", &Figures::k_factor);
  add_figure("enhanced_backscatter", &Figures::enhanced_backscatter);
  add_figure("tau", &Figures::decay_time_s, "_s", "s");
  add_for_antennas("efficiency_one_antenna", &Figures::efficiency_one_antenna);
  add_for_antennas("efficiency_two_antenna", &Figures::efficiency_two_antenna);
  add_for_antennas("radiation_efficiency", &Figures::radiation_efficiency);
  add_figure("coherence_bandwidth", &Figures::coherence_bandwidth_hz, "_hz", "Hz");
  add("position_correlation", "", [](const RowResult& each) { return each.model->neighbour_correlation; });
  add("position_correlation_u", "", [](const RowResult& each) { return each.model->neighbour_correlation_u; });
  add("independent_positions", "", [](const RowResult& each) { return each.model->independent_positions; });
  add("rayleigh_p", "", [](const RowResult& each) { return each.rayleigh.probability; });
  add("rayleigh_rejected", "", [](const RowResult& each) { return each.rayleigh.rejected_share; });
  add_figure("alpha",
             [](const Figures& each) { return Estimate{each.modal_overlap.value / 2, each.modal_overlap.u / 2}; });
  add_figure("modal_overlap", &Figures::modal_overlap);
  add_figure("coherence_bandwidth_measured", &Figures::measured_coherence_bandwidth_hz, "_hz", "Hz");
  add("bandwidth_hz", "Hz", [](const RowResult& each) { return each.row->bandwidth_hz; });
  add("tau_status", "", &RowResult::decay_status);
}

void explain_missing_parameters(Table& table, const RunHeader& header, const AntennaStatistics& statistics) {
  const AntennaRoles& roles = statistics.roles;
  if (!statistics.transmission && statistics.has_phase) {
    table.notes.push_back(why_missing(header, roles.transmission) +
                          ": k_factor, enhanced_backscatter and the two-antenna efficiencies are empty");
  }
  for (std::size_t antenna = 0; antenna < 2; ++antenna) {
    if (header.has(roles.reflections[antenna])) continue;
    const std::string cause = why_missing(header, roles.reflections[antenna]);
    if (statistics.has_phase) {
      table.notes.push_back(fmt::format(
          "{}: enhanced_backscatter, the two-antenna efficiencies and the efficiencies of antenna {} are empty", cause,
          antenna + 1));
    }
    if (roles.chosen.is_reflection() || statistics.setup.assume_matched) continue;
    const bool feeds = antenna == roles.source;
    if (!feeds && !statistics.has_phase) continue;
    (feeds ? table.warnings : table.notes)
        .push_back(fmt::format("{}: {} empty; --assume-matched takes it as zero", cause,
                               feeds ? "q and q_stirred are" : "q_stirred is"));
  }
}

void explain_missing_phase(Table& table, const AntennaStatistics& statistics) {
  table.notes.emplace_back(
      "the sweeps have no phase, so the stirred power is not known: q_stirred, k_factor, enhanced_backscatter, the "
      "efficiencies and position_correlation are empty");
  if (!statistics.roles.chosen.is_reflection()) return;
  table.warnings.emplace_back("a reflection without phase gives no q and no Rayleigh test; measure a transmission");
}

void explain_rows(Table& table, const std::vector<RowResult>& results, const std::vector<PoolFindings>& pools,
                  const AntennaStatistics& statistics) {
  const auto note = [&](const auto& applies, const std::string& message) {
    if (const auto count = std::ranges::count_if(results, applies); count > 0) {
      table.notes.push_back(fmt::format("in {} of {} rows, {}", count, results.size(), message));
    }
  };
  const AntennaRoles& roles = statistics.roles;
  note(lacks_decay_time, "there is no decay time, which the efficiencies and coherence_bandwidth_hz need; give --tau");
  note([](const RowResult& each) { return each.model->correlated; },
       roles.chosen.is_reflection() ? "the positions are correlated: q reads low, and the other figures allow for it"
                                    : "the positions are correlated, and the figures allow for it");
  for (std::size_t role = 0; role < 3; ++role) {
    const auto left_out = [&](const RowResult& each) {
      const NoisyParameters& noisy = pools[each.row->pool].noisy;
      return !noisy.includes_chosen(roles) && (role < 2 ? noisy.reflections[role] : noisy.transmission);
    };
    note(left_out, (role < 2 ? roles.reflections[role] : roles.transmission).name() +
                       " is noisy, so the figures of its stirred power are empty");
  }
  if (statistics.positions < 4) table.notes.emplace_back("the correlation between positions needs four of them");
  if (!statistics.has_phase && roles.chosen.is_reflection()) return;
  note([](const RowResult& each) { return std::isnan(each.rayleigh.probability); },
       fmt::format("the Rayleigh test is empty: it needs {} independent stirred samples", least_rayleigh_samples));
  note([](const RowResult& each) { return std::isnan(each.figures.measured_coherence_bandwidth_hz.value); },
       "coherence_bandwidth_measured_hz is empty: it needs an even step under half of it, and a band wider than it");
}

/// Of the parameter that was asked for or else, where that holds only noise, of one that does not.
AntennaStatistics gather_statistics(const Run& run, const ChamberSettings& settings, const RowPlan& plan,
                                    Engine& engine, Table& table) {
  const StatisticsRequest request{true, true, settings.assume_independent};
  AntennaStatistics statistics = antenna_statistics(run, settings.setup, plan.pools, request, engine);
  if (settings.setup.parameter) return statistics;
  ChamberSetup setup = settings.setup;
  setup.parameter = parameter_with_signal(statistics);
  const Parameter chosen = setup.parameter.value_or(statistics.roles.chosen);
  table.notes.push_back(fmt::format("q is the {}-port Q of {}", chosen.is_reflection() ? "one" : "two", chosen.name()));
  if (!setup.parameter) return statistics;
  table.notes.back() += fmt::format(", as {} holds only noise", statistics.roles.chosen.name());
  return antenna_statistics(run, setup, plan.pools, request, engine);
}

}  // namespace
}  // namespace stirring

Table chamber(const Run& run, const ChamberSettings& settings, Engine& engine) {
  using namespace stirring;
  Table table("chamber");
  record_run(run, table);
  check_chamber(run, settings.setup);
  const RowPlan plan = plan_rows(run.header(), settings, table.notes);
  const AntennaStatistics statistics = gather_statistics(run, settings, plan, engine, table);
  const Curve decay_time_s = decay_times(run, settings, statistics, engine, table);
  const std::vector<PoolFindings> pools = examine_pools(statistics, plan.pools, decay_time_s);

  std::vector<RowResult> results = column_of(
      plan.rows, [&](const Row& row) { return analyse_row(statistics, row, decay_time_s, pools[row.pool].noisy); });
  if (std::ranges::all_of(results, lacks_decay_time)) take_overlap_from_q(results, settings.setup.volume_m3, table);
  add_columns(table, results);
  if (!statistics.has_phase) explain_missing_phase(table, statistics);
  explain_missing_parameters(table, run.header(), statistics);
  explain_rows(table, results, pools, statistics);
  table.add("status", "", row_statuses(results, pools, statistics, table));

  record_setup(statistics, table);
  if (settings.bandwidth) {
    table.set(settings.bandwidth->relative ? "relative_bandwidth" : "bandwidth_hz", settings.bandwidth->value);
  }
  table.set("positions", static_cast<std::int64_t>(run.positions()));
  table.set("assume_independent", settings.assume_independent);
  engine.record_backend(table);
  return table;
}

}  // namespace cavistat
