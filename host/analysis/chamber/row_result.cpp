#include "cavistat/analysis/chamber/row_result.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/diffuse_range.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/decay_time.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::stirring {
namespace {

/// The correlation that neighbouring frequencies should have. Without a sound decay time, the parameters of one cavity
/// still vouch for each other.
double expected_of_neighbours(const AntennaStatistics& statistics, std::size_t pool, const Curve::Point& decay_time) {
  if (decay_time.status == "ok") {
    return 1 / std::hypot(1, 2 * physics::pi * decay_time.value * statistics.chosen().correlations[pool].step_hz);
  }
  double best = no_value;
  for (const auto* each : {&statistics.transmission, &statistics.reflections[0], &statistics.reflections[1]}) {
    if (*each) best = std::fmax(best, (*each)->correlations[pool].neighbours);
  }
  return best;
}

/// An efficiency just above 1 must be beyond chance, and a gross one only beyond its uncertainty.
constexpr double within_calibration = 1.02;
constexpr double gross_efficiency = 1.1;

bool has_efficiency_above_one(const Figures& figures, double bound, double sigmas) {
  const auto too_high = [&](const Estimate& each) { return each.value > bound + sigmas * each.u; };
  return std::ranges::any_of(figures.radiation_efficiency, too_high) || too_high(figures.mean_efficiency);
}

/// `test` takes a RowResult.
template <class Test>
auto of_result(const std::vector<RowResult>& results, Test test) {
  return [&results, test](std::size_t row) { return test(results[row]); };
}

}  // namespace

std::vector<PoolFindings> examine_pools(const AntennaStatistics& statistics, const std::vector<PointRange>& pools,
                                        const Curve& decay_time_s) {
  std::vector<PoolFindings> all(pools.size());
  for (std::size_t pool = 0; pool < pools.size(); ++pool) {
    const double middle_hz = pools[pool].mean([&](std::size_t point) { return statistics.frequencies_hz[point]; });
    const Curve::Point decay_time = decay_time_s.at(middle_hz);
    const double expected = expected_of_neighbours(statistics, pool, decay_time);
    const auto noisy = [&](const std::optional<ParameterStatistics>& parameter) {
      return parameter && parameter->correlations[pool].shows_noise(expected);
    };
    PoolFindings& findings = all[pool];
    findings.noisy = {noisy(statistics.transmission),
                      {noisy(statistics.reflections[0]), noisy(statistics.reflections[1])}};
    findings.noise_or_coarse_step = statistics.chosen().correlations[pool].uncorrelated && decay_time.status != "ok" &&
                                    !findings.noisy.includes_chosen(statistics.roles);

    const Estimate known{decay_time.value, std::isnan(decay_time.u) ? 0 : decay_time.u};
    const Figures figures = row_figures(statistics, {middle_hz, 0, pools[pool], pool}, known, findings.noisy);
    findings.efficiency_above_one = has_efficiency_above_one(figures, within_calibration, 3) ||
                                    has_efficiency_above_one(figures, gross_efficiency, 1);
    findings.implied_decay_time_s = physics::decay_time_s_from_q(middle_hz, figures.implied_q.value);
  }
  return all;
}

std::vector<std::string> row_statuses(const std::vector<RowResult>& results, const std::vector<PoolFindings>& pools,
                                      const AntennaStatistics& statistics, Table& table) {
  constexpr double most_power_shortfall = 0.1;
  using Result = const RowResult&;
  const ParameterStatistics& chosen = statistics.chosen();
  const std::string name = statistics.roles.chosen.name();
  const DiffuseRange range(statistics.setup.volume_m3, statistics.setup.dimensions_m);
  const auto pool = [&](Result each) -> const PoolFindings& { return pools[each.row->pool]; };
  const auto frequency_hz = of_result(results, [](Result each) { return each.row->frequency_hz; });
  const auto decay_time_s = of_result(results, [](Result each) { return each.figures.decay_time_s.value; });
  const auto overlap = of_result(results, [&](Result each) {
    const double own_s = each.figures.decay_time_s.value;
    const double q =
        physics::q_from_decay_time(each.row->frequency_hz, std::isnan(own_s) ? pool(each).implied_decay_time_s : own_s);
    return physics::modal_overlap(statistics.setup.volume_m3, each.row->frequency_hz, q);
  });
  const std::vector<RowDoubt> doubts{
      {"not_stirred", name + " is the same at every position",
       of_result(results,
                 [&](Result each) {
                   return each.row->points.mean([&](std::size_t point) { return chosen.scatter[point]; }) == 0;
                 })},
      {"reflection_above_one", "a reflection exceeds 1: check the calibration",
       of_result(results, [](Result each) { return each.figures.reflection_above_one; })},
      range.below_first_resonance(frequency_hz),
      {"noisy", "over a tenth of the stirred power of " + name + " is noise, which makes q read high",
       of_result(results, [&](Result each) { return pool(each).noisy.includes_chosen(statistics.roles); })},
      {"noise_or_coarse_step",
       name +
           " is uncorrelated from one frequency to the next: it is noise, or the step is coarse and --tau can say so",
       of_result(results, [&](Result each) { return pool(each).noise_or_coarse_step; })},
      {"q_too_low", "q is below that of black walls: check the connections, the calibration and --efficiency",
       of_result(results,
                 [&](Result each) { return pool(each).implied_decay_time_s < range.black_walls_decay_time_s(); })},
      range.beyond_black_walls(decay_time_s),
      range.beyond_metal_walls(frequency_hz, decay_time_s),
      {"efficiency_above_one", "an efficiency exceeds 1: check the volume, tau and the calibration",
       of_result(results,
                 [&](Result each) {
                   return pool(each).efficiency_above_one ||
                          has_efficiency_above_one(each.figures, within_calibration, 4);
                 })},
      // A row that merely has no decay time leaves empty what would rest on it.
      {"tau_", "the decay time is doubtful, and so is what follows from it: see tau_status",
       of_result(results,
                 [](Result each) {
                   const bool absent = std::isnan(each.figures.decay_time_s.value) &&
                                       (each.decay_status == "no_value" || each.decay_status == "outside_range");
                   return each.decay_status != "ok" && !absent;
                 }),
       of_result(results, [](Result each) { return each.decay_status; })},
      {"few_independent_positions", "even distant positions are correlated, so the stirred power reads low",
       of_result(results, [](Result each) { return each.model->power_shortfall > most_power_shortfall; })},
      range.few_modes(frequency_hz),
      range.heavy_loss(decay_time_s),
      DiffuseRange::under_moded(overlap),
      {"not_rayleigh", name + " is not Rayleigh distributed: look at k_factor and modal_overlap",
       of_result(results, [&](Result each) { return chosen.verdicts[each.row->pool].rejects_band(); })},
  };
  return statuses_of(results.size(), doubts, table);
}

}  // namespace cavistat::stirring
