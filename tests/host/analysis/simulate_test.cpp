#include "cavistat/analysis/simulate.hpp"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <algorithm>
#include <numbers>
#include <numeric>

#include "cavistat/core/error.hpp"
#include "tests/oracles/delay_profile.hpp"
#include "tests/oracles/sweep_moments.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::simulate_test {
namespace {

using std::numbers::pi;
using testing::HasSubstr;
using Samples = std::vector<std::complex<float>>;

constexpr double level = 1e-3;

SimulateSettings noiseless(std::size_t positions, std::size_t points, double step_times_tau) {
  SimulateSettings settings;
  settings.decay_time_s = 1e-6;
  settings.sweep = {3e9, step_times_tau / settings.decay_time_s, points};
  settings.positions = positions;
  settings.parameters = {s21};
  settings.snr_db.reset();
  return settings;
}

Samples samples_of(const SimulateSettings& settings, Parameter parameter = s21, int threads = 1) {
  EngineOptions options;
  options.threads = threads;
  Engine engine(options);
  const Run run = simulate(settings, engine);
  const Band band = run.band(parameter, 0, run.points());
  return {band.samples, band.samples + band.positions * band.points};
}

TEST(Simulate, SweepsAreGaussianWithTheCovarianceOfAnExponentialDecay) {
  constexpr std::size_t positions = 20000;
  const double four_sigma = 4 / std::sqrt(positions);  // as if each sweep were one sample
  for (const std::size_t points : {2, 33}) {
    for (const double step_times_tau : {1e-4, 0.01, 0.075, 2.0}) {
      const Samples samples = samples_of(noiseless(positions, points, step_times_tau));
      const oracle::SweepArray sweeps{samples, points};
      for (const std::size_t lag : {std::size_t{0}, std::size_t{1}, points / 2, points - 1}) {
        SCOPED_TRACE(testing::Message() << points << " points, step x tau " << step_times_tau << ", lag " << lag);
        const std::complex<double> expected = 1.0 / std::complex<double>(1, 2 * pi * lag * step_times_tau);
        EXPECT_LT(std::abs(oracle::mean_product(sweeps, 0, lag) / level - expected), four_sigma);
        EXPECT_NEAR(oracle::mean_power_product(sweeps, lag) / (level * level), 1 + std::norm(expected),
                    std::sqrt(20) * four_sigma);
      }
    }
  }
}

TEST(Simulate, LongSweepsKeepTheCovariance) {
  const Samples samples = samples_of(noiseless(2000, 2001, 0.075));
  for (const std::size_t lag : {0, 1, 5, 64, 500}) {
    const std::complex<double> expected = 1.0 / std::complex<double>(1, 2 * pi * lag * 0.075);
    const double sigma = 1 / std::sqrt(2000.0 * (2001 - lag) * 2 * 0.075);
    EXPECT_LT(std::abs(oracle::mean_product({samples, 2001}, 0, lag) / level - expected), 3 * sigma) << lag;
  }
}

TEST(Simulate, LossChannelsGiveTheCovarianceOfASpreadOfRates) {
  SimulateSettings settings = noiseless(1500, 301, 0.1);
  settings.volume_m3 = 0.3;
  settings.loss_channels = 4;
  SimulateSettings few = settings;
  few.positions = 5;
  few.parameters = {s21, s12};
  EXPECT_EQ(samples_of(few, s21, 2), samples_of(few, s12));
  // The transform of exp(-x / 5) (1 + 2 x / 5)^-2, with x in mean decay times, at an angular frequency in their
  // inverse.
  const auto transform = [](double angular) {
    std::complex<double> sum = 0;
    for (int step = 0; step < 50'000; ++step) {
      const double x = (step + 0.5) / 1000;
      sum += std::polar(std::exp(-0.2 * x) / std::pow(1 + 0.4 * x, 2), -angular * x) / 1000.0;
    }
    return sum;
  };
  const double stored = transform(0).real();
  const double expected_level = 2 * pi * 3.015e9 * 1e-6 / (16 * pi * pi * 0.3 * std::pow(3.015e9 / 299792458, 3));
  const Samples samples = samples_of(settings);
  for (const std::size_t lag : {0, 1, 3, 20}) {
    const std::complex<double> expected = transform(2 * pi * lag * 0.1 / stored) / stored;
    EXPECT_LT(std::abs(oracle::mean_product({samples, 301}, 0, lag) / expected_level - expected), 0.025) << lag;
  }
}

TEST(Simulate, TheProfileStartsAtTheDelayAndHasItsFloorTheSnrBelow) {
  constexpr std::size_t points = 200;
  SimulateSettings settings = noiseless(200, points, 0.1);  // 20 bins a decay time
  settings.snr_db = 10;
  settings.delay_s = 1e-6;
  const Samples samples = samples_of(settings);
  oracle::Sweeps sweeps;
  for (auto first = samples.begin(); first != samples.end(); first += points)
    sweeps.emplace_back(first, first + points);
  const std::vector<double> profile = oracle::delay_profile(sweeps, std::vector(points, 1.0), points, false);

  const double start = level / 20;
  for (const int first : {0, 25, 60, 180}) {
    double expected = 0;
    for (int bin = first; bin < first + 15; ++bin)
      expected += start * (0.1 + (bin < 20 ? 0 : std::exp(1 - bin / 20.0)));
    EXPECT_NEAR(std::accumulate(&profile[first], &profile[first + 15], 0.0) / expected, 1, 0.08) << first;
  }
}

TEST(Simulate, LevelsFollowThePowerBalance) {
  SimulateSettings settings = noiseless(100, 1000, 0.2);
  settings.sweep->start_hz = 30e9;
  settings.parameters = {s11, s21, s22};
  settings.volume_m3 = 30;
  settings.load_cross_section_m2 = 0.1;
  settings.efficiency = {0.9, 0.5};
  settings.reflection = {0.3, 0.6};
  settings.enhanced_backscatter = 2.5;
  settings.k_factor = 4;
  // An ideal antenna's share of the power is its cross section, lambda^2 / 8 pi, over that of all losses.
  const double losses_m2 = 30 / (299792458 * 1e-6) + 0.1;
  const double share = std::pow(299792458 / 30.1e9, 2) / (8 * pi) / losses_m2;
  const double first = 0.9 * (1 - 0.09);
  const double second = 0.5 * (1 - 0.36);

  const auto check = [&](Parameter parameter, double stirred, double unstirred) {
    const Samples samples = samples_of(settings, parameter);
    const std::complex<double> mean = oracle::grand_mean({samples, 1000});
    EXPECT_NEAR(std::norm(mean) / unstirred, 1, 0.02) << parameter.name();
    EXPECT_NEAR((oracle::mean_product({samples, 1000}, 0, 0).real() - std::norm(mean)) / stirred, 1, 0.02);
  };
  check(s21, share * first * second, 4 * share * first * second);
  check(s11, 2.5 * share * first * first, 0.09);
  check(s22, 2.5 * share * second * second, 0.36);
}

TEST(Simulate, PositionsCorrelateRoundTheTurnAndKeepTheirPower) {
  for (const std::size_t positions : {2, 5, 36}) {
    SimulateSettings settings = noiseless(positions, 20000, 5);
    settings.position_correlation = 0.8;
    const Samples samples = samples_of(settings);
    const oracle::SweepArray sweeps{samples, 20000};
    EXPECT_NEAR(oracle::mean_product(sweeps, 0, 0).real() / level, 1, 0.025);
    EXPECT_NEAR(std::real(oracle::mean_product(sweeps, 1, 0) / oracle::mean_product(sweeps, 0, 0)), 0.8, 0.008);
    if (positions == 36) {
      EXPECT_NEAR(oracle::mean_product(sweeps, 5, 0).real() / level, std::pow(0.8, 5), 0.012);
    }
  }
}

TEST(Simulate, APositionDependsOnTheSeedAlone) {
  SimulateSettings settings = noiseless(5, 300, 0.05);
  settings.snr_db = 30;
  const Samples five = samples_of(settings);
  settings.positions = 9;
  settings.parameters = {s11, s21, s12, s22};
  const Samples nine = samples_of(settings, s21, 3);
  EXPECT_TRUE(std::equal(five.begin(), five.end(), nine.begin()));
  settings.seed += std::uint64_t{1} << 32;
  EXPECT_NE(samples_of(settings)[0], five[0]);
}

TEST(Simulate, EveryInstructionSetGivesTheSameRun) {
  SimulateSettings settings = noiseless(2, 300, 0.05);
  settings.snr_db = 20;
  const Samples best = samples_of(settings);
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const Samples samples = samples_of(settings);
    hwy::SetSupportedTargetsForTest(0);
    for (std::size_t i = 0; i < best.size(); ++i) {
      ASSERT_LT(std::abs(samples[i] - best[i]), 1e-5 * std::sqrt(level)) << hwy::TargetName(target);
    }
  }
}

TEST(Simulate, CavitiesOfOneSeedAreIndependent) {
  SimulateSettings settings = noiseless(1, 4000, 0.2);
  Samples both = samples_of(settings);
  settings.decay_time_s *= 0.9;
  const Samples second = samples_of(settings);
  both.insert(both.end(), second.begin(), second.end());
  EXPECT_LT(std::abs(oracle::mean_product({both, 4000}, 1, 0)) / level, 0.1);
}

TEST(Simulate, TransmissionIsReciprocalButForItsNoise) {
  SimulateSettings settings = noiseless(3, 50, 0.05);
  settings.parameters = {s11, s21, s12, s22};
  EXPECT_EQ(samples_of(settings, s21), samples_of(settings, s12));
  EXPECT_NE(samples_of(settings, s11), samples_of(settings, s22));
  settings.snr_db = 40;
  EXPECT_NE(samples_of(settings, s21), samples_of(settings, s12));
}

TEST(Simulate, TheDefaultStepResolvesTheDecay) {
  for (const double tau : {3e-9, 135e-9, 1e-6, 1.5e-6, 8.3e-6, 1e-4}) {
    EXPECT_THAT(1 / (FrequencySweep::suited_to(tau).step_hz * tau), testing::AllOf(testing::Ge(12), testing::Le(30)));
  }
}

TEST(Simulate, WarnsOfALevelThatNoPassiveCavityHas) {
  SimulateSettings settings = noiseless(2, 10, 0.1);
  settings.volume_m3 = 0.1;
  Engine engine;
  EXPECT_THAT(simulate(settings, engine).header().warnings, testing::ElementsAre(HasSubstr("may exceed 1")));
  settings.volume_m3 = 1e-300;
  EXPECT_THROW(simulate(settings, engine), UsageError);
}

TEST(Simulate, NamesTheSettingThatIsOutOfRange) {
  const auto message_with = [](const auto& change) {
    SimulateSettings settings = noiseless(3, 10, 0.1);
    change(settings);
    return test::message_of<UsageError>([&] { samples_of(settings); });
  };
  EXPECT_THAT(message_with([](auto& each) { each.decay_time_s = 0; }), HasSubstr("--tau"));
  EXPECT_THAT(message_with([](auto& each) { each.k_factor = -1; }), HasSubstr("--k-factor"));
  EXPECT_THAT(message_with([](auto& each) { each.position_correlation = 1; }), HasSubstr("--position-correlation"));
  EXPECT_THAT(message_with([](auto& each) { each.efficiency[1] = 80; }), HasSubstr("--efficiency"));
  EXPECT_THAT(message_with([](auto& each) { each.load_cross_section_m2 = 1; }), HasSubstr("--volume"));
  EXPECT_THAT(message_with([](auto& each) { each.positions = std::size_t{1} << 62; }), HasSubstr("too many"));
  EXPECT_THAT(message_with([](auto& each) { each.parameters = {{3, 1}}; }), HasSubstr("S22"));
}

}  // namespace
}  // namespace cavistat::simulate_test
