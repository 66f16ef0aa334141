// The measured coherence bandwidth, and the figures of sweeps without phase.
#include <gmock/gmock.h>

#include <cmath>
#include <iostream>
#include <numbers>

#include "cavistat/analysis/chamber.hpp"
#include "cavistat/analysis/simulate.hpp"
#include "tests/support/recovery.hpp"

namespace cavistat::chamber_coherence_test {
namespace {

using testing::Contains;
using testing::Each;
using testing::HasSubstr;
using testing::IsNan;

class ChamberCoherence : public testing::Test {
 protected:
  static constexpr double exponential_hz = std::numbers::sqrt3 / std::numbers::pi / 1e-6;

  ChamberCoherence() {
    truth.decay_time_s = 1e-6;
    truth.sweep = {5e9, 5e4, 150 * 400 + 1};
    truth.positions = 24;
    truth.parameters = {s21};
    truth.volume_m3 = settings.setup.volume_m3 = 30;
    settings.setup.assume_matched = true;
    settings.bandwidth = {400 * 5e4};
  }

  Table analysed(bool with_phase) {
    const cavistat::Run run = simulate(truth, engine);
    RunHeader header = run.header();
    header.has_phase = with_phase;
    std::vector<std::vector<std::complex<float>>> samples;
    for (const Parameter parameter : header.parameters) {
      const Band band = run.band(parameter, 0, run.points());
      samples.emplace_back(band.samples, band.samples + band.positions * band.points);
      for (auto& sample : samples.back()) sample = with_phase ? sample : std::abs(sample);
    }
    return chamber({header, std::move(samples)}, settings, engine);
  }

  static void expect_width(const Table& table, double truth_hz, double most_bias) {
    const test::Recovery recovery(table.numbers("coherence_bandwidth_measured_hz"),
                                  table.numbers("coherence_bandwidth_measured_u_hz"), truth_hz);
    std::cout << "width " << truth_hz << ": " << recovery << "\n";
    EXPECT_LT(std::abs(recovery.bias), most_bias * truth_hz);
    EXPECT_GE(recovery.coverage, 0.89);
    EXPECT_LT(recovery.mean_u, 1.3 * recovery.scatter);
  }

  SimulateSettings truth;
  ChamberSettings settings;
  Engine engine;
};

TEST_F(ChamberCoherence, IsThatOfAnExponentialInSpiteOfDelayNoiseAndADirectPath) {
  settings.decay_time_s = Curve::constant(3e-6);  // must play no part
  expect_width(analysed(true), exponential_hz, 0.01);
  truth.snr_db = 20;
  truth.k_factor = 2;
  truth.delay_s = 2e-6;
  expect_width(analysed(true), exponential_hz, 0.01);
}

/// The difference of two exponentials, as a field that takes time to build up has. Its correlation is the product of
/// theirs, so it has a half width in closed form.
TEST_F(ChamberCoherence, FollowsAProfileThatBuildsUpWhereTheFormulaDoesNot) {
  const cavistat::Run slow = simulate(truth, engine);
  // Each position is delayed by a quantile of an exponential law, which convolves the mean profile with that law.
  constexpr double rise_s = 0.5e-6;
  const Band band = slow.band(s21, 0, slow.points());
  std::vector<std::vector<std::complex<float>>> samples(1);
  for (std::size_t position = 0; position < band.positions; ++position) {
    const double delay_s = -rise_s * std::log((static_cast<double>(position) + 0.5) / 24);
    for (std::size_t point = 0; point < band.points; ++point) {
      const double phase = -2 * std::numbers::pi * 5e4 * static_cast<double>(point) * delay_s;
      samples[0].push_back(band.sweep(position)[point] * std::complex<float>(std::polar(1.0, phase)));
    }
  }
  settings.decay_time_s = Curve::constant(1e-6);
  const Table table = chamber({slow.header(), std::move(samples)}, settings, engine);
  // (1 + x^2)(1 + x^2 / 4) = 4 at x = 2 pi df tau.
  const double truth_hz = std::sqrt((std::sqrt(73) - 5) / 2) / std::numbers::pi / 1e-6;
  const test::Recovery recovery(table.numbers("coherence_bandwidth_measured_hz"),
                                table.numbers("coherence_bandwidth_measured_u_hz"), truth_hz);
  std::cout << "width " << truth_hz << ": " << recovery << "\n";
  EXPECT_LT(std::abs(recovery.bias), 0.015 * truth_hz);
  EXPECT_GT(table.numbers("coherence_bandwidth_hz")[0], 1.25 * truth_hz);
}

TEST_F(ChamberCoherence, IsEmptyWhereTheStepOrTheBandCannotShowIt) {
  settings.decay_time_s = Curve::constant(1e-6);
  truth.sweep = {5e9, 1e6, 401};
  EXPECT_THAT(analysed(true).numbers("coherence_bandwidth_measured_hz"), Each(IsNan()));
  truth.sweep = {5e9, 1e2, 401};
  const Table narrow = analysed(true);
  EXPECT_THAT(narrow.numbers("coherence_bandwidth_measured_hz"), Each(IsNan()));
  EXPECT_THAT(narrow.notes, Contains(HasSubstr("coherence_bandwidth_measured_hz is empty")));
}

TEST_F(ChamberCoherence, MagnitudesGiveQTheWidthAndTheIndependentPositions) {
  for (const double correlation : {0.0, 0.6}) {
    truth.position_correlation = correlation;
    const Table table = analysed(false);
    std::vector<double> true_q = table.numbers("frequency_hz");
    for (double& each : true_q) each *= 2 * std::numbers::pi * 1e-6;
    const test::Recovery q(table.numbers("q"), table.numbers("q_u"), true_q);
    std::cout << "q: " << q << "\n";
    EXPECT_GE(q.coverage, 0.89);
    EXPECT_LT(q.mean_u, 1.3 * q.scatter);
    EXPECT_THAT(table.texts("status"), Each("ok"));
    if (correlation == 0) expect_width(table, exponential_hz, 0.02);
  }
}

TEST_F(ChamberCoherence, MagnitudesGiveTheSameFiguresAsTheWholeSweepsOrNone) {
  truth.sweep->points = 4001;
  truth.parameters = {s11, s21, s22};
  truth.reflection = {0.5, 0.2};
  settings.bandwidth.reset();
  settings.decay_time_s = Curve::constant(1e-6);
  const Table whole = analysed(true);
  const Table table = analysed(false);
  for (const char* name : {"q", "independent_positions", "rayleigh_p", "alpha"}) {
    for (std::size_t row = 0; row < table.rows(); row += 500) {
      EXPECT_NEAR(table.numbers(name)[row] / whole.numbers(name)[row], 1, 1e-3) << name;
    }
  }
  EXPECT_NEAR(table.numbers("q_u")[0] / table.numbers("q")[0], 1 / std::sqrt(24), 0.03);
  for (const char* name : {"q_stirred", "k_factor", "enhanced_backscatter", "efficiency_one_antenna_1",
                           "radiation_efficiency_2", "position_correlation"}) {
    EXPECT_THAT(table.numbers(name), Each(IsNan())) << name;
  }

  settings.setup.parameter = s11;
  const Table one_port = analysed(false);
  EXPECT_THAT(one_port.numbers("q"), Each(IsNan()));
  EXPECT_THAT(one_port.warnings, Contains(HasSubstr("a reflection without phase gives no q")));
}

}  // namespace
}  // namespace cavistat::chamber_coherence_test
