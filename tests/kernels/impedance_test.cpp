#include "cavistat/kernels/jobs/impedance.hpp"

#include <gmock/gmock.h>

#include <numbers>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "tests/oracles/stochastic_green.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/ensembles.hpp"

namespace cavistat::kernels::impedance_test {
namespace {

using Field = ImpedanceRecord::Field;
constexpr double pi = std::numbers::pi;

class ImpedanceTest : public test::BackendTest {};

TEST_P(ImpedanceTest, MatricesFollowTheirDefinitions) {
  for (const int ports : {1, 2, 3, 4, 5, 6, 7, 19}) {
    const ImpedanceJob job{{4, 64, 19, true}, {37 + ports, 0.7F, {}}, ports};
    const ImpedanceResult result = backend().impedance(job);
    for (const std::size_t r : {0, 7, 18}) {
      const RandomSource source{4, 64 + r};
      const oracle::ComplexMatrix z =
          oracle::normalised_impedance(test::drawn_levels(source, job.sum.modes),
                                       test::drawn_couplings(source, ports, job.sum.modes), job.sum.alpha);
      const oracle::ComplexMatrix s = oracle::scattering_matrix(z);
      const float* const sample = &result.samples[r * job.layout().sample_width];
      for (int i = 0; i < ports; ++i) {
        for (int j = 0; j <= i; ++j) {
          const auto entry = [&](int real_field) {
            return std::complex<double>(sample[job.record().offset(real_field, i, j)],
                                        sample[job.record().offset(real_field + 1, i, j)]);
          };
          EXPECT_LT(std::abs(entry(Field::z_real) - z[i][j]), 1e-3) << ports << " ports, " << i << j;
          EXPECT_LT(std::abs(entry(Field::s_real) - s[i][j]), 1e-3) << ports << " ports, " << i << j;
        }
      }
    }
  }
}

/// Expects the mean square about the quantity's centre, and no offset from it, within four standard errors.
void expect_spread(const ImpedanceResult& result, int quantity, double variance, double model_share = 0) {
  const PowerSums sums = test::total_sums(result, quantity);
  const auto expect_mean = [&](int p, double expected, double allowance) {
    const double mean = sums.sum[p] / sums.realisations;
    const double error =
        std::sqrt((sums.product[PowerSums::pair(p, p)] / sums.realisations - mean * mean) / sums.realisations);
    EXPECT_NEAR(mean, expected, 4 * error + allowance) << "quantity " << quantity << ", power " << p + 1;
  };
  expect_mean(0, 0, 0);
  expect_mean(1, variance, model_share * variance);
}

/// With 64 modes at alpha = 30, half of the mean and most of the variance of the reactance are in the tail.
TEST_P(ImpedanceTest, HasTheMeanAndVariancesOfTheEndlessSum) {
  if (interpreted()) GTEST_SKIP() << "too many realisations to interpret";
  const std::size_t count = emulated() ? 600 : 8000;
  for (const auto& [modes, alpha] : {std::pair{64, 1.0}, {64, 30.0}, {emulated() ? 16 : 512, 30.0}, {16, 1e4}}) {
    SCOPED_TRACE(testing::Message() << modes << " modes, alpha " << alpha);
    const ImpedanceResult result = backend().impedance({{8, 0, count}, ModeSum::of(modes, alpha), 4});
    for (const int field : {Field::z_real, Field::z_imaginary}) {
      // The levels' own fluctuation adds about 1 / (2 pi alpha) of the variance on the diagonal.
      expect_spread(result, field, 1 / (pi * alpha), 1 / (2 * pi * alpha));
      expect_spread(result, Field::field_count + field, 1 / (2 * pi * alpha));
    }
    expect_spread(result, Field::s_real, test::total_sums(result, Field::s_power).sum[0] / count / 2, 0.01);
  }
}

TEST_P(ImpedanceTest, AnUncorrectedSumFallsShortByTheArctangent) {
  if (interpreted()) GTEST_SKIP() << "too many realisations to interpret";
  const ImpedanceResult result = backend().impedance({{8, 0, 300}, {64, 30, {}}, 4});
  EXPECT_NEAR(1 + test::total_sums(result, Field::z_real).sum[0] / 300, 2 / pi * std::atan(64.0 / 60), 0.01);
}

/// Without loss s is unitary, and for two matched ports its ensemble is the circular one: <|s21|^2> = 1/3.
TEST_P(ImpedanceTest, ALosslessCavityHasTheCircularEnsemble) {
  if (interpreted()) GTEST_SKIP() << "too many realisations to interpret";
  constexpr std::size_t count = 2000;
  const ImpedanceResult result = backend().impedance({{2, 0, count}, ModeSum::of(32, 1e-6), 2});
  const double reflected = test::total_sums(result, Field::s_power).sum[0] / count;
  const double transmitted = test::total_sums(result, Field::field_count + Field::s_power).sum[0] / count;
  EXPECT_EQ(result.singular, 0);
  EXPECT_NEAR(reflected + transmitted, 1, 1e-3);
  EXPECT_NEAR(transmitted, 1.0 / 3, 0.025);
}

TEST_P(ImpedanceTest, GivesTheSamplesOfTheCpuInChunks) {
  const ImpedanceJob job{{5, 0, 200, true}, ModeSum::of(50, 2), 3};
  limit_device_memory(700'000);
  EXPECT_THAT(backend().impedance(job).samples,
              testing::Pointwise(testing::FloatNear(5e-4F), cpu::CpuBackend(2).impedance(job).samples));
}

ON_EVERY_BACKEND(ImpedanceTest);

}  // namespace
}  // namespace cavistat::kernels::impedance_test
