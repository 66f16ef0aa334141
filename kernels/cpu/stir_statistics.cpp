// 1. Each tile of points gets its moments and its Rayleigh test, with one point in each SIMD lane.
// 2. On the way, its deviations go into planes, from which each band's pair sums are dot products.
#include "cavistat/kernels/jobs/stir_statistics.hpp"

#include <algorithm>
#include <array>
#include <memory>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/cpu/parallel.hpp"
#include "cavistat/kernels/cpu/stir_lags.hpp"
#include "cavistat/kernels/cpu/stir_planes.hpp"
#include "cavistat/kernels/math/stir_sample.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cavistat/kernels/cpu/stir_statistics.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using PlaneTag = hn::CappedTag<float, stir_tile_points>;
template <class T>
using TileRow = std::array<T, stir_tile_points>;

/// Leaves the tile's deviations in `planes`, with the mean as one more position.
void tile_moments(const StirStatisticsJob& job, const StirTile& tile, const StirPlanes& planes,
                  PointStatistics* points) {
  TileRow<double> real_mean{};
  TileRow<double> imaginary_mean{};
  TileRow<double> mean_power{};
  for (std::size_t n = 0; n < job.positions; ++n) {
    TileRow<std::complex<float>> samples{};
    std::copy_n(job.samples + n * job.stride + tile.first, tile.count, samples.begin());
    const StirRow row = planes.row(n);
    for (std::size_t i = 0; i < stir_tile_points; ++i) {
      const double real = row.real[i] = samples[i].real();
      const double imaginary = row.imaginary[i] = samples[i].imag();
      real_mean[i] += real;
      imaginary_mean[i] += imaginary;
      mean_power[i] += real * real + imaginary * imaginary;
    }
  }
  const auto positions = static_cast<double>(job.positions);
  const StirRow mean = planes.row(job.positions);
  for (std::size_t i = 0; i < stir_tile_points; ++i) {
    mean.real[i] = static_cast<float>(real_mean[i] /= positions);
    mean.imaginary[i] = static_cast<float>(imaginary_mean[i] /= positions);
    mean.power[i] = 0;
    mean_power[i] /= positions;
  }
  TileRow<double> squares{};
  for (std::size_t n = 0; n < job.positions; ++n) {
    const StirRow row = planes.row(n);
    for (std::size_t i = 0; i < stir_tile_points; ++i) {
      const double real = row.real[i];
      const double imaginary = row.imaginary[i];
      const double real_deviation = real - real_mean[i];
      const double imaginary_deviation = imaginary - imaginary_mean[i];
      squares[i] += real_deviation * real_deviation + imaginary_deviation * imaginary_deviation;
      row.real[i] = static_cast<float>(real_deviation);
      row.imaginary[i] = static_cast<float>(imaginary_deviation);
      row.power[i] = static_cast<float>(real * real + imaginary * imaginary - mean_power[i]);
    }
  }
  for (std::size_t i = 0; i < tile.count; ++i) points[i] = {real_mean[i], imaginary_mean[i], squares[i] / positions, 0};
}

/// Writes a row of `powers` for each tested sample.
void tested_powers(const StirStatisticsJob& job, const StirTile& tile, const StirPlanes& planes, float* powers) {
  const std::size_t step = job.bands[tile.band].test_step;
  TileRow<float> real_sum{};
  TileRow<float> imaginary_sum{};
  for (std::size_t taken = 0; taken < job.positions / step; ++taken) {
    if (job.rayleigh == RayleighSamples::measured) {
      const std::complex<float>* samples = job.samples + taken * step * job.stride + tile.first;
      for (std::size_t i = 0; i < tile.count; ++i) powers[taken * stir_tile_points + i] = std::norm(samples[i]);
      continue;
    }
    const StirRow row = planes.row(taken * step);
    for (std::size_t i = 0; i < stir_tile_points && taken > 0; ++i) {
      powers[(taken - 1) * stir_tile_points + i] =
          residual_power(row.real[i], row.imaginary[i], real_sum[i], imaginary_sum[i], static_cast<float>(taken));
    }
    for (std::size_t i = 0; i < stir_tile_points; ++i) {
      real_sum[i] += row.real[i];
      imaginary_sum[i] += row.imaginary[i];
    }
  }
}

/// Of one vector of columns of `powers`. Ranks are counted, since lanes cannot be sorted one by one.
hn::Vec<PlaneTag> anderson_darling(const float* powers, std::size_t count) {
  const PlaneTag floats;
  const auto power = [&](std::size_t sample) { return hn::LoadU(floats, powers + sample * stir_tile_points); };
  const auto zero = hn::Zero(floats);
  const auto two = hn::Set(floats, 2);
  const auto samples = hn::Set(floats, static_cast<float>(count));
  auto total = zero;
  for (std::size_t sample = 0; sample < count; ++sample) total = hn::Add(total, power(sample));
  const auto mean = hn::IfThenElse(hn::Gt(total, zero), hn::Div(total, samples), two);

  auto sum = zero;
  for (std::size_t sample = 0; sample < count; ++sample) {
    const auto own = power(sample);
    auto odd_rank = hn::Set(floats, 1);  // 2 i - 1 for the i-th smallest; of equals, the earlier comes first
    for (std::size_t other = 0; other < sample; ++other) {
      odd_rank = hn::Add(odd_rank, hn::IfThenElseZero(hn::Le(power(other), own), two));
    }
    for (std::size_t other = sample + 1; other < count; ++other) {
      odd_rank = hn::Add(odd_rank, hn::IfThenElseZero(hn::Lt(power(other), own), two));
    }
    const auto relative = hn::Max(hn::Div(own, mean), hn::Set(floats, least_relative_power));
    const auto log_below = hn::Log(floats, hn::Neg(hn::Expm1(floats, hn::Neg(relative))));
    const auto share = hn::Div(odd_rank, samples);
    const auto term = hn::NegMulAdd(share, log_below, hn::MulSub(hn::Sub(two, share), relative, hn::Set(floats, 1)));
    sum = hn::Add(sum, term);
  }
  return hn::IfThenElseZero(hn::Gt(total, zero), sum);
}

/// `powers` is scratch memory of positions x stir_tile_points.
void tile_statistics(const StirStatisticsJob& job, const StirTile& tile, const StirPlanes& planes, float* powers,
                     PointStatistics* points) {
  tile_moments(job, tile, planes, points);
  if (job.rayleigh == RayleighSamples::none) return;
  tested_powers(job, tile, planes, powers);
  const std::size_t count =
      tested_samples(job.positions, job.bands[tile.band].test_step, job.rayleigh == RayleighSamples::stirred);
  TileRow<float> statistics{};
  for (std::size_t i = 0; i < tile.count; i += hn::Lanes(PlaneTag())) {
    hn::StoreU(anderson_darling(powers + i, count), PlaneTag(), statistics.data() + i);
  }
  for (std::size_t i = 0; i < tile.count; ++i) points[i].anderson_darling = statistics[i];
}

/// Adds one stretch of a pair's dot products to `sums`, leaving out `squared_product`.
void add_products(const StirRow& later, const StirRow& earlier, std::size_t first, std::size_t end, PairSums& sums) {
  const PlaneTag floats;
  auto real_real = hn::Zero(floats);
  auto imaginary_imaginary = real_real;
  auto imaginary_real = real_real;
  auto real_imaginary = real_real;
  auto power_power = real_real;
  for (std::size_t i = first; i < end; i += hn::Lanes(floats)) {
    const auto later_real = hn::LoadU(floats, later.real + i);
    const auto later_imaginary = hn::LoadU(floats, later.imaginary + i);
    const auto earlier_real = hn::LoadU(floats, earlier.real + i);
    const auto earlier_imaginary = hn::LoadU(floats, earlier.imaginary + i);
    real_real = hn::MulAdd(later_real, earlier_real, real_real);
    imaginary_imaginary = hn::MulAdd(later_imaginary, earlier_imaginary, imaginary_imaginary);
    imaginary_real = hn::MulAdd(later_imaginary, earlier_real, imaginary_real);
    real_imaginary = hn::MulAdd(later_real, earlier_imaginary, real_imaginary);
    power_power = hn::MulAdd(hn::LoadU(floats, later.power + i), hn::LoadU(floats, earlier.power + i), power_power);
  }
  sums.product_real += hn::GetLane(hn::SumOfLanes(floats, hn::Add(real_real, imaginary_imaginary)));
  sums.product_imaginary += hn::GetLane(hn::SumOfLanes(floats, hn::Sub(imaginary_real, real_imaginary)));
  sums.power_product += hn::GetLane(hn::SumOfLanes(floats, power_power));
}

/// Fills `sums` for up to stir_lags_at_once lags from `first_lag`. They share each stretch of a row while it is cached.
void sum_pairs(const StirPlanes& planes, std::size_t positions, std::size_t first_lag, PairSums* sums) {
  constexpr std::size_t stretch = 16 * stir_tile_points;
  const std::size_t end_lag = std::min(first_lag + stir_lags_at_once, positions + 1);
  for (std::size_t n = 0; n < positions; ++n) {
    std::array<PairSums, stir_lags_at_once> pairs{};
    for (std::size_t first = 0; first < planes.width; first += stretch) {
      for (std::size_t lag = first_lag; lag < end_lag; ++lag) {
        if (lag < positions && n + lag >= positions) continue;
        add_products(planes.row(std::min(n + lag, positions)), planes.row(n), first,
                     std::min(first + stretch, planes.width), pairs[lag - first_lag]);
      }
    }
    for (std::size_t lag = first_lag; lag < end_lag; ++lag) {
      const PairSums& pair = pairs[lag - first_lag];
      sums[lag].product_real += pair.product_real;
      sums[lag].product_imaginary += pair.product_imaginary;
      sums[lag].squared_product += std::norm(std::complex(pair.product_real, pair.product_imaginary));
      sums[lag].power_product += pair.power_product;
    }
  }
}

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cavistat::kernels::cpu {

HWY_EXPORT(tile_statistics);
HWY_EXPORT(sum_pairs);

StirStatisticsResult CpuBackend::stir_statistics(const StirStatisticsJob& job) {
  const StirWorkspace workspace(job);
  StirStatisticsResult result;
  result.points.resize(job.points());
  for_each_item(workspace.tiles().size(), threads_, nullptr, [&] {
    return [&, powers = std::vector<float>(job.positions * stir_tile_points)](std::size_t item) mutable {
      const StirTile& tile = workspace.tiles()[item];
      const StirPlanes planes = workspace.planes(tile.band).from(tile.first - job.bands[tile.band].first);
      HWY_DYNAMIC_DISPATCH(tile_statistics)(job, tile, planes, powers.data(), &result.points[tile.result_index]);
    };
  });
  result.lags = stir_lags(job, workspace, threads_);
  if (!job.sum_pairs) return result;

  const std::size_t lags = job.positions + 1;
  const std::size_t groups = (lags + stir_lags_at_once - 1) / stir_lags_at_once;
  result.pairs.resize(job.bands.size() * lags);
  for_each_item(job.bands.size() * groups, threads_, nullptr, [&] {
    return [&](std::size_t item) {
      const std::size_t band = item / groups;
      PairSums* sums = &result.pairs[band * lags];
      HWY_DYNAMIC_DISPATCH(sum_pairs)(workspace.planes(band), job.positions, item % groups * stir_lags_at_once, sums);
    };
  });
  return result;
}

}  // namespace cavistat::kernels::cpu
#endif
