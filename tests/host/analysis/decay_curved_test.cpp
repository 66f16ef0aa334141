// Curved profiles, against a cavity of random matrices and against echoes of a known mean power.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>

#include "cavistat/analysis/acs.hpp"
#include "tests/oracles/chaotic_cavity.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/echo_runs.hpp"
#include "tests/support/recovery.hpp"

namespace cavistat::decay_curved_test {
namespace {

using testing::DoubleNear;
using testing::Each;

constexpr int curved_band_points = 501;

/// Over `bands` bands side by side, each with 32 positions drawn from a pool of cavities.
test::Trials trials_in(const oracle::ChaoticCavity& cavity, std::size_t bands, Engine& engine) {
  constexpr std::size_t positions = 32;
  constexpr unsigned pool_size = 128;
  std::vector<oracle::CavitySweep> pool;
  double decay_time = 0;
  for (unsigned seed = 0; seed < pool_size; ++seed) {
    pool.push_back(oracle::sweep(cavity, seed + 1000 * cavity.loss_channels));
    decay_time += pool.back().decay_time / pool_size;
  }
  const std::size_t points = pool.front().s21.size();
  std::vector<std::complex<float>> samples(positions * bands * points);
  std::mt19937 generator(static_cast<unsigned>(cavity.loss_channels));
  for (std::size_t band = 0; band < bands; ++band) {
    std::ranges::shuffle(pool, generator);
    for (std::size_t position = 0; position < positions; ++position)
      std::ranges::copy(pool[position].s21, &samples[(position * bands + band) * points]);
  }
  const Run run(test::sweep_header(positions, bands * points), {samples});
  const Table table = decay(run, test::with_adjacent_bands(run, static_cast<int>(points)), engine);
  return test::summarise(table, decay_time * test::echo_period_s / cavity.points_per_spacing);
}

TEST(CurvedDecay, GivesTheStoredEnergyOfARandomMatrixCavity) {
  Engine engine;
  double coverage = 0;
  for (const oracle::ChaoticCavity cavity :
       {oracle::ChaoticCavity{4, 0.2, 300, 4}, {12, 0.05, 300, 3}, {30, 0.05, 300, 2}}) {
    test::Trials result = trials_in(cavity, 60, engine);
    std::cout << cavity.loss_channels << " channels: bias " << result.bias << ", scatter " << result.scatter
              << ", uncertainty " << result.uncertainty << ", coverage " << result.coverage << '\n';
    EXPECT_LT(std::abs(result.bias), 0.08);
    EXPECT_GT(result.share_of_status["ok"], 0.95);
    EXPECT_GT(result.curved, 0.95);
    EXPECT_LT(result.uncertainty, 1.6 * std::hypot(result.bias, result.scatter));
    coverage += result.coverage / 3;
  }
  EXPECT_GE(coverage, 0.88);
}

/// Six loss channels and a wall loss, with times in periods.
double spread_density(double time) { return std::exp(-8 * time) * std::pow(1 + time / 0.1, -3); }

double integral_of(const std::function<double(double)>& density) {
  constexpr int steps = 20'000;
  double sum = 0;
  for (int step = 0; step < steps; ++step) sum += density(2 * (step + 0.5) / steps) * 2 / steps;
  return sum;
}

Run run_of(const std::function<double(double)>& density, std::size_t points, unsigned seed = 1) {
  oracle::Echoes echoes;
  echoes.density = density;
  echoes.periods = 2;
  echoes.floor = 1e-5;
  echoes.points = points;
  echoes.seed = seed;
  return test::echo_run(echoes);
}

/// Thirty loss channels bend a profile too little for most bands to fit it, with the floor 27 dB down.
TEST(CurvedDecay, ABendTooSlightToFitWidensTheIntervalOfALoneBand) {
  const auto density = [](double time) { return std::pow(1 + time / (15 * 0.02), -15); };
  oracle::Echoes echoes;
  echoes.density = density;
  echoes.floor = 2e-3;
  echoes.points = 1 << 15;
  const auto run = test::echo_run(echoes);
  const DecaySettings all = test::with_adjacent_bands(run, curved_band_points);
  const double truth_s = integral_of(density) * test::echo_period_s;
  Engine engine;
  double straight = 0;
  double held = 0;
  for (const double center_hz : all.centers_hz) {
    DecaySettings lone = all;
    lone.centers_hz = {center_hz};
    const Table table = decay(run, lone, engine);
    if (table.texts("model")[0] == "curved") continue;
    straight += 1;
    held += std::abs(table.numbers("tau_s")[0] - truth_s) < 1.96 * table.numbers("tau_u_s")[0] ? 1 : 0;
  }
  std::cout << held << " of " << straight << " hold\n";
  EXPECT_GT(straight, 20);
  EXPECT_GT(held / straight, 0.7);
}

class CurvedDecayOnBackend : public test::BackendTest {
 protected:
  Table decay_of(const std::function<double(double)>& density, DecaySettings settings = {}) {
    const auto run = run_of(density, emulated() ? 1 << 13 : 1 << 15);
    return decay(run, test::with_adjacent_bands(run, 4 * curved_band_points, std::move(settings)), engine());
  }

  /// In periods.
  static double mean_of(const Table& table, const char* column) {
    double sum = 0;
    for (const double value : table.numbers(column)) sum += value;
    return sum / static_cast<double>(table.rows()) / test::echo_period_s;
  }
};

TEST_P(CurvedDecayOnBackend, ASpreadOfRatesIsOkAndHasItsThreeDecayTimes) {
  DecaySettings settings;
  settings.profiles = KeepProfiles::all;
  const Table table = decay_of(spread_density, settings);
  EXPECT_THAT(table.texts("status"), Each("ok"));
  EXPECT_THAT(table.texts("model"), Each("curved"));
  const double truth = integral_of(spread_density);
  EXPECT_NEAR(mean_of(table, "tau_s") / truth, 1, 0.04);
  EXPECT_NEAR(mean_of(table, "tau_initial_s") * (8 + 3 / 0.1), 1, 0.07);
  EXPECT_NEAR(mean_of(table, "tau_late_s") * (8 + 3 / (0.1 + 15 * truth)), 1, 0.15);
  const Table& profiles = *table.find_detail("profiles");
  for (const int bin : {20, 100, 400}) {
    const double expected = (spread_density(bin / 2048.0) + 1e-5) * 0.375 / (4 * curved_band_points);
    EXPECT_NEAR(profiles.numbers("fit_db")[bin], 10 * std::log10(expected), 0.4) << bin;
  }
}

TEST_P(CurvedDecayOnBackend, OneExponentialThatIsForcedDescribesTheEnergyAndIsDoubtful) {
  DecaySettings settings;
  settings.fit = DecayFit::exponential;
  const Table table = decay_of(spread_density, settings);
  EXPECT_THAT(table.texts("model"), Each("exponential"));
  EXPECT_THAT(table.texts("status"), Each("not_exponential"));
  EXPECT_EQ(table.numbers("tau_late_s"), table.numbers("tau_s"));
  EXPECT_NEAR(mean_of(table, "tau_s") / integral_of(spread_density), 1, 0.3);
}

TEST_P(CurvedDecayOnBackend, AGivenRangeHasOneSlope) {
  DecaySettings settings;
  settings.fit_range = TimeRange{0.1 * test::echo_period_s, 0.2 * test::echo_period_s};
  const Table table = decay_of(spread_density, settings);
  EXPECT_THAT(table.texts("model"), Each("exponential"));
  EXPECT_NEAR(mean_of(table, "tau_s") * (8 + 3 / 0.25), 1, 0.15);
}

TEST_P(CurvedDecayOnBackend, TwoCoupledCavitiesAreDoubtfulAndGiveTheEnergysDecayTime) {
  for (const double slow_share : {0.03, 0.003}) {
    const auto density = [=](double time) { return std::exp(-time / 0.015) + slow_share * std::exp(-time / 0.08); };
    const Table table = decay_of(density);
    EXPECT_THAT(table.texts("status"), Each("not_exponential")) << slow_share;
    EXPECT_NEAR(mean_of(table, "tau_s") / (integral_of(density) / density(0)), 1, 0.05) << slow_share;
  }
}

TEST_P(CurvedDecayOnBackend, ABendTheWrongWayIsDoubtfulAndGivesTheEnergysDecayTime) {
  const auto density = [](double time) { return std::exp(-time / 0.1 - 10 * time * time); };
  const Table table = decay_of(density);
  EXPECT_THAT(table.texts("status"), Each("not_exponential"));
  EXPECT_NEAR(mean_of(table, "tau_s") / integral_of(density), 1, 0.15);
}

TEST_P(CurvedDecayOnBackend, EarlyEchoesDoNotMakeAnExponentialCurved) {
  const Table table = decay_of([](double time) { return std::exp(-time / 0.075) + 3 * std::exp(-time / 0.004); });
  EXPECT_THAT(table.texts("model"), Each("exponential"));
  EXPECT_NEAR(mean_of(table, "tau_s"), 0.075, 0.001);
}

ON_EVERY_BACKEND(CurvedDecayOnBackend);

/// Of a load that adds 20 to the decay rate, in a volume that makes that 1 m2.
Table acs_under(const std::function<double(double)>& unloaded, const std::function<double(double)>& loaded,
                std::size_t points) {
  const auto empty = run_of(unloaded, points);
  Engine engine;
  const AcsSettings settings{299792458 * test::echo_period_s / 20,
                             test::with_adjacent_bands(empty, curved_band_points)};
  return acs(empty, run_of(loaded, points, 2), settings, engine);
}

TEST(AcsRatio, CancelsABendEitherWayWithHonestIntervals) {
  const std::function steepening = [](double time) { return std::exp(-time / 0.1 - 10 * time * time); };
  for (const std::function<double(double)>& density : {std::function(spread_density), steepening}) {
    const Table table = acs_under(density, [&](double time) { return density(time) * std::exp(-20 * time); }, 1 << 16);
    const test::Recovery recovery(table.numbers("acs_m2"), table.numbers("acs_u_m2"), 1.0);
    std::cout << recovery << '\n';
    EXPECT_THAT(table.texts("method"), Each("ratio"));
    EXPECT_THAT(table.texts("status"), Each("ok"));
    EXPECT_LT(std::abs(recovery.bias), 0.01);
    EXPECT_THAT(recovery.coverage, DoubleNear(0.945, 0.045));
  }
}

TEST(AcsRatio, ALoadThatBringsASecondCavityIsFlagged) {
  const Table table =
      acs_under([](double time) { return std::exp(-time / 0.1); },
                [](double time) { return std::exp(-time / 0.015) + 0.1 * std::exp(-time / 0.08); }, 1 << 12);
  EXPECT_THAT(table.texts("status"), Each("bent_ratio"));
}

}  // namespace
}  // namespace cavistat::decay_curved_test
