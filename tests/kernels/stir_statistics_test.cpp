#include "cavistat/kernels/jobs/stir_statistics.hpp"

#include <hwy/targets.h>

#include <random>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "tests/oracles/sweep_moments.hpp"
#include "tests/support/backends.hpp"

namespace cavistat::kernels::stir_statistics_test {
namespace {

using Complex = std::complex<double>;
using Samples = std::vector<std::complex<float>>;

constexpr std::size_t sweep_points = 700;

Samples random_samples(std::size_t positions) {
  std::mt19937 generator(positions);
  std::normal_distribution<float> normal(0, 0.01F);
  Samples samples(positions * sweep_points);
  for (auto& sample : samples) sample = {normal(generator) + 0.02F, normal(generator) - 0.01F};
  return samples;
}

/// Bands that overlap, and that end inside a vector, a tile and a stretch.
StirStatisticsJob job_for(const Samples& samples, RayleighSamples rayleigh) {
  const std::vector<StirBand> bands{{3, 1, 1}, {0, 33, 2}, {20, 64, 1}, {151, 549, 1}, {690, 10, 3}};
  return {samples.data(), samples.size() / sweep_points, sweep_points, bands, true, rayleigh};
}

std::vector<PairSums> expected_pairs(const oracle::SweepArray& sweeps, const StirBand& band) {
  const std::size_t positions = sweeps.positions();
  std::vector<std::vector<Complex>> fields;
  std::vector<std::vector<Complex>> powers;
  for (std::size_t point = band.first; point < band.first + band.count; ++point) {
    std::vector<Complex>& field = fields.emplace_back(oracle::samples_at(sweeps, point));
    std::vector<Complex>& power = powers.emplace_back();
    for (const Complex sample : field) power.emplace_back(std::norm(sample));
    const Complex mean = oracle::mean_of(field);
    const Complex mean_power = oracle::mean_of(power);
    for (Complex& each : field) each -= mean;
    for (Complex& each : power) each -= mean_power;
    field.push_back(mean);
    power.emplace_back(0);
  }
  std::vector<PairSums> sums(positions + 1);
  for (std::size_t earlier = 0; earlier < positions; ++earlier) {
    for (std::size_t later = earlier; later <= positions; ++later) {
      PairSums& sum = sums[later == positions ? positions : later - earlier];
      Complex product = 0;
      for (const auto& field : fields) product += field[later] * std::conj(field[earlier]);
      for (const auto& power : powers) sum.power_product += power[later].real() * power[earlier].real();
      sum.product_real += product.real();
      sum.product_imaginary += product.imag();
      sum.squared_product += std::norm(product);
    }
  }
  return sums;
}

class StirStatisticsTest : public test::BackendTest {};

TEST_P(StirStatisticsTest, MomentsAndRayleighStatisticsMatchTheirDefinitions) {
  for (const RayleighSamples rayleigh : {RayleighSamples::measured, RayleighSamples::stirred}) {
    Samples samples = random_samples(19);
    std::copy_n(samples.begin(), 100, samples.begin() + 6 * sweep_points);  // ties
    StirStatisticsJob job = job_for(samples, rayleigh);
    job.sum_pairs = false;
    const StirStatisticsResult result = backend().stir_statistics(job);
    ASSERT_EQ(result.points.size(), 657);
    EXPECT_TRUE(result.pairs.empty());

    auto point = result.points.begin();
    for (const StirBand& band : job.bands) {
      for (std::size_t i = 0; i < band.count; ++i, ++point) {
        const std::vector<Complex> all = oracle::samples_at({samples, sweep_points}, band.first + i);
        ASSERT_LT(std::abs(Complex(point->mean_real, point->mean_imaginary) - oracle::mean_of(all)), 1e-16);
        ASSERT_NEAR(point->variance / oracle::sample_variance(all), 18.0 / 19, 1e-13);
        std::vector<Complex> tested;
        for (std::size_t n = 0; n + band.test_step <= all.size(); n += band.test_step) tested.push_back(all[n]);
        if (rayleigh == RayleighSamples::stirred) tested = oracle::contrasts(tested);
        ASSERT_NEAR(point->anderson_darling, oracle::rayleigh_anderson_darling(tested), 2e-5);
      }
    }
  }
}

TEST_P(StirStatisticsTest, PairSumsMatchTheirDefinitionsInChunks) {
  limit_device_memory(800'000);
  for (const std::size_t positions : {2, 7, 8, 17}) {
    const Samples samples = random_samples(positions);
    const StirStatisticsJob job = job_for(samples, RayleighSamples::none);
    const StirStatisticsResult result = backend().stir_statistics(job);
    ASSERT_EQ(result.pairs.size(), job.bands.size() * (positions + 1));
    auto pair = result.pairs.begin();
    for (const StirBand& band : job.bands) {
      const std::vector<PairSums> expected = expected_pairs({samples, sweep_points}, band);
      for (const PairSums& sums : expected) {
        constexpr double rounding = 4e-6;
        ASSERT_NEAR(pair->product_real, sums.product_real, rounding * expected[0].product_real);
        ASSERT_NEAR(pair->product_imaginary, sums.product_imaginary, rounding * expected[0].product_real);
        ASSERT_NEAR(pair->squared_product, sums.squared_product,
                    rounding * std::max(sums.squared_product, expected[0].squared_product));
        ASSERT_NEAR(pair->power_product, sums.power_product, rounding * expected[0].power_product);
        ++pair;
      }
    }
  }
}

/// One position's deviations along a band.
std::vector<Complex> deviations(const oracle::SweepArray& sweeps, const StirBand& band, std::size_t position,
                                LagSamples kind) {
  std::vector<Complex> result;
  for (std::size_t point = band.first; point < band.first + band.count; ++point) {
    std::vector<Complex> column = oracle::samples_at(sweeps, point);
    for (Complex& each : column) each = kind == LagSamples::power ? std::norm(each) : each;
    result.push_back(column[position] - oracle::mean_of(column));
  }
  return result;
}

TEST_P(StirStatisticsTest, LagSumsMatchTheirDefinitionsInChunks) {
  limit_device_memory(400'000);
  const Samples samples = random_samples(5);
  const oracle::SweepArray sweeps{samples, sweep_points};
  for (const LagSamples kind : {LagSamples::field, LagSamples::power}) {
    StirStatisticsJob job = job_for(samples, RayleighSamples::none);
    job.sum_pairs = false;
    job.lags = kind;
    const StirLags lags = backend().stir_statistics(job).lags;
    ASSERT_EQ(lags.sums.size(), 5 * (0 + 9 + 11 + 17 + 5));
    ASSERT_EQ(lags.powers.size(), 25);
    auto sums = lags.sums.begin();
    for (std::size_t item = 0; item < lags.powers.size(); ++item) {
      const StirBand& band = job.bands[item / 5];
      double power = 0;
      for (const Complex each : deviations(sweeps, band, item % 5, LagSamples::power)) power += each.real();
      ASSERT_NEAR(lags.powers[item], power, 1e-8);
      const std::vector<Complex> values = deviations(sweeps, band, item % 5, kind);
      for (const std::size_t lag : {1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384}) {
        if (4 * lag > 3 * band.count) break;
        Complex product = 0;
        double square = 0;
        for (std::size_t point = lag; point < band.count; ++point) {
          product += values[point] * std::conj(values[point - lag]);
          square += (std::norm(values[point]) + std::norm(values[point - lag])) / 2;
        }
        ASSERT_LT(std::abs(Complex(sums->product_real, sums->product_imaginary) - product), 4e-6 * square);
        ASSERT_NEAR(sums->square, square, 4e-6 * square);
        ++sums;
      }
    }
  }
}

TEST_P(StirStatisticsTest, ZerosAndUnstirredSamplesGiveFiniteResults) {
  Samples samples(12, {0.3F, -0.7F});  // 4 positions of 3 points
  for (std::size_t n = 0; n < 4; ++n) samples[3 * n + 1] = 0;
  samples[2] = 0;
  const StirStatisticsResult result =
      backend().stir_statistics({samples.data(), 4, 3, {{0, 3, 1}}, true, RayleighSamples::measured});
  EXPECT_EQ(result.points[0].variance, 0);
  EXPECT_EQ(result.points[1].anderson_darling, 0);
  EXPECT_GT(result.points[2].anderson_darling, 5);
  EXPECT_LT(result.points[2].anderson_darling, 10);
}

ON_EVERY_BACKEND(StirStatisticsTest);

TEST(StirStatistics, EveryInstructionSetGivesTheSameResult) {
  const Samples samples = random_samples(20);
  const StirStatisticsJob job = job_for(samples, RayleighSamples::stirred);
  const StirStatisticsResult best = cpu::CpuBackend(1).stir_statistics(job);
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const StirStatisticsResult result = cpu::CpuBackend(1).stir_statistics(job);
    hwy::SetSupportedTargetsForTest(0);
    for (std::size_t i = 0; i < best.points.size(); ++i) {
      ASSERT_NEAR(result.points[i].anderson_darling, best.points[i].anderson_darling, 2e-5) << hwy::TargetName(target);
    }
    for (std::size_t i = 0; i < best.pairs.size(); ++i) {
      const double band_power = best.pairs[i - i % 21].product_real;
      ASSERT_NEAR(result.pairs[i].product_real, best.pairs[i].product_real, 4e-6 * band_power);
    }
  }
}

TEST(StirStatistics, ThreadsDoNotChangeTheResult) {
  const Samples samples = random_samples(20);
  const StirStatisticsJob job = job_for(samples, RayleighSamples::stirred);
  const StirStatisticsResult one = cpu::CpuBackend(1).stir_statistics(job);
  const StirStatisticsResult three = cpu::CpuBackend(3).stir_statistics(job);
  for (std::size_t i = 0; i < one.points.size(); ++i) {
    ASSERT_EQ(one.points[i].anderson_darling, three.points[i].anderson_darling);
  }
  for (std::size_t i = 0; i < one.pairs.size(); ++i) ASSERT_EQ(one.pairs[i].product_real, three.pairs[i].product_real);
}

}  // namespace
}  // namespace cavistat::kernels::stir_statistics_test
