#include "cavistat/kernels/math/philox.hpp"

#include <gtest/gtest.h>

#include <random>

#include "tests/oracles/random_matrix.hpp"

namespace cavistat::kernels::philox_test {
namespace {

constexpr int draws = 40000;

template <class Draw>
std::vector<double> sample_of(Draw draw) {
  std::vector<double> sample(draws);
  for (int i = 0; i < draws; ++i) sample[i] = draw(i);
  return sample;
}

template <class Distribution>
std::vector<double> library_sample(Distribution distribution) {
  std::mt19937 generator(3);
  return sample_of([&](int /*index*/) { return distribution(generator); });
}

TEST(Philox, GivesThePublishedAnswers) {
  const RandomWords zeros = RandomSource{0, 0}.words(Draw::spectrum, 0);
  EXPECT_EQ(zeros.first, 0x6627e8d5U);
  EXPECT_EQ(zeros.fourth, 0x9b00dbd8U);
  // The digits of pi in the counter and the key, which pins the place of every field.
  const RandomWords digits =
      RandomSource{0x299f31d0a4093822, 0x0370734413198a2e}.words(Draw::probe, 0x243f6a88, 0x85a308);
  const philox4x32_ctr_t expected =
      philox4x32_R(10, {{0x243f6a88, 0x85a30803, 0x13198a2e, 0x03707344}}, {{0xa4093822, 0x299f31d0}});
  EXPECT_EQ(digits.first, expected.v[0]);
  EXPECT_EQ(digits.fourth, expected.v[3]);
}

TEST(Philox, NormalPairsAreNormalInEveryDirection) {
  for (const double angle : {0.0, 0.8, 1.5708, 2.4}) {
    const auto projected = sample_of([&](int i) {
      const RandomWords words = RandomSource{5, 0}.words(Draw::coupling, i);
      const NormalPair pair = normal_pair(words.first, words.second);
      return pair.first * std::cos(angle) + pair.second * std::sin(angle);
    });
    EXPECT_LT(oracle::two_sample_statistic(projected, library_sample(std::normal_distribution())),
              oracle::two_sample_limit)
        << angle;
  }
}

TEST(Philox, ExtremeWordsGiveFiniteNumbers) {
  EXPECT_NEAR(normal_pair(0, 0).second, 6.66, 0.01);
  EXPECT_EQ(normal_pair(UINT32_MAX, 0).second, 0);
}

TEST(Philox, ChiSquaredHasItsDistribution) {
  for (const float freedom : {1.0F, 2.0F, 3.0F, 12.0F, 511.0F, 3e6F}) {
    const auto drawn = sample_of([&](int i) { return chi_squared(freedom, {9, 1}, Draw::probe, i); });
    EXPECT_LT(oracle::two_sample_statistic(drawn, library_sample(std::chi_squared_distribution<double>(freedom))),
              oracle::two_sample_limit)
        << freedom;
  }
}

}  // namespace
}  // namespace cavistat::kernels::philox_test
