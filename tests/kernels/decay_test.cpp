#include "cavistat/kernels/jobs/decay.hpp"

#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "tests/oracles/delay_profile.hpp"
#include "tests/oracles/echoes.hpp"
#include "tests/support/backends.hpp"

namespace cavistat::kernels::decay_test {
namespace {

class DecayKernel : public test::BackendTest {
 protected:
  /// A job over fresh echoes, with an unstirred path among them.
  DecayJob make_job(int positions, std::size_t points) {
    oracle::Echoes echoes = oracle::exponential_echoes(0.1);
    echoes.positions = positions;
    echoes.points = points;
    echoes.floor = 1e-3;
    echoes.unstirred_power = 0.5;
    echoes.unstirred_delay = 0.01;
    samples_ = oracle::sweeps(echoes);
    DecayJob job;
    job.samples = samples_.data();
    job.positions = positions;
    job.points = job.stride = points;
    job.taper = make_taper(TaperShape::hann, 0);
    job.remove_mean = positions > 1;
    return job;
  }

  static oracle::Sweeps sweeps_of(const DecayJob& job, const DecayWindow& window) {
    oracle::Sweeps sweeps;
    for (int position = 0; position < job.positions; ++position) {
      const std::complex<float>* first = job.samples + position * job.stride + window.first;
      sweeps.emplace_back(first, first + window.points);
    }
    return sweeps;
  }

  /// Single precision leaves an error in amplitude of a few epsilon of the greatest amplitude.
  static void expect_profile(const std::vector<float>& profile, const std::vector<double>& expected) {
    ASSERT_EQ(profile.size(), expected.size());
    double worst = 0;
    for (std::size_t k = 0; k < expected.size(); ++k) {
      const double error = std::abs(std::sqrt(double{profile[k]}) - std::sqrt(expected[k]));
      worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error);
    }
    EXPECT_LT(worst, 8 * std::numeric_limits<float>::epsilon() * std::sqrt(std::ranges::max(expected)));
  }

  void expect_profiles(const DecayJob& job, const std::string& window_name, double parameter = 0) {
    const DecayResult result = backend().decay(job);
    for (std::size_t i = 0; i < job.windows.size(); ++i) {
      const DecayWindow& window = job.windows[i];
      SCOPED_TRACE(window_name + " of " + std::to_string(window.points) + " at " + std::to_string(job.positions));
      const std::vector<double> weights = oracle::window(window_name, window.points, parameter);
      expect_profile(result.profiles[i],
                     oracle::delay_profile(sweeps_of(job, window), weights, job.length(window), job.remove_mean));
    }
  }

 private:
  std::vector<std::complex<float>> samples_;
};

TEST(PaddedLength, HoldsTheWindowWithAQuarterToSpareAtMost) {
  for (int points = fewest_window_points; points < 5000; ++points) {
    ASSERT_GE(padded_length(points), points);
    ASSERT_LT(padded_length(points), 1.25 * points);
  }
  EXPECT_EQ(padded_length(2001), 2048);
}

TEST_P(DecayKernel, ProfilesMatchTheDirectTransformAtEveryLength) {
  DecayJob job = make_job(2, 4096);
  for (int points = fewest_window_points; points <= 2048; points = padded_length(points) + 1) {
    job.windows.push_back({job.points - points, points, 0, 0, true});
    if (points < 300) job.windows.push_back({3, padded_length(points), 0, 0, true});
  }
  expect_profiles(job, "hann");
}

TEST_P(DecayKernel, ProfilesMatchForAnyNumberOfPositions) {
  for (const int positions : {1, 2, 3, 5, 9, 15, 16, 17, 23, 27, 36, 100}) {
    DecayJob job = make_job(positions, 128);
    job.windows = {{5, 61, 0, 0, true}};
    expect_profiles(job, "hann");
    job.remove_mean = false;
    expect_profiles(job, "hann");
  }
}

TEST_P(DecayKernel, ProfilesMatchForEveryWindow) {
  DecayJob job = make_job(3, 256);
  job.windows = {{0, 100, 0, 0, true}, {7, 101, 0, 0, true}};
  const std::vector<std::tuple<TaperShape, std::string, double>> windows{
      {TaperShape::kaiser, "kaiser", 6},          {TaperShape::kaiser, "kaiser", 13},
      {TaperShape::hamming, "hamming", 0},        {TaperShape::blackman, "blackman", 0},
      {TaperShape::tukey, "tukey", 0.25},         {TaperShape::tukey, "rectangular", 0},
      {TaperShape::rectangular, "rectangular", 0}};
  for (const auto& [shape, name, parameter] : windows) {
    job.taper = make_taper(shape, parameter);
    expect_profiles(job, name, parameter);
  }
}

TEST_P(DecayKernel, ManyOverlappingWindowsOfAPartOfTheSweepsMatch) {
  DecayJob job = make_job(20, 512);
  job.samples += 100;
  job.points = 200;
  for (std::size_t first = 0; first < 150; first += 3)
    job.windows.push_back({first, 41 + static_cast<int>(first) / 20, 0, 0, true});
  expect_profiles(job, "hann");
}

TEST_P(DecayKernel, ATimeResponseIsSquaredAndAveraged) {
  DecayJob job = make_job(19, 256);
  job.time_domain = true;
  job.remove_mean = false;
  job.windows = {{2, 201, 0, 0, true}};
  std::vector<double> expected(201);
  for (const auto& sweep : sweeps_of(job, job.windows[0])) {
    for (std::size_t k = 0; k < expected.size(); ++k) expected[k] += std::norm(sweep[k]) / job.positions;
  }
  expect_profile(backend().decay(job).profiles[0], expected);
}

TEST_P(DecayKernel, ALineIsTheRegressionOfTheProfileInDb) {
  DecayJob job = make_job(12, 512);
  job.line = true;
  job.windows = {{0, 401, 20, 200, false}};
  const std::vector<double> profile =
      oracle::delay_profile(sweeps_of(job, job.windows[0]), oracle::window("hann", 401), 448, true);
  const DecayResult result = backend().decay(job);
  EXPECT_NEAR(result.estimates[0].rate / oracle::line_decay_rate(profile, 20, 200), 1, 1e-5);
  EXPECT_TRUE(result.profiles[0].empty());
}

TEST_P(DecayKernel, TheVarianceAmongBlocksIsTheJackknifes) {
  DecayJob job = make_job(48, 256);
  job.line = true;
  job.remove_mean = false;
  job.windows = {{0, 201, 10, 100, false}};
  std::vector<double> logarithms;
  for (int block = 0; block < 16; ++block) {
    oracle::Sweeps sweeps = sweeps_of(job, job.windows[0]);
    sweeps.erase(sweeps.begin() + 3 * block, sweeps.begin() + 3 * block + 3);
    logarithms.push_back(std::log(
        oracle::line_decay_rate(oracle::delay_profile(sweeps, oracle::window("hann", 201), 224, false), 10, 100)));
  }
  const double mean = std::reduce(logarithms.begin(), logarithms.end()) / 16;
  double jackknife = 0;
  for (const double value : logarithms) jackknife += (value - mean) * (value - mean) * 15 / 16;
  // They differ at second order in a block's share of a bin.
  EXPECT_NEAR(backend().decay(job).estimates[0].block_variance / jackknife, 1, 0.1);
}

TEST_P(DecayKernel, ProfilesMatchWithEveryInstructionSet) {
  if (GetParam() != "cpu") GTEST_SKIP() << "instruction sets are the CPU's";
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const int positions : {3, 7, 22, 45}) {
      DecayJob job = make_job(positions, 256);
      for (const int points : {16, 40, 48, 56, 128}) job.windows.push_back({1, points, 0, 0, true});
      expect_profiles(job, "hann");
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_P(DecayKernel, IdenticalPositionsLeaveNothingToFit) {
  DecayJob job = make_job(5, 128);
  const std::vector<std::complex<float>> same(5 * 128, {0.3F, -0.1F});
  job.samples = same.data();
  job.windows = {{0, 128, 0, 0, false}};
  const DecayEstimate estimate = backend().decay(job).estimates[0];
  EXPECT_EQ(estimate.total_power, 0);
  EXPECT_EQ(estimate.rate, 0);
}

ON_EVERY_BACKEND(DecayKernel);

}  // namespace
}  // namespace cavistat::kernels::decay_test
