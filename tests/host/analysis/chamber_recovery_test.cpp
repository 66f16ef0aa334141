// What goes into `simulate` must come out of `chamber`, within its uncertainty. Each band of a long sweep is a trial.
#include <gmock/gmock.h>

#include <algorithm>
#include <iostream>
#include <numbers>
#include <numeric>
#include <optional>

#include "cavistat/analysis/chamber.hpp"
#include "cavistat/analysis/simulate.hpp"
#include "tests/support/recovery.hpp"

namespace cavistat::chamber_recovery_test {
namespace {

using std::numbers::pi;
using testing::Contains;
using testing::Each;
using testing::HasSubstr;

constexpr double tau = 1e-6;
constexpr double volume = 30;
constexpr std::size_t band_points = 200;

SimulateSettings truth(std::size_t bands = 400) {
  SimulateSettings settings;
  settings.decay_time_s = tau;
  settings.sweep = {5e9, 80e3, bands * band_points + 1};
  settings.parameters = {s11, s21, s22};
  settings.volume_m3 = volume;
  settings.efficiency = {0.9, 0.6};
  return settings;
}

Table analysed(const Run& run, const SimulateSettings& simulated, bool in_bands = true) {
  Engine engine;
  ChamberSettings settings;
  settings.setup.volume_m3 = volume;
  settings.setup.efficiency = simulated.efficiency;
  settings.decay_time_s = Curve::constant(tau);
  if (in_bands) settings.bandwidth = {band_points * simulated.sweep->step_hz};
  return chamber(run, settings, engine);
}

Table analysed(const SimulateSettings& simulated, bool in_bands = true) {
  Engine engine;
  return analysed(simulate(simulated, engine), simulated, in_bands);
}

std::vector<double> true_q(const Table& table) {
  std::vector<double> q = table.numbers("frequency_hz");
  for (double& each : q) each *= 2 * pi * tau;
  return q;
}

/// With no `most_coverage`, the intervals may always hold the truth; their width is still bounded.
template <class Truth>
void expect_recovered(const Table& table, const std::string& name, const Truth& expected,
                      std::optional<double> most_coverage = 0.98) {
  const test::Recovery recovery(table.numbers(name), table.numbers(name + "_u"), expected);
  std::cout << name << ": " << recovery << "\n";
  EXPECT_GE(recovery.coverage, 0.90) << name;
  EXPECT_LT(recovery.mean_u, 1.5 * recovery.scatter) << name;
  if (most_coverage) {
    EXPECT_LE(recovery.coverage, *most_coverage) << name;
  }
}

double mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

void expect_antennas_recovered(const Table& table, const SimulateSettings& simulated,
                               std::optional<double> most_coverage = 0.98) {
  expect_recovered(table, "q_stirred", true_q(table), most_coverage);
  // At K = 0 the uncertainty sits on its lower bound, so its own noise can only widen it.
  expect_recovered(table, "k_factor", simulated.k_factor,
                   most_coverage && simulated.k_factor == 0 ? 0.99 : most_coverage);
  expect_recovered(table, "enhanced_backscatter", simulated.enhanced_backscatter, most_coverage);
  expect_recovered(table, "position_correlation", simulated.position_correlation, most_coverage);
  for (const std::size_t antenna : {0, 1}) {
    const std::string number = std::to_string(antenna + 1);
    const double total = simulated.efficiency[antenna] * (1 - std::pow(simulated.reflection[antenna], 2));
    expect_recovered(table, "efficiency_one_antenna_" + number, total * std::sqrt(simulated.enhanced_backscatter / 2),
                     most_coverage);
    expect_recovered(table, "efficiency_two_antenna_" + number, total, most_coverage);
    expect_recovered(table, "radiation_efficiency_" + number, simulated.efficiency[antenna], most_coverage);
  }
}

TEST(ChamberRecovery, OfAnIdealChamber) {
  const Table table = analysed(truth());
  expect_recovered(table, "q", true_q(table));
  expect_antennas_recovered(table, truth());
  EXPECT_THAT(table.numbers("independent_positions"), Each(36));
  EXPECT_NEAR(mean(table.numbers("rayleigh_rejected")), 0.05, 0.005);
  EXPECT_THAT(table.texts("status"), Each("ok"));
  EXPECT_THAT(table.warnings, testing::IsEmpty());
}

TEST(ChamberRecovery, WithADirectPathMismatchAndFewPositions) {
  SimulateSettings simulated = truth();
  simulated.positions = 12;
  simulated.k_factor = 5;
  simulated.reflection = {0.5, 0.3};
  simulated.enhanced_backscatter = 2.6;
  const Table table = analysed(simulated);
  expect_antennas_recovered(table, simulated);
  EXPECT_GT(mean(table.numbers("rayleigh_rejected")), 0.5);
  EXPECT_THAT(table.warnings, Contains(HasSubstr("in 400 of 400 rows, S21 is not Rayleigh")));
}

TEST(ChamberRecovery, WithCorrelatedPositions) {
  SimulateSettings simulated = truth();
  simulated.position_correlation = 0.6;
  simulated.k_factor = 0.2;
  const Table table = analysed(simulated);
  expect_antennas_recovered(table, simulated);
  EXPECT_THAT(table.notes, Contains(HasSubstr("in 400 of 400 rows, the positions are correlated")));
}

TEST(ChamberRecovery, ErrsOnTheWideSideWithAHandfulOfIndependentPositions) {
  SimulateSettings simulated = truth(100);
  simulated.position_correlation = 0.8;
  expect_antennas_recovered(analysed(simulated), simulated, std::nullopt);
  simulated.position_correlation = 0.93;
  EXPECT_THAT(analysed(simulated).texts("status"), Each("few_independent_positions"));
}

TEST(ChamberRecovery, WithACorrelationThatIsNeitherExponentialNorCyclic) {
  SimulateSettings simulated = truth(200);
  simulated.positions = 38;
  simulated.parameters = {s11};
  Engine engine;
  const cavistat::Run independent = simulate(simulated, engine);
  const Band band = independent.band(s11, 0, independent.points());
  std::vector<std::vector<std::complex<float>>> smoothed(1, std::vector<std::complex<float>>(36 * band.points));
  for (std::size_t i = 0; i < smoothed[0].size(); ++i) {
    smoothed[0][i] = (band.samples[i] + band.samples[i + band.points] + band.samples[i + 2 * band.points]) /
                     std::numbers::sqrt3_v<float>;
  }
  RunHeader header = independent.header();
  header.positions.resize(36);
  const Table table = analysed({header, std::move(smoothed)}, simulated);
  expect_recovered(table, "q_stirred", true_q(table));
  expect_recovered(table, "radiation_efficiency_1", 0.9);
}

TEST(ChamberRecovery, CountsIndependentPositionsAndThinsThemForTheRayleighTest) {
  SimulateSettings simulated = truth(10);
  simulated.positions = 200;
  simulated.position_correlation = 0.87;  // the power's correlation is 0.43 at three steps and 0.33 at four
  const Table table = analysed(simulated);
  EXPECT_THAT(table.numbers("independent_positions"), Each(50));
  EXPECT_NEAR(mean(table.numbers("rayleigh_rejected")), 0.05, 0.02);
}

TEST(ChamberRecovery, AtSingleFrequencies) {
  for (const double correlation : {0.0, 0.5}) {
    SimulateSettings simulated = truth(30);
    simulated.positions = 60;
    simulated.k_factor = 1;
    simulated.position_correlation = correlation;
    const Table table = analysed(simulated, false);
    ASSERT_EQ(table.rows(), simulated.sweep->points);
    expect_recovered(table, "q_stirred", true_q(table));
    expect_recovered(table, "k_factor", 1.0);
    expect_recovered(table, "efficiency_two_antenna_2", 0.6);
    EXPECT_NEAR(mean(table.numbers("k_factor")), 1, 0.03);
  }
}

TEST(ChamberRecovery, OfTheOnePortQ) {
  SimulateSettings simulated = truth();
  simulated.positions = 10;
  simulated.parameters = {s22};
  simulated.reflection = {0, 0.7};
  const Table table = analysed(simulated);
  expect_recovered(table, "q", true_q(table));
  expect_recovered(table, "q_stirred", true_q(table));
  expect_recovered(table, "radiation_efficiency_2", 0.6);
}

TEST(ChamberRecovery, RayleighProbabilitiesAreUniform) {
  for (const std::size_t positions : {6, 12, 50}) {
    SimulateSettings simulated = truth(100);
    simulated.sweep->step_hz = 5e6;  // frequencies are independent
    simulated.positions = positions;
    simulated.parameters = {s11};
    simulated.reflection = {0.5, 0};
    const std::vector<double> probabilities = analysed(simulated, false).numbers("rayleigh_p");
    for (const double level : {0.01, 0.05, 0.25, 0.5, 0.9}) {
      if (positions < 10 && level > 0.05) continue;  // the small-sample factor is fitted to the tail
      const auto below = std::ranges::count_if(probabilities, [level](double each) { return each < level; });
      const double share = static_cast<double>(below) / static_cast<double>(probabilities.size());
      EXPECT_NEAR(share, level, 0.05 * std::sqrt(level)) << positions << " positions";
    }
  }
}

}  // namespace
}  // namespace cavistat::chamber_recovery_test
