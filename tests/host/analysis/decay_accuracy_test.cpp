// Bias, coverage and statuses, over many independent bands of one long run of echoes.
#include <cmath>
#include <iostream>

#include "tests/support/backends.hpp"
#include "tests/support/echo_runs.hpp"

namespace cavistat::decay_accuracy_test {
namespace {

using oracle::Echoes;

constexpr int band_points = 501;

Echoes chamber(double decay_time, double floor_db, double delay = 0) {
  Echoes echoes = oracle::exponential_echoes(decay_time, delay);
  echoes.floor = std::pow(10.0, -floor_db / 10);
  return echoes;
}

class DecayAccuracy : public test::BackendTest {
 protected:
  /// Over 1,046 bands, or 65 where the statuses alone are asked for. The emulation is slow, so it gets 16.
  test::Trials trials(Echoes echoes, double decay_time, const DecaySettings& settings = {}, bool many = true) {
    echoes.points = emulated() ? 1 << 13 : many ? 1 << 19 : 1 << 15;
    const auto run = test::echo_run(echoes);
    const Table table = decay(run, test::with_adjacent_bands(run, band_points, settings), engine());
    return test::summarise(table, decay_time * test::echo_period_s);
  }

  /// Sixteen bands cannot measure a bias or a coverage; they are held to the scatter that the fit itself claims.
  void expect_honest(test::Trials result, double greatest_bias) {
    std::cout << "bias " << result.bias << ", scatter " << result.scatter << ", uncertainty " << result.uncertainty
              << ", coverage " << result.coverage << ", curved " << result.curved << '\n';
    if (emulated()) {
      EXPECT_LT(std::abs(result.bias), result.uncertainty);
      EXPECT_NEAR(result.scatter / result.uncertainty, 0.9, 0.5);
      return;
    }
    EXPECT_LT(std::abs(result.bias), greatest_bias);
    EXPECT_LT(result.curved, 0.02);
    EXPECT_GE(result.coverage, 0.90);
    EXPECT_LE(result.coverage, 0.98);
    EXPECT_GT(result.share_of_status["ok"], 0.98);
  }

  double share(const std::string& status, const Echoes& echoes, const DecaySettings& settings = {}) {
    return trials(echoes, 1, settings, false).share_of_status[status];
  }

  static DecaySettings line() {
    DecaySettings settings;
    settings.fit = DecayFit::line;
    return settings;
  }
};

TEST_P(DecayAccuracy, Floor50DbDown) { expect_honest(trials(chamber(0.075, 50), 0.075), 0.005); }

TEST_P(DecayAccuracy, Floor10DbDown) { expect_honest(trials(chamber(0.075, 10), 0.075), 0.04); }

TEST_P(DecayAccuracy, ATailThatWrapsRound) {
  const test::Trials result = trials(chamber(0.3, 50), 0.3);
  expect_honest(result, 0.02);
  EXPECT_LT(result.uncertainty, 1.4 * result.scatter);
}

TEST_P(DecayAccuracy, AFloorHiddenUnderAWrappedTail) { expect_honest(trials(chamber(0.25, 25), 0.25), 0.02); }

TEST_P(DecayAccuracy, BandwidthTimesTauOf10) { expect_honest(trials(chamber(0.02, 50), 0.02), 0.02); }

TEST_P(DecayAccuracy, CorrelatedPositions) {
  Echoes echoes = chamber(0.075, 50);
  echoes.neighbour_correlation = 0.9;
  expect_honest(trials(echoes, 0.075), 0.005);
}

TEST_P(DecayAccuracy, AStrongUnstirredPath) {
  Echoes echoes = chamber(0.075, 50);
  echoes.unstirred_power = 100 * 0.075;
  echoes.unstirred_delay = 0.1;
  expect_honest(trials(echoes, 0.075), 0.005);
}

TEST_P(DecayAccuracy, ADelayAndABuildUp) {
  Echoes echoes = chamber(0.075, 50);
  echoes.density = [](double time) {
    return time < 0.05 ? 0 : std::exp((0.05 - time) / 0.075) * -std::expm1((0.05 - time) / 0.01);
  };
  expect_honest(trials(echoes, 0.075), 0.005);
}

TEST_P(DecayAccuracy, ADelayOfMostOfThePeriod) { expect_honest(trials(chamber(0.05, 40, 0.8), 0.05), 0.005); }

TEST_P(DecayAccuracy, ATailThatClimbsToTheNextOnset) {
  Echoes echoes = chamber(0.05, 50);
  echoes.periods = 1;
  echoes.density = [](double time) { return std::exp(-time / 0.05) + 1e-3 * std::exp((time - 1) / 0.02); };
  expect_honest(trials(echoes, 0.05), 0.005);
}

TEST_P(DecayAccuracy, OnePosition) {
  Echoes echoes = chamber(0.075, 40);
  echoes.positions = 1;
  expect_honest(trials(echoes, 0.075), 0.01);
}

TEST_P(DecayAccuracy, ALineWithCorrelatedPositions) {
  Echoes echoes = chamber(0.075, 50);
  echoes.neighbour_correlation = 0.9;
  expect_honest(trials(echoes, 0.075, line()), 0.005);
}

TEST_P(DecayAccuracy, NoWindowsLeakageBiasesANoiselessDecay) {
  for (const char* name : {"hann", "kaiser:6", "hamming", "blackman", "tukey:0.25", "rectangular"}) {
    DecaySettings settings;
    settings.window = Window::parse(name);
    const test::Trials result = trials(oracle::exponential_echoes(0.03), 0.03, settings, false);
    EXPECT_LT(std::abs(result.bias), 0.8 * result.uncertainty) << name;
    EXPECT_LT(result.uncertainty, 0.035) << name;
  }
}

TEST_P(DecayAccuracy, NoiseGivesNoNumber) {
  for (const std::size_t positions : {1, 3, 36}) {
    Echoes noise = chamber(0.1, 0);
    noise.density = [](double) { return 0.0; };
    noise.positions = positions;
    EXPECT_NEAR(share("no_decay", noise), 1, 1e-9);
    EXPECT_NEAR(share("no_decay", noise, line()), 1, 1e-9);
  }
}

TEST_P(DecayAccuracy, TooLittleDynamicRangeIsFlagged) {
  EXPECT_GT(share("low_dynamic_range", chamber(0.075, 3)), 0.85);
  EXPECT_NEAR(share("low_dynamic_range", chamber(0.075, 10), line()), 1, 1e-9);
}

TEST_P(DecayAccuracy, ALuckyBandAmongFaintOnesIsNotOk) { EXPECT_EQ(share("ok", chamber(0.075, 5)), 0); }

TEST_P(DecayAccuracy, ABandTooNarrowIsFlagged) {
  EXPECT_NEAR(share("narrow_band", chamber(2.0 / band_points, 50)), 1, 1e-9);
  EXPECT_NEAR(share("narrow_band", chamber(0.3 / band_points, 50)), 1, 1e-9);
}

TEST_P(DecayAccuracy, AStepTooCoarseIsFlagged) { EXPECT_GT(share("coarse_step", chamber(1, 50)), 0.85); }

TEST_P(DecayAccuracy, TwoSlopesAreNotOneExponential) {
  DecaySettings one;
  one.fit = DecayFit::exponential;
  for (const auto& [fast, slow_share] : {std::pair{0.04, 0.2}, {0.015, 0.03}}) {
    Echoes echoes = chamber(0.08, 50);
    echoes.density = [fast, slow_share](double time) {
      return std::exp(-time / fast) + slow_share * std::exp(-time / 0.08);
    };
    EXPECT_NEAR(share("not_exponential", echoes, one), 1, 1e-9);
    // Slopes that differ little pass for a spread, which is harmless as long as the stored energy is right.
    const double stored = (fast + slow_share * 0.08) / (1 + slow_share);
    test::Trials result = trials(echoes, stored, {}, false);
    std::cout << "bias " << result.bias << ", ok " << result.share_of_status["ok"] << '\n';
    EXPECT_LT(std::abs(result.bias), 0.05);
    EXPECT_NEAR(result.curved, 1, 1e-9);
  }
}

ON_EVERY_BACKEND(DecayAccuracy);

}  // namespace
}  // namespace cavistat::decay_accuracy_test
