#include "cavistat/physics/field_statistics.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

namespace cavistat::physics::field_statistics_test {
namespace {

using std::numbers::pi;

/// The probability that the maximum lies below `ratio` times the mean.
double maximum_below(double samples, double ratio) {
  return std::exp(samples * std::log1p(-std::exp(-pi * ratio * ratio / 4)));
}

TEST(FieldStatistics, MeanFieldFollowsFromTheStoredEnergy) {
  const double energy_density = 2.0 * 1.5e-6 / 800;  // P tau / V
  const double component_mean_square = energy_density / 8.8541878128e-12 / 3;
  const double impedance_rounding = std::sqrt(120 * pi / 376.730313668);
  EXPECT_NEAR(mean_field_v_m(1.5e-6, 800, 2), std::sqrt(pi / 4 * component_mean_square) * impedance_rounding, 1e-7);
}

TEST(FieldStatistics, RatioMatchesIndependentValues) {
  EXPECT_NEAR(maximum_to_mean_ratio(1), 1, 1e-12);
  EXPECT_NEAR(maximum_to_mean_ratio(2), 2 - std::sqrt(0.5), 1e-12);
  EXPECT_NEAR(maximum_to_mean_ratio(12), 1.950455, 1e-6);
  EXPECT_NEAR(maximum_to_mean_ratio(100), 2.551846, 1e-6);
  EXPECT_NEAR(maximum_to_mean_ratio(1000), 3.076566, 1e-6);
}

TEST(FieldStatistics, RatioIsTheAreaAboveTheDistributionAtAnyCount) {
  for (const double samples : {7.5, 1e6, 1e9, 1e15}) {
    constexpr double step = 1e-3;
    double area = 0;
    for (int i = 0; i < 12000; ++i) area += step * (1 - maximum_below(samples, (i + 0.5) * step));
    EXPECT_NEAR(maximum_to_mean_ratio(samples), area, 1e-10) << samples;
  }
}

TEST(FieldStatistics, QuantilesInvertTheDistribution) {
  for (const double samples : {1.0, 12.0, 1e9}) {
    for (const double probability : {0.001, 0.05, 0.5, 0.95, 0.999}) {
      EXPECT_NEAR(maximum_below(samples, maximum_to_mean_quantile(samples, probability)), probability, 1e-12);
    }
  }
}

}  // namespace
}  // namespace cavistat::physics::field_statistics_test
