#include "cavistat/kernels/jobs/leakage.hpp"

#include <gmock/gmock.h>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/physics/aperture/admittance.hpp"
#include "cavistat/physics/constants.hpp"
#include "tests/oracles/stochastic_green.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/ensembles.hpp"

namespace cavistat::kernels::leakage_test {
namespace {

using oracle::LeakingCavity;
using physics::pi;

constexpr double volume_m3 = 0.784 * 1.494;
constexpr double frequency_hz = 1e9;

class LeakageTest : public test::BackendTest {
 protected:
  std::vector<double> q_of(const LeakageJob& job) { return test::samples_of(backend().leakage(job)); }
};

LeakageJob job_of(std::size_t count, const ModeSum& sum, std::vector<float> reactances, int probes = 0) {
  const auto q_scale = static_cast<float>(std::pow(physics::wavenumber_per_m(frequency_hz), 3) * volume_m3 / (2 * pi));
  const auto channels = static_cast<int>(reactances.size());
  return {{1, 0, count, true}, sum, std::move(reactances), {q_scale, channels, probes}};
}

double oracle_q(LeakingCavity& cavity, const LeakageJob& job, std::uint64_t realisation, int probes,
                LeakingCavity::Probes kind) {
  const RandomSource source{job.realisations.seed, realisation};
  return cavity.quality_factor(test::drawn_levels(source, job.sum.modes),
                               test::drawn_couplings(source, job.channels() + 1, job.sum.modes), probes, kind);
}

/// The admittance of all the unknowns: G, then B.
std::pair<Eigen::MatrixXd, Eigen::MatrixXd> whole_matrices(const physics::aperture_mesh::Admittance& admittance) {
  Eigen::Index size = 0;
  for (const auto& block : admittance) size += block.susceptance.rows();
  Eigen::MatrixXd conductance = Eigen::MatrixXd::Zero(size, size);
  Eigen::MatrixXd susceptance = conductance;
  Eigen::Index start = 0;
  for (const auto& block : admittance) {
    const Eigen::Index rows = block.susceptance.rows();
    conductance.block(start, start, rows, rows) = block.radiation.lazyProduct(block.radiation.transpose());
    susceptance.block(start, start, rows, rows) = block.susceptance;
    start += rows;
  }
  return {conductance, susceptance};
}

TEST_P(LeakageTest, TheReducedSystemGivesTheQOfTheFullOneFromTheSameDraws) {
  using namespace physics::aperture_mesh;
  const Admittance admittance =
      half_space_admittance(plan_mesh(physics::Aperture::rectangle(0.3048, 0.25), frequency_hz, 4).mesh(), 1);
  const std::vector<double> reactances = channel_reactances(admittance, 1);
  const auto [conductance, susceptance] = whole_matrices(admittance);
  ASSERT_GT(conductance.rows(), 150);

  for (const float alpha : {0.05F, 1.0F}) {
    const LeakageJob job = job_of(3, {60, alpha, {}}, {reactances.begin(), reactances.begin() + 40});
    const std::vector<double> q = q_of(job);
    LeakingCavity cavity(conductance, susceptance, volume_m3, frequency_hz, alpha);
    for (std::size_t r = 0; r < q.size(); ++r) {
      const double full = oracle_q(cavity, job, r, 25, LeakingCavity::Probes::complete);
      std::printf("alpha %g: Q %.2f, full system %.2f\n", alpha, q[r], full);
      EXPECT_NEAR(q[r] / full, 1, 2e-4);
    }
  }
}

/// At a low alpha the field is nearly real, and a probe's reading scatters up to twice as much as in a complex field.
TEST_P(LeakageTest, ProbesScatterAsRxDipolesDo) {
  if (interpreted()) GTEST_SKIP() << "too many realisations to interpret";
  const std::vector<float> reactances{5, -8};
  const Eigen::MatrixXd susceptance = Eigen::Vector2d(5, -8).asDiagonal();
  for (const float alpha : {0.05F, 2.0F}) {
    const LeakageJob exact = job_of(6000, {16, alpha, {}}, reactances);
    const std::vector<double> exact_q = q_of(exact);
    std::vector<double> ours = q_of(job_of(exact_q.size(), exact.sum, reactances, 1));
    std::vector<double> dipoles(exact_q.size());
    LeakingCavity cavity(Eigen::MatrixXd::Identity(2, 2), susceptance, volume_m3, frequency_hz, alpha);
    for (std::size_t r = 0; r < exact_q.size(); ++r) {
      ours[r] /= exact_q[r];
      dipoles[r] = oracle_q(cavity, exact, r, 1, LeakingCavity::Probes::random) / exact_q[r];
    }
    EXPECT_LT(oracle::two_sample_statistic(ours, dipoles), oracle::two_sample_limit) << alpha;
  }
}

TEST_P(LeakageTest, ManyProbesGiveTheExactEnergy) {
  const ModeSum sum = ModeSum::of(32, 1);
  const std::vector<double> exact = q_of(job_of(20, sum, {0, 1}));
  const std::vector<double> probed = q_of(job_of(20, sum, {0, 1}, 10'000'000));
  for (std::size_t r = 0; r < exact.size(); ++r) EXPECT_NEAR(probed[r] / exact[r], 1, 2e-3);
}

/// In a lossy cavity the field is Gaussian, so 1 / Q of K matched channels is a gamma number of shape K about the
/// power-balance value. Here nearly all of the stored energy is in the tail.
TEST_P(LeakageTest, ALossyCavityHasTheGammaDistributionOfPowerBalance) {
  if (interpreted()) GTEST_SKIP() << "too many realisations to interpret";
  constexpr int channels = 5;
  const std::vector<double> q = q_of(job_of(3000, ModeSum::of(16, 1000), std::vector<float>(channels, 0)));
  const double channel_q = 16 * pi * pi * volume_m3 / std::pow(physics::wavelength_m(frequency_hz), 3);
  std::mt19937 generator(1);
  std::vector<double> expected(30000);
  for (double& value : expected) value = channel_q / std::gamma_distribution<double>(channels)(generator);
  EXPECT_LT(oracle::two_sample_statistic(q, expected), oracle::two_sample_limit);
}

TEST_P(LeakageTest, TheTailStandsInForMoreModes) {
  if (interpreted()) GTEST_SKIP() << "too many realisations to interpret";
  const std::vector<float> reactances{0, 0, 0.3F, -1, 1, 2};
  LeakageJob many = job_of(10000, ModeSum::of(256, 10), reactances);
  many.realisations.seed = 2;
  const std::vector<double> expected = test::samples_of(cpu::CpuBackend(1).leakage(many));
  EXPECT_LT(oracle::two_sample_statistic(q_of(job_of(3000, ModeSum::of(16, 10), reactances)), expected),
            oracle::two_sample_limit);
}

TEST_P(LeakageTest, TheLossesOfPartsAddUp) {
  LeakageJob job = job_of(40, ModeSum::of(32, 1), {0.5F, 1, 1e6F});
  const std::vector<double> all = q_of(job);
  job.meter.counted_channels = 2;
  const std::vector<double> without_the_closed_channel = q_of(job);
  job.meter.counted_channels = 1;
  const std::vector<double> first = q_of(job);
  for (std::size_t r = 0; r < all.size(); ++r) {
    EXPECT_NEAR(without_the_closed_channel[r] / all[r], 1, 1e-5);
    EXPECT_GT(first[r], all[r]);
  }
}

/// Single precision holds Q for most of these realisations and not for the rest.
TEST_P(LeakageTest, SingularRealisationsAreCountedAndMarked) {
  LeakageJob job = job_of(100, ModeSum::of(16, 1), {0});
  job.meter.q_scale = 5e37F;
  const LeakageResult result = backend().leakage(job);
  const auto marked =
      static_cast<std::uint64_t>(std::ranges::count_if(result.samples, [](float q) { return std::isnan(q); }));
  EXPECT_THAT(marked, testing::AllOf(testing::Gt(0), testing::Lt(100)));
  EXPECT_EQ(result.singular, marked);
  EXPECT_EQ(test::total_sums(result, LeakageJob::q).realisations, 100 - marked);
  EXPECT_TRUE(std::isfinite(test::total_sums(result, LeakageJob::q).sum[0]));
  std::uint64_t binned = 0;
  for (const std::uint64_t count : result.histograms[LeakageJob::q].counts()) binned += count;
  EXPECT_EQ(binned, 100 - marked);

  job.reactances = {NAN};
  EXPECT_EQ(backend().leakage(job).singular, 100);
}

TEST_P(LeakageTest, GivesTheSamplesOfTheCpu) {
  std::vector<float> reactances(22);
  for (std::size_t n = 0; n < reactances.size(); ++n) reactances[n] = std::sinh(0.4F * (static_cast<float>(n) - 10));
  const LeakageJob job = job_of(20, ModeSum::of(512, 1), reactances, 4);
  const std::vector<double> q = q_of(job);
  const std::vector<float> expected = cpu::CpuBackend(2).leakage(job).samples;
  double worst = 0;
  for (std::size_t r = 0; r < q.size(); ++r) worst = std::max(worst, std::abs(q[r] / expected[r] - 1));
  std::printf("worst relative difference %.1e\n", worst);
  EXPECT_LT(worst, 2e-4);
}

TEST_P(LeakageTest, ARealisationIsTheSameInAnyCallOrChunk) {
  LeakageJob job = job_of(300, ModeSum::of(30, 1), {0, 1, -2});
  const LeakageResult whole = backend().leakage(job);
  limit_device_memory(500'000);
  job.realisations = {1, 128, 172, true};
  const LeakageResult part = backend().leakage(job);
  if (GetParam() == "cuda") {  // cuBLAS may pick its algorithm by the size of the batch
    for (std::size_t r = 0; r < 172; ++r) EXPECT_NEAR(part.samples[r] / whole.samples[128 + r], 1, 1e-4);
    return;
  }
  EXPECT_EQ(part.samples, std::vector(whole.samples.begin() + 128, whole.samples.end()));
  ASSERT_EQ(part.block_sums.size(), 6);
  for (std::size_t i = 0; i < 6; ++i) {
    EXPECT_THAT(part.block_sums[i].product, testing::ElementsAreArray(whole.block_sums[4 + i].product));
  }
}

ON_EVERY_BACKEND(LeakageTest);

}  // namespace
}  // namespace cavistat::kernels::leakage_test
