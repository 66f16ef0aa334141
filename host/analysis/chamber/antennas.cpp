#include "cavistat/analysis/chamber/antennas.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"

namespace cavistat {

std::vector<Parameter> ChamberSetup::useful_parameters() const {
  const Parameter named = parameter.value_or(s21);
  const int low = named.is_reflection() ? 1 : std::min(named.to_port, named.from_port);
  const int high = std::max({named.to_port, named.from_port, 2});
  if (parameter && !named.is_reflection()) return {named, {low, low}, {high, high}};
  return {{high, low}, {low, high}, {low, low}, {high, high}};
}

namespace stirring {

void check_chamber(const Run& run, const ChamberSetup& setup) {
  if (!(setup.volume_m3 > 0) || std::isinf(setup.volume_m3)) {
    throw UsageError("the cavity's size is required: give --dimensions AxBxC or --volume V");
  }
  for (const double efficiency : setup.efficiency) {
    if (!(efficiency > 0 && efficiency <= 1)) throw UsageError("--efficiency must be above 0 and at most 1, or 100%");
  }
  const RunHeader& header = run.header();
  if (header.domain == Domain::time) {
    throw InputError(header.name, "a time-domain export has no frequency-domain Q; `decay` and `acs` can use it");
  }
  if (run.positions() < 2) throw InputError(header.name, "statistics over positions need two or more, and it has one");
}

AntennaRoles::AntennaRoles(const Run& run, const ChamberSetup& setup) {
  check_chamber(run, setup);
  const std::vector<Parameter> useful = setup.useful_parameters();
  const auto measured = std::ranges::find_if(useful, [&](Parameter each) { return run.header().has(each); });
  const Parameter first_measured = measured == useful.end() ? useful.front() : *measured;
  chosen = setup.parameter.value_or(first_measured);
  run.require(chosen);
  transmission = first_measured.is_reflection() ? useful.front() : first_measured;
  reflections = {useful[useful.size() - 2], useful.back()};
  source = chosen.from_port == reflections[0].from_port ? 0 : 1;
}

std::string why_missing(const RunHeader& header, Parameter parameter) {
  const bool zero = std::ranges::find(header.all_zero, parameter) != header.all_zero.end();
  return zero ? parameter.name() + " is zero throughout, so it was not measured" : "the run has no " + parameter.name();
}

AntennaStatistics antenna_statistics(const Run& run, const ChamberSetup& setup, const std::vector<PointRange>& pools,
                                     const StatisticsRequest& request, Engine& engine) {
  AntennaStatistics statistics{AntennaRoles(run, setup), setup, run.header().axis, run.positions(),
                               run.header().has_phase};
  const auto gather = [&](Parameter parameter) -> std::optional<ParameterStatistics> {
    if (run.header().has(parameter)) {
      StatisticsRequest own = request;
      own.test_rayleigh = request.test_rayleigh && parameter == statistics.roles.chosen;
      return parameter_statistics(run, parameter, pools, own, engine);
    }
    if (parameter.is_reflection() && setup.assume_matched) return matched_reflection(run.points(), pools.size());
    return std::nullopt;
  };
  statistics.transmission = gather(statistics.roles.transmission);
  statistics.reflections = {gather(statistics.roles.reflections[0]), gather(statistics.roles.reflections[1])};
  return statistics;
}

std::optional<Parameter> parameter_with_signal(const AntennaStatistics& statistics) {
  if (!statistics.chosen().is_only_noise()) return std::nullopt;
  for (std::size_t antenna = 0; antenna < 2; ++antenna) {
    const std::optional<ParameterStatistics>& reflection = statistics.reflections[antenna];
    if (reflection && reflection->is_mostly_signal()) return statistics.roles.reflections[antenna];
  }
  return std::nullopt;
}

void record_setup(const AntennaStatistics& statistics, Table& table) {
  const ChamberSetup& setup = statistics.setup;
  table.set("param", statistics.roles.chosen.name());
  table.set("volume_m3", setup.volume_m3);
  if (const auto& sides = setup.dimensions_m) table.set("dimensions_m", std::vector(sides->begin(), sides->end()));
  table.set("efficiency", std::vector(setup.efficiency.begin(), setup.efficiency.end()));
  table.set("assume_matched", setup.assume_matched);
}

}  // namespace stirring
}  // namespace cavistat
