#include <fmt/core.h>

#include <algorithm>

#include "cavistat/analysis/run_record.hpp"
#include "cavistat/commands/flags/run.hpp"
#include "cavistat/core/grid.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat::commands {
namespace {

std::string names_of(const std::vector<Parameter>& parameters) {
  std::vector<std::string> names(parameters.size());
  std::ranges::transform(parameters, names.begin(), &Parameter::name);
  return join(names, " ");
}

/// One stretch without a step stands for a sweep whose even pieces are too short to mean anything.
std::vector<Segment> stretches_of(const std::vector<double>& axis) {
  constexpr std::size_t most_segments = 100;
  constexpr std::size_t fewest_points = 4;
  std::vector<Segment> segments = even_segments(axis);
  const auto scraps = static_cast<std::size_t>(
      std::ranges::count_if(segments, [](const Segment& segment) { return segment.count < fewest_points; }));
  if (segments.size() > 1 && (segments.size() > most_segments || 2 * scraps > segments.size())) {
    return {{0, axis.size(), axis.front(), 0}};
  }
  return segments;
}

void add_axis(const RunHeader& header, const std::vector<Segment>& segments, Table& table) {
  const bool in_time = header.domain == Domain::time;
  std::vector<std::int64_t> points;
  std::vector<double> start;
  std::vector<double> stop;
  std::vector<double> span;
  std::vector<double> step;
  std::vector<double> longest_delay;
  for (const Segment& segment : segments) {
    points.push_back(static_cast<std::int64_t>(segment.count));
    start.push_back(header.axis[segment.first]);
    stop.push_back(header.axis[segment.first + segment.count - 1]);
    span.push_back(stop.back() - start.back());
    step.push_back(segment.step > 0 ? segment.step : no_value);
    longest_delay.push_back(in_time ? stop.back() : 1 / step.back());
  }
  const std::string unit = in_time ? "s" : "Hz";
  table.add("points", "", points);
  table.add("start_" + lower_case(unit), unit, start);
  table.add("stop_" + lower_case(unit), unit, stop);
  table.add("span_" + lower_case(unit), unit, span);
  table.add("step_" + lower_case(unit), unit, step);
  table.add("longest_delay_s", "s", longest_delay);
}

Table run_info(const Arguments& arguments, Context& context) {
  const Run run = context.open_run("RUN", {parameter_list(arguments), ParameterChoice::Keep::header_only, true});
  const RunHeader& header = run.header();
  const std::vector<Segment> segments = stretches_of(header.axis);
  const auto in_each_row = [&](const auto& value) { return std::vector(segments.size(), value); };

  Table table("info");
  record_run(run, table);
  table.add("format", "", in_each_row(header.format));
  table.add("positions", "", in_each_row(static_cast<std::int64_t>(run.positions())));
  table.add("parameters", "", in_each_row(names_of(header.parameters)));
  add_axis(header, segments, table);
  table.set("domain", header.domain == Domain::time ? "time" : "frequency");
  table.set("has_phase", header.has_phase);
  if (!header.reference_ohm.empty()) table.set("reference_ohm", header.reference_ohm);
  if (run.positions() > 1)
    table.notes.push_back(fmt::format("positions from {} to {}", header.positions.front(), header.positions.back()));
  if (!header.all_zero.empty()) table.notes.push_back("zero throughout, so not measured: " + names_of(header.all_zero));
  if (segments.size() > 1)
    table.notes.push_back(fmt::format("the sweep has {} even segments: a row for each", segments.size()));
  if (segments.front().step == 0 && segments.front().count > 1)
    table.warnings.emplace_back("the sweep is not evenly spaced, as a decay time needs");
  if (!header.has_phase) table.warnings.emplace_back("the run has no phase, which a decay time needs");
  return table;
}

}  // namespace

Command info_command() {
  const std::vector<Flag> own = {
      {"RUN", "", "A folder of sweeps, files, an archive or a store", Flag::Kind::run, true},
      {"--param", "LIST", "Check only these parameters: S21,S11 (default: all)"},
  };
  return {"info", "Check every file of a run, and say what it holds", "cavistat info run", own + run_flags(), run_info};
}

}  // namespace cavistat::commands
