#include "cavistat/analysis/chamber/rayleigh.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace cavistat::rayleigh_test {
namespace {

double pooled(int rejected, int tested, double independent) {
  std::vector<double> probabilities(tested, 0.5);
  std::fill_n(probabilities.begin(), rejected, 0.01);
  return stirring::rayleigh_verdict(probabilities, independent).probability;
}

TEST(RayleighVerdict, IsTheBinomialTailOfTheRejections) {
  for (const int tested : {2, 20, 300, 4000}) {
    std::vector<double> chances{1};  // of each count, by Pascal's triangle
    for (int trial = 0; trial < tested; ++trial) {
      chances.push_back(0);
      for (int count = trial + 1; count > 0; --count) chances[count] += 0.05 * (chances[count - 1] - chances[count]);
      chances[0] *= 0.95;
    }
    double tail = 0;
    for (int rejected = tested; rejected > 0; --rejected) {
      tail += chances[rejected];
      if (tail > 1e-250) {
        ASSERT_NEAR(pooled(rejected, tested, tested) / tail, 1, 1e-10) << rejected << " of " << tested;
      }
    }
  }
}

TEST(RayleighVerdict, TakesCountsThatAreNotWhole) {
  EXPECT_NEAR(pooled(10, 10, 2.5), std::pow(0.05, 2.5), 1e-15);
  EXPECT_NEAR(pooled(4, 10, 2.5), 1 - std::pow(0.95, 2.5), 1e-14);
}

TEST(RayleighVerdict, HoldsWhereItsFirstTermUnderflows) {
  EXPECT_NEAR(pooled(1, 100000, 100000), 1, 1e-8);
  EXPECT_EQ(pooled(100000, 100000, 100000), 0);
}

}  // namespace
}  // namespace cavistat::rayleigh_test
