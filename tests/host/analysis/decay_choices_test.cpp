// What `decay` picks when it is given no settings.
#include <gmock/gmock.h>

#include <algorithm>

#include "tests/support/backends.hpp"
#include "tests/support/echo_runs.hpp"

namespace cavistat::decay_choices_test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::DoubleNear;
using testing::Each;
using testing::HasSubstr;
using testing::Not;
using Sweeps = std::vector<std::complex<float>>;

constexpr std::size_t choice_points = 1024;
constexpr double choice_tau_s = 1.5e-6;

Sweeps sweeps_with(double tau_s, double floor, std::size_t positions = 12, std::size_t points = choice_points) {
  oracle::Echoes echoes = oracle::exponential_echoes(tau_s / test::echo_period_s);
  echoes.floor = floor;
  echoes.positions = positions;
  echoes.points = points;
  return oracle::sweeps(echoes);
}

Table decay_with(const Run& run, const DecaySettings& settings = {}) {
  Engine engine;
  return decay(run, settings, engine);
}

Run two_parameters(const Sweeps& transmission, const Sweeps& reflection) {
  RunHeader header = test::sweep_header(reflection.size() / choice_points, choice_points);
  header.parameters = {s11, s21};
  return {header, std::vector{reflection, transmission}};
}

TEST(DecayChoices, ABandTooNarrowForItsDecayIsWidenedUnlessItWasGiven) {
  constexpr double tau_s = 12e-9;
  constexpr std::size_t points = 1 << 15;  // 1 to 2.6 GHz
  const cavistat::Run run(test::sweep_header(12, points), {sweeps_with(tau_s, 1e-6, 12, points)});
  const Table table = decay_with(run);
  EXPECT_THAT(table.texts("status"), Each("ok"));
  EXPECT_THAT(table.numbers("tau_s"), Each(DoubleNear(tau_s, 0.1 * tau_s)));
  EXPECT_THAT(table.numbers("bandwidth_hz"), Each(testing::Gt(3.9 / tau_s)));
  EXPECT_THAT(table.notes, AllOf(Contains(HasSubstr("widened")), Contains(HasSubstr("too near an end"))));

  DecaySettings settings;
  settings.bandwidth = Bandwidth{200e6};
  EXPECT_THAT(decay_with(run, settings).texts("status"), Each("narrow_band"));
  settings = {};
  settings.centers_hz = {1.1e9, 1.8e9};
  EXPECT_THAT(decay_with(run, settings).texts("status"), testing::ElementsAre("narrow_band", "ok"));
}

TEST(DecayChoices, AParameterOfNoiseIsPassedOverUnlessItWasNamed) {
  const auto run = two_parameters(sweeps_with(choice_tau_s, 1e6), sweeps_with(choice_tau_s, 1e-4));
  const Table table = decay_with(run);
  EXPECT_THAT(table.numbers("tau_s"), Each(DoubleNear(choice_tau_s, 0.03 * choice_tau_s)));
  EXPECT_THAT(table.notes, AllOf(Contains("picked S11"), Contains(HasSubstr("S21, which holds only noise"))));
  DecaySettings settings;
  settings.parameter = s21;
  EXPECT_THAT(decay_with(run, settings).texts("status"), Each("no_decay"));
}

TEST(DecayChoices, AConstantIsPassedOver) {
  for (const std::size_t positions : {1, 12}) {
    const Table table =
        decay_with(two_parameters(Sweeps(positions * choice_points, 1), sweeps_with(choice_tau_s, 1e-4, positions)));
    EXPECT_THAT(table.notes, AllOf(Contains("picked S11"), Contains(HasSubstr("filled with a constant"))));
  }
}

TEST(DecayChoices, NoiseEverywhereChangesNothing) {
  const Table table = decay_with(two_parameters(sweeps_with(choice_tau_s, 1e6), sweeps_with(choice_tau_s, 1e7)));
  EXPECT_THAT(table.texts("status"), Each("no_decay"));
  EXPECT_THAT(table.notes, AllOf(Contains("picked S21"), Not(Contains(HasSubstr("reversed")))));
}

TEST(DecayChoices, TheOtherSignOfPhaseGivesTheSameResultWithANote) {
  DecaySettings ranged;
  ranged.fit = DecayFit::line;
  ranged.fit_range = TimeRange{1e-6, 8e-6};
  for (const auto& [tau_s, floor] : {std::pair{choice_tau_s, 1e-5}, {choice_tau_s, 0.03}, {5e-6, 0.0}}) {
    Sweeps samples = sweeps_with(tau_s, floor);
    const cavistat::Run usual(test::sweep_header(12, choice_points), {samples});
    for (std::complex<float>& sample : samples) sample = std::conj(sample);
    const cavistat::Run reversed(test::sweep_header(12, choice_points), {samples});
    for (const DecaySettings& settings : {DecaySettings{}, ranged}) {
      const Table expected = decay_with(usual, settings);
      const Table table = decay_with(reversed, settings);
      EXPECT_THAT(table.numbers("tau_s"),
                  testing::Pointwise(testing::NanSensitiveDoubleEq(), expected.numbers("tau_s")))
          << tau_s << ' ' << floor;
      EXPECT_THAT(table.notes, Contains(HasSubstr("sign of the phase is reversed")));
      EXPECT_THAT(expected.notes, Not(Contains(HasSubstr("reversed"))));
    }
  }
}

}  // namespace
}  // namespace cavistat::decay_choices_test
