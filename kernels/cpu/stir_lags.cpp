// One position of one band at a time, so that its deviations stay in the cache for all the lags.
#include "cavistat/kernels/cpu/stir_lags.hpp"

#include <algorithm>

#include "cavistat/kernels/cpu/parallel.hpp"
#include "cavistat/kernels/math/stir_sample.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cavistat/kernels/cpu/stir_lags.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Sums in single precision are kept this short.
constexpr std::size_t lag_stretch = 1024;

/// The sum of (real, imaginary)[i + lag] conj((real, imaginary)[i]) over `count` points from `first`.
template <bool has_imaginary>
std::complex<double> lagged_product(const float* real, const float* imaginary, std::size_t lag, std::size_t first,
                                    std::size_t count) {
  const hn::ScalableTag<float> floats;
  const std::size_t width = hn::Lanes(floats);
  const std::size_t end = first + count;
  std::complex<double> sum;
  std::size_t i = first;
  while (i + width <= end) {
    auto real_real = hn::Zero(floats);
    auto imaginary_imaginary = real_real;
    auto imaginary_real = real_real;
    auto real_imaginary = real_real;
    for (const std::size_t stop = std::min(end, i + lag_stretch); i + width <= stop; i += width) {
      const auto lower_real = hn::LoadU(floats, real + i);
      const auto upper_real = hn::LoadU(floats, real + i + lag);
      real_real = hn::MulAdd(upper_real, lower_real, real_real);
      if constexpr (has_imaginary) {
        const auto lower_imaginary = hn::LoadU(floats, imaginary + i);
        const auto upper_imaginary = hn::LoadU(floats, imaginary + i + lag);
        imaginary_imaginary = hn::MulAdd(upper_imaginary, lower_imaginary, imaginary_imaginary);
        imaginary_real = hn::MulAdd(upper_imaginary, lower_real, imaginary_real);
        real_imaginary = hn::MulAdd(upper_real, lower_imaginary, real_imaginary);
      }
    }
    sum += std::complex<double>(hn::GetLane(hn::SumOfLanes(floats, hn::Add(real_real, imaginary_imaginary))),
                                hn::GetLane(hn::SumOfLanes(floats, hn::Sub(imaginary_real, real_imaginary))));
  }
  for (; i < end; ++i) {
    const auto at = [&](std::size_t point) { return std::complex(real[point], has_imaginary ? imaginary[point] : 0); };
    sum += at(i + lag) * std::conj(at(i));
  }
  return sum;
}

template <bool has_imaginary>
void sum_lags_of(const float* real, const float* imaginary, std::size_t points, LagSums* sums) {
  const auto squares = [&](std::size_t first, std::size_t count) {
    return lagged_product<has_imaginary>(real, imaginary, 0, first, count).real();
  };
  // Each longer lag leaves out some more points at either end.
  double square = squares(0, points);
  for (std::size_t index = 0, shorter = 0; index < frequency_lags(points); shorter = frequency_lag(index++)) {
    const std::size_t lag = frequency_lag(index);
    square -= (squares(shorter, lag - shorter) + squares(points - lag, lag - shorter)) / 2;
    const std::complex<double> product = lagged_product<has_imaginary>(real, imaginary, lag, 0, points - lag);
    sums[index] = {product.real(), product.imag(), square};
  }
}

/// Gives the sum of the power deviations.
double sum_lags(const StirRow& row, std::size_t points, LagSamples samples, LagSums* sums) {
  if (samples == LagSamples::field) {
    sum_lags_of<true>(row.real, row.imaginary, points, sums);
  } else {
    sum_lags_of<false>(row.power, nullptr, points, sums);
  }
  double power = 0;
#pragma omp simd reduction(+ : power)
  for (std::size_t i = 0; i < points; ++i) power += row.power[i];
  return power;
}

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cavistat::kernels::cpu {

HWY_EXPORT(sum_lags);

StirLags stir_lags(const StirStatisticsJob& job, const StirWorkspace& workspace, int threads) {
  StirLags result;
  if (job.lags == LagSamples::none) return result;
  const std::vector<std::size_t> starts = job.lag_starts();
  result.sums.resize(starts.back());
  result.powers.resize(job.bands.size() * job.positions);
  for_each_item(result.powers.size(), threads, nullptr, [&] {
    return [&](std::size_t item) {
      const std::size_t band = item / job.positions;
      const std::size_t position = item % job.positions;
      const std::size_t points = job.bands[band].count;
      LagSums* sums = result.sums.data() + starts[band] + position * frequency_lags(points);
      const StirRow row = workspace.planes(band).row(position);
      result.powers[item] = HWY_DYNAMIC_DISPATCH(sum_lags)(row, points, job.lags, sums);
    };
  });
  return result;
}

}  // namespace cavistat::kernels::cpu
#endif
