// The leakage Q of an aperture, from a closed and an open run.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/chamber/figures.hpp"
#include "cavistat/analysis/row_columns.hpp"
#include "cavistat/analysis/run_record.hpp"
#include "cavistat/core/error.hpp"

namespace cavistat {
namespace stirring {
namespace {

struct PairedQ {
  double frequency_hz = 0;
  double q_closed = no_value;
  double q_open = no_value;

  [[nodiscard]] double q_leakage() const { return q_open < q_closed ? 1 / (1 / q_open - 1 / q_closed) : no_value; }
  [[nodiscard]] bool lacks_q() const { return std::isnan(q_closed) || std::isnan(q_open); }
  [[nodiscard]] bool open_above_closed() const { return q_open >= q_closed; }
  [[nodiscard]] std::string status() const {
    if (lacks_q()) return "no_q";
    return open_above_closed() ? "open_above_closed" : "ok";
  }
};

AntennaStatistics statistics_for_q(const Run& run, const ChamberSetup& setup, Engine& engine) {
  AntennaStatistics statistics = antenna_statistics(run, setup, even_pools(run.points()), {}, engine);
  if (!statistics.reflections[statistics.roles.source]) {
    const std::string cause = why_missing(run.header(), statistics.roles.reflections[statistics.roles.source]);
    throw InputError(run.header().name, cause + ", and Q needs it; --assume-matched takes it as zero");
  }
  if (!statistics.has_phase && statistics.roles.chosen.is_reflection()) {
    throw InputError(run.header().name, "it has no phase, which the Q of one port needs");
  }
  return statistics;
}

/// Takes the nearest closed frequency: a value between two would scatter less than a measured one does.
std::vector<PairedQ> paired_samples(const AntennaStatistics& closed, const AntennaStatistics& open) {
  const std::vector<double>& closed_hz = closed.frequencies_hz;
  const double slack_hz = (closed_hz.back() - closed_hz.front()) / (2 * static_cast<double>(closed_hz.size()));
  std::vector<PairedQ> samples;
  std::size_t nearest = 0;
  for (std::size_t point = 0; point < open.frequencies_hz.size(); ++point) {
    const double frequency = open.frequencies_hz[point];
    if (frequency < closed_hz.front() - slack_hz || frequency > closed_hz.back() + slack_hz) continue;
    while (nearest + 1 < closed_hz.size() && closed_hz[nearest + 1] - frequency <= frequency - closed_hz[nearest]) {
      ++nearest;
    }
    samples.push_back({frequency, frequency_domain_q(closed, {nearest, 1}), frequency_domain_q(open, {point, 1})});
  }
  return samples;
}

void report_counts(Table& table, const std::vector<PairedQ>& samples) {
  const std::size_t above = std::ranges::count_if(samples, &PairedQ::open_above_closed);
  const std::size_t lacking = std::ranges::count_if(samples, &PairedQ::lacks_q);
  if (above > 0) {
    table.warnings.push_back(fmt::format(
        "at {} of {} frequencies the open Q is not below the closed one, so they give no leakage Q{}", above,
        samples.size(), 2 * above > samples.size() - lacking ? "; are --closed and --open swapped?" : ""));
  }
  if (lacking > 0) {
    table.warnings.push_back(
        fmt::format("at {} of {} frequencies a run has no Q: nothing is received, or a reflection "
                    "exceeds 1",
                    lacking, samples.size()));
  }
}

}  // namespace
}  // namespace stirring

Table measured_leakage(const Run& closed, const Run& open, const ChamberSetup& setup, Engine& engine) {
  using namespace stirring;
  const AntennaStatistics closed_statistics = statistics_for_q(closed, setup, engine);
  ChamberSetup same_parameter = setup;
  same_parameter.parameter = closed_statistics.roles.chosen;
  const std::vector<PairedQ> samples =
      paired_samples(closed_statistics, statistics_for_q(open, same_parameter, engine));
  if (samples.empty()) {
    throw InputError(open.header().name, "its sweep has no frequency in common with that of " + closed.header().name);
  }

  Table table("measured_leakage");
  record_run(closed, table);
  record_run(open, table);
  table.add("frequency_hz", "Hz", column_of(samples, &PairedQ::frequency_hz));
  table.add("q_closed", "", column_of(samples, &PairedQ::q_closed));
  table.add("q_open", "", column_of(samples, &PairedQ::q_open));
  table.add("q_leakage", "", column_of(samples, &PairedQ::q_leakage));
  table.add("status", "", column_of(samples, &PairedQ::status));
  if (closed.header().axis != open.header().axis) {
    table.notes.push_back(
        fmt::format("the runs have different grids: {} of the {} open frequencies are paired with the "
                    "nearest closed one",
                    samples.size(), open.points()));
  }
  report_counts(table, samples);
  record_setup(closed_statistics, table);
  engine.record_backend(table);
  return table;
}

}  // namespace cavistat
