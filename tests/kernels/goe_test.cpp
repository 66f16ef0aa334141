#include "cavistat/kernels/jobs/goe.hpp"

#include <gmock/gmock.h>

#include <numbers>
#include <numeric>

#include "tests/support/backends.hpp"
#include "tests/support/ensembles.hpp"

namespace cavistat::kernels::goe_test {
namespace {

class GoeTest : public test::BackendTest {};

std::vector<double> central_spacings(const GoeJob& job, const GoeResult& result) {
  std::vector<double> spacings;
  for (std::size_t r = 0; r < job.realisations.count; ++r) {
    const float* const levels = &result.samples[(2 * r + 1) * job.size + (job.size - job.levels) / 2];
    for (int i = 1; i < job.levels; ++i) spacings.push_back(levels[i] - levels[i - 1]);
  }
  return spacings;
}

TEST_P(GoeTest, EigenvaluesMatchDoublePrecisionOnTheSameMatrices) {
  for (const auto& [size, count] : {std::pair{3, 70}, {17, 70}, {100, 20}, {512, 6}, {2001, 1}}) {
    const std::uint64_t first = (std::uint64_t{1} << 32U) - realisations_per_block;
    const GoeResult result =
        backend().goe({{0xfeedface12345678, first, static_cast<std::size_t>(count), true}, size, size});
    double worst = 0;
    for (int r = 0; r < count; ++r) {
      const std::vector<double> exact =
          test::exact_eigenvalues(test::drawn_matrix({0xfeedface12345678, first + r}, size));
      const float* const sample = &result.samples[2 * r * size];
      for (int i = 0; i < size; ++i) {
        worst = std::max(worst, std::abs(sample[i] - exact[i]) * std::sqrt(size) / std::numbers::pi);
        ASSERT_NEAR(sample[size + i], oracle::unfolded(exact[i], size), 0.01);
      }
    }
    std::printf("size %d: worst error %.1e of a mean spacing\n", size, worst);
    EXPECT_LT(worst, 0.01);
  }
}

TEST_P(GoeTest, MeanSpacingAndRatioAreThoseOfLargeMatrices) {
  if (interpreted()) GTEST_SKIP() << "too many realisations to interpret";
  const GoeJob job = emulated() ? GoeJob{{1, 0, 500}, 100, 60} : GoeJob{{1, 0, 8000}, 512, 400};
  const GoeResult result = backend().goe(job);
  const auto expect_mean = [&](std::size_t quantity, double expected, double rounding) {
    const PowerSums sums = test::total_sums(result, quantity);
    const double mean = sums.sum[0] / sums.realisations;
    const double error = std::sqrt((sums.product[0] / sums.realisations - mean * mean) / sums.realisations);
    EXPECT_NEAR(job.layout().quantities[quantity].centre + mean, expected, 3 * error + rounding);
    EXPECT_LT(error, emulated() ? 3e-3 : 3e-4);
  };
  expect_mean(GoeJob::spacing, 1, 0);
  expect_mean(GoeJob::ratio, 0.5307, 5e-5);
}

TEST_P(GoeTest, SpacingsPassATwoSampleTestAgainstDenseMatrices) {
  if (interpreted()) GTEST_SKIP() << "too many realisations to interpret";
  const GoeJob job{{1, 0, 800, true}, 60, 48};
  std::vector<double> spacings = central_spacings(job, backend().goe(job));
  const std::vector<double> dense = oracle::dense_goe_spacings(job.size, job.levels, 800, 1);
  EXPECT_LT(oracle::two_sample_statistic(spacings, dense), oracle::two_sample_limit);

  for (double& spacing : spacings) spacing *= 1.04;
  EXPECT_GT(oracle::two_sample_statistic(spacings, dense), oracle::two_sample_limit) << "the test has no power";
}

TEST_P(GoeTest, StatisticsAreThoseOfTheSamples) {
  const GoeJob job{{3, 128, 150, true}, 21, 10};
  const GoeResult result = backend().goe(job);
  const std::vector<double> spacings = central_spacings(job, result);
  Histogram expected;
  for (const double spacing : spacings) expected.add(bin_of(static_cast<float>(spacing)));
  EXPECT_EQ(result.histograms[GoeJob::spacing], expected);
  EXPECT_EQ(result.singular, 0);

  ASSERT_EQ(result.block_sums.size(), 3 * 2);
  const PowerSums& last_block = result.block_sums[2 * 2 + GoeJob::spacing];
  EXPECT_EQ(last_block.realisations, 22);
  EXPECT_NEAR(last_block.sum[0], std::accumulate(spacings.begin() + 128 * 9, spacings.end(), 0.0) / 9 - 22, 1e-9);
}

ON_EVERY_BACKEND(GoeTest);

}  // namespace
}  // namespace cavistat::kernels::goe_test
