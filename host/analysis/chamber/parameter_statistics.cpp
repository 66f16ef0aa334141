#include "cavistat/analysis/chamber/parameter_statistics.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/kernels/math/stir_sample.hpp"

namespace cavistat::stirring {
namespace {

using kernels::LagSamples;
using kernels::RayleighSamples;
using kernels::StirStatisticsJob;
using kernels::StirStatisticsResult;

/// Consecutive pools that fit in memory together, and the points that they span.
struct Batch {
  std::span<const PointRange> pools;
  PointRange span;
};

Batch next_batch(std::span<const PointRange> pools, std::size_t most_points) {
  constexpr std::size_t least_cost = 32;  // of a pool, in points: its padding and its pair sums
  Batch batch{pools.first(1), pools.front()};
  std::size_t cost = batch.span.count + least_cost;
  for (const PointRange& pool : pools.subspan(1)) {
    const std::size_t first = std::min(batch.span.first, pool.first);
    const PointRange wider{first, std::max(batch.span.end(), pool.end()) - first};
    cost += pool.count + least_cost;
    if (std::max(cost, wider.count) > most_points) break;
    batch = {pools.first(batch.pools.size() + 1), wider};
  }
  return batch;
}

/// Appends the model of the positions, and the correlation between frequencies, for each band.
void add_models(ParameterStatistics& statistics, const RunHeader& header, Parameter parameter, const Batch& batch,
                const StirStatisticsJob& job, const StirStatisticsResult& result, bool assume_independent) {
  const std::vector<std::size_t> starts = job.lag_starts();
  auto next = result.points.begin();
  for (std::size_t band = 0; band < job.bands.size(); ++band) {
    const PointRange& pool = batch.pools[band];
    const auto pairs = std::span(result.pairs).subspan(band * (job.positions + 1), job.positions + 1);
    if (header.has_phase) {
      statistics.models.push_back(model_positions(pairs, pool.count, assume_independent));
    } else {
      std::vector<double> mean_powers(pool.count);
      for (double& power : mean_powers) {
        power = next->mean_real * next->mean_real + next->variance;
        ++next;
      }
      const auto position_powers = std::span(result.lags.powers).subspan(band * job.positions, job.positions);
      statistics.models.push_back(model_magnitudes(pairs, position_powers, mean_powers, assume_independent));
    }
    // The power of a reflection mostly follows the beat with its unstirred part, and not the stirred field's own power.
    const bool telling = header.has_phase || !parameter.is_reflection();
    const auto sums = std::span(result.lags.sums).subspan(starts[band], starts[band + 1] - starts[band]);
    statistics.correlations.push_back(
        telling ? correlate_frequencies(sums, job.lags, std::span(header.axis).subspan(pool.first, pool.count))
                : FrequencyCorrelation{});
  }
}

/// Repeats the Rayleigh test on fewer positions where the latest models show them to be correlated.
void thin_rayleigh_test(const ParameterStatistics& statistics, StirStatisticsJob& job, StirStatisticsResult& result,
                        Engine& engine) {
  const auto models = std::span(statistics.models).last(job.bands.size());
  bool thinned = false;
  for (std::size_t band = 0; band < job.bands.size(); ++band) {
    job.bands[band].test_step = models[band].independent_step;
    thinned = thinned || job.bands[band].test_step > 1;
  }
  if (!thinned) return;
  job.sum_pairs = false;
  job.lags = LagSamples::none;
  result = engine.backend().stir_statistics(job);
}

RayleighSamples rayleigh_samples(const RunHeader& header, Parameter parameter) {
  if (!parameter.is_reflection()) return RayleighSamples::measured;
  return header.has_phase ? RayleighSamples::stirred : RayleighSamples::none;
}

void add_batch(ParameterStatistics& statistics, const Run& run, Parameter parameter, const Batch& batch,
               const StatisticsRequest& request, Engine& engine) {
  const RunHeader& header = run.header();
  const Band samples = run.band(parameter, batch.span.first, batch.span.count);
  const RayleighSamples rayleigh = request.test_rayleigh ? rayleigh_samples(header, parameter) : RayleighSamples::none;
  StirStatisticsJob job{samples.samples, samples.positions, samples.stride, {}, request.model_positions, rayleigh};
  if (request.model_positions) job.lags = header.has_phase ? LagSamples::field : LagSamples::power;
  for (const PointRange& pool : batch.pools) job.bands.push_back({pool.first - batch.span.first, pool.count});
  StirStatisticsResult result = engine.backend().stir_statistics(job);
  if (request.model_positions)
    add_models(statistics, header, parameter, batch, job, result, request.assume_independent);
  if (rayleigh != RayleighSamples::none) thin_rayleigh_test(statistics, job, result, engine);

  auto next = result.points.begin();
  for (std::size_t band = 0; band < job.bands.size(); ++band) {
    const PointRange& pool = batch.pools[band];
    const std::size_t tested =
        kernels::tested_samples(job.positions, job.bands[band].test_step, rayleigh == RayleighSamples::stirred);
    for (std::size_t point = pool.first; point < pool.end(); ++point, ++next) {
      statistics.unstirred_power[point] = std::norm(std::complex(next->mean_real, next->mean_imaginary));
      statistics.scatter[point] = next->variance;
      statistics.rayleigh_probability[point] = rayleigh_probability(next->anderson_darling, tested);
    }
    if (!request.test_rayleigh) continue;
    const double frequencies = statistics.models[statistics.verdicts.size()].independent_frequencies;
    statistics.verdicts.push_back(
        rayleigh_verdict(std::span(statistics.rayleigh_probability).subspan(pool.first, pool.count), frequencies));
  }
}

/// The readers refuse such values, but a run can also come from memory.
void require_finite(const ParameterStatistics& statistics, const RunHeader& header, Parameter parameter) {
  for (std::size_t point = 0; point < header.axis.size(); ++point) {
    if (std::isfinite(statistics.scatter[point])) continue;
    throw InputError(header.name, parameter.name() + " is NaN or infinite at " +
                                      format_quantity(header.axis[point], Unit::hertz, 9));
  }
}

}  // namespace

bool ParameterStatistics::is_only_noise() const {
  return 10 * std::ranges::count_if(correlations, &FrequencyCorrelation::uncorrelated) > 9 * std::ssize(correlations);
}

bool ParameterStatistics::is_mostly_signal() const {
  const auto correlated = [](const FrequencyCorrelation& each) { return each.neighbours > 0.5; };
  return 2 * std::ranges::count_if(correlations, correlated) > std::ssize(correlations);
}

ParameterStatistics parameter_statistics(const Run& run, Parameter parameter, const std::vector<PointRange>& pools,
                                         const StatisticsRequest& request, Engine& engine) {
  ParameterStatistics statistics = matched_reflection(run.points(), 0);
  for (std::size_t done = 0; done < pools.size();) {
    const Batch batch = next_batch(std::span(pools).subspan(done), run.points_per_band());
    add_batch(statistics, run, parameter, batch, request, engine);
    done += batch.pools.size();
    engine.report_progress("statistics of " + parameter.name(), done, pools.size());
  }
  require_finite(statistics, run.header(), parameter);
  return statistics;
}

ParameterStatistics matched_reflection(std::size_t points, std::size_t pools) {
  const std::vector<double> zeros(points);
  return {zeros, zeros, zeros, std::vector<PositionModel>(pools), {}, std::vector<FrequencyCorrelation>(pools)};
}

}  // namespace cavistat::stirring
