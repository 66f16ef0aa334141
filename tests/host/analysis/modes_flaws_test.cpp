// `modes` on sweeps with the flaws of real measurements.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "cavistat/analysis/modes.hpp"
#include "tests/support/resonant_runs.hpp"

namespace cavistat::modes_flaws_test {
namespace {

using testing::Contains;
using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;

class FlawedSweep : public testing::Test {
 protected:
  using Value = std::complex<double>;
  static constexpr double loaded_q = 10'000;
  static constexpr double half_width_hz = 5e9 / (2 * loaded_q);

  static Value lorentzian(double detuning) { return 1.0 / Value(1, detuning); }

  /// Of a response to the detuning from 5 GHz in half widths, through 40 ns of cable.
  static oracle::ResonantSweep measured(const std::function<Value(double)>& response, double half_widths,
                                        double noise) {
    oracle::ResonantSweep sweep{
        oracle::even_frequencies(5e9 - 0.9 * half_widths * half_width_hz, 5e9 + 1.1 * half_widths * half_width_hz, 601),
        {},
        {}};
    for (const double f : sweep.frequencies_hz) sweep.samples.push_back(0.7 * response((f - 5e9) / half_width_hz));
    sweep.measure(40e-9, noise, 1);
    return sweep;
  }

  Table fitted(const oracle::ResonantSweep& sweep, Parameter parameter = s21, ModesSettings settings = {}) {
    settings.keep_curve = true;
    return modes(test::run_of({sweep}, parameter), settings, engine);
  }

  static double largest_misfit_db(const Table& table) {
    const Table& curve = *table.find_detail("curve");
    double largest = 0;
    for (std::size_t i = 0; i < curve.rows(); ++i) {
      const double misfit = std::abs(curve.numbers("measured_db")[i] - curve.numbers("fitted_db")[i]);
      largest = std::isnan(misfit) ? HUGE_VAL : std::max(largest, misfit);
    }
    return largest;
  }

  Engine engine{{.backend = BackendChoice::cpu, .threads = 1, .device = {}, .progress = {}, .ranks = {}}};
};

TEST_F(FlawedSweep, APulledResonanceIsOneRowWithItsMisfitInTheUncertainty) {
  for (const double noise : {3e-5, 1e-3}) {
    for (const double pull : {0.05, 0.2}) {
      SCOPED_TRACE(testing::Message() << "noise " << noise << ", pulled by " << pull);
      const auto pulled = [&](double detuning) {
        double shifted = detuning;
        for (int i = 0; i < 30; ++i) shifted = detuning + pull / (1 + shifted * shifted);
        return 1.0 - 0.6 * lorentzian(shifted);
      };
      const Table table = fitted(measured(pulled, 10, noise));
      ASSERT_THAT(table.texts("status"), ElementsAre("ok"));
      const Table clean = fitted(measured([](double x) { return 1.0 - 0.6 * lorentzian(x); }, 10, noise));
      const double uncertainty = table.numbers("q_loaded_u")[0];
      EXPECT_NEAR(table.numbers("q_loaded")[0], loaded_q, std::min(2 * uncertainty, 0.02 * loaded_q));
      EXPECT_NEAR(table.numbers("q_unloaded")[0], 2.5 * loaded_q, 0.05 * loaded_q);
      EXPECT_GT(uncertainty, 3 * clean.numbers("q_loaded_u")[0]);
      EXPECT_GT(table.numbers("misfit")[0], pull / 20);
    }
  }
}

TEST_F(FlawedSweep, ADoubletStaysTwo) {
  for (const double apart : {1.0, 3.0}) {
    const auto doublet = [&](double x) {
      return 1.0 - 0.5 * lorentzian(x + apart / 2) - 0.2 * lorentzian(x - apart / 2);
    };
    EXPECT_THAT(fitted(measured(doublet, 10, 2e-4)).numbers("q_loaded"),
                ElementsAre(DoubleNear(loaded_q, 0.03 * loaded_q), DoubleNear(loaded_q, 0.03 * loaded_q)));
  }
}

TEST_F(FlawedSweep, AWeakModeBesideAStrongOneIsKept) {
  const auto pair = [](double x) { return 1.0 - 0.8 * lorentzian(x) - 0.01 * lorentzian(x - 12); };
  EXPECT_THAT(fitted(measured(pair, 30, 1e-4)).texts("status"), ElementsAre("ok", "ok"));
}

TEST_F(FlawedSweep, RippleIsInTheModelAndNotInTheRows) {
  for (const double cycles : {-7.3, 4.4, 19.0}) {
    SCOPED_TRACE(cycles);
    const auto ripple = [&](double x) { return std::polar(0.01 * (1 + x / 200), -std::numbers::pi * cycles * x / 60); };
    const Table table =
        fitted(measured([&](double x) { return 1.0 - 1.2 * lorentzian(x) + ripple(x); }, 60, 1e-4), s11);
    ASSERT_THAT(table.texts("status"), ElementsAre("ok"));
    EXPECT_NEAR(table.numbers("q_loaded")[0], loaded_q, 0.005 * loaded_q);
    EXPECT_LT(largest_misfit_db(table), 0.03);
    EXPECT_EQ(fitted(measured([&](double x) { return 1.0 + ripple(x); }, 60, 1e-4), s11).rows(), 0U);
  }
}

TEST_F(FlawedSweep, AnAntennasResonanceIsInTheModelAndNotInTheRows) {
  oracle::ResonantSweep sweep = oracle::random_cavity({.modes = 30, .points = 4001, .poisson = false});
  const std::size_t modes_alone = [&] {
    oracle::ResonantSweep plain = sweep;
    plain.measure(0, 2e-4, 1);
    return fitted(plain, s11).rows();
  }();
  for (std::size_t i = 0; i < sweep.samples.size(); ++i) {
    const double f = sweep.frequencies_hz[i];
    // A broad dip, and an error of calibration that comes before the antenna's reflection.
    sweep.samples[i] = sweep.samples[i] * Value(f - 2.5e9, -60e6) / Value(f - 2.5e9, -100e6) +
                       std::polar(0.002, 2 * std::numbers::pi * f * 4e-9);
  }
  sweep.measure(9e-9, 2e-4, 1);
  const Table table = fitted(sweep, s11);
  EXPECT_NEAR(table.rows(), modes_alone, 1);
  EXPECT_GT(std::ranges::min(table.numbers("q_loaded")), 100);
  EXPECT_LT(table.find_detail("positions")->numbers("misfit_db")[0], 0.01);
  EXPECT_LT(largest_misfit_db(table), 0.2);
}

TEST_F(FlawedSweep, TheReversedSignOfPhaseIsRecognised) {
  const auto notch = [](double x) { return 1.0 - 0.6 * lorentzian(x); };
  const auto peak = [](double x) { return 0.6 * lorentzian(x); };
  for (const double half_widths : {3.0, 30.0}) {
    for (oracle::ResonantSweep sweep : {measured(notch, half_widths, 1e-3), measured(peak, half_widths, 1e-3)}) {
      const Table usual = fitted(sweep);
      for (Value& sample : sweep.samples) sample = std::conj(sample);
      const Table reversed = fitted(sweep);
      EXPECT_THAT(usual.numbers("q_loaded"), ElementsAre(DoubleNear(loaded_q, 0.01 * loaded_q)));
      EXPECT_EQ(reversed.numbers("q_loaded"), usual.numbers("q_loaded"));
      EXPECT_THAT(reversed.notes, Contains(HasSubstr("reversed")));
      EXPECT_THAT(usual.notes, testing::Not(Contains(HasSubstr("reversed"))));
    }
  }
}

TEST_F(FlawedSweep, AParameterFilledWithAConstantIsPassedOver) {
  const oracle::ResonantSweep sweep = measured([](double x) { return 1.0 - 0.6 * lorentzian(x); }, 10, 1e-3);
  RunHeader header = test::run_of({sweep}).header();
  header.parameters = {s11, s21};
  const cavistat::Run run(header, {std::vector<std::complex<float>>(sweep.samples.size(), 1), sweep.as_floats()});
  const Table table = modes(run, {}, engine);
  EXPECT_EQ(table.rows(), 1U);
  EXPECT_THAT(table.notes, Contains(HasSubstr("searched S21; S11 has the same value")));
  EXPECT_THAT(modes(run, {.parameter = s11}, engine).warnings, Contains(HasSubstr("not measured")));
}

TEST_F(FlawedSweep, AnUnloadedQThatTheNoiseHidesIsNotOk) {
  const Table table = fitted(measured([](double x) { return 1.0 - 0.998 * lorentzian(x); }, 10, 0.01));
  EXPECT_THAT(table.texts("status"), ElementsAre("uncertain"));
  EXPECT_NEAR(table.numbers("q_loaded")[0], loaded_q, 0.02 * loaded_q);
}

TEST_F(FlawedSweep, ThreadsChangeNothingAndOneSweepShowsItsProgress) {
  oracle::ResonantSweep sweep = oracle::random_cavity({.modes = 100, .points = 10001});
  sweep.measure(0, 1e-3, 1);
  std::vector<double> parts;
  const auto note = [&](std::string_view, std::size_t done, std::size_t total) { parts.push_back(1.0 * done / total); };
  Engine watched({.backend = BackendChoice::cpu, .threads = 1, .device = {}, .progress = note, .ranks = {}});
  Engine two({.backend = BackendChoice::cpu, .threads = 2, .device = {}, .progress = {}, .ranks = {}});
  EXPECT_EQ(modes(test::run_of({sweep}), {}, watched).numbers("q_loaded"),
            modes(test::run_of({sweep}), {}, two).numbers("q_loaded"));
  EXPECT_TRUE(std::ranges::is_sorted(parts));
  EXPECT_EQ(parts.back(), 1);
  parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
  EXPECT_GT(parts.size(), 15U);
}

TEST_F(FlawedSweep, AnyShortSweepEndsWithoutFalseModes) {
  for (const int points : {16, 17, 23, 40}) {
    oracle::ResonantSweep sweep{oracle::even_frequencies(4.998e9, 5.002e9, points), {}, {}};
    for (const double f : sweep.frequencies_hz)
      sweep.samples.push_back(1.0 - 0.6 * lorentzian((f - 5e9) / half_width_hz));
    sweep.measure(0, 1e-4, 1);
    for (const ModeFit fit : {ModeFit::complex, ModeFit::power}) {
      const Table table = fitted(sweep, s21, {.fit = fit});
      EXPECT_LE(table.rows(), 1U);
      EXPECT_THAT(table.numbers("q_loaded"), Each(DoubleNear(loaded_q, 0.01 * loaded_q)));
      if (points == 40) {
        EXPECT_EQ(table.rows(), 1U);
      }
    }
  }
}

}  // namespace
}  // namespace cavistat::modes_flaws_test
