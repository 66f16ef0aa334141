#include "cavistat/analysis/modes.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "cavistat/core/error.hpp"
#include "tests/oracles/resonant_sweep.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/resonant_runs.hpp"

namespace cavistat::modes_test {
namespace {

using Complex = std::complex<double>;
using oracle::ResonantSweep;
using test::run_of;
using testing::ElementsAre;
using testing::HasSubstr;

ResonantSweep sweep_of(const std::function<Complex(double)>& response, double noise, double delay_s = 0,
                       std::uint64_t seed = 1, int points = 401) {
  ResonantSweep sweep{oracle::even_frequencies(0.995e9, 1.006e9, points), {}, {}};
  for (const double frequency_hz : sweep.frequencies_hz) sweep.samples.push_back(response(frequency_hz));
  sweep.measure(delay_s, noise, seed);
  return sweep;
}

/// A parallel RLC circuit at 1 GHz with an unloaded Q of 2000: its admittance over that of the line.
Complex admittance(double frequency_hz, double coupling, double resonance_hz = 1e9) {
  return Complex(1, 2000 * (frequency_hz / resonance_hz - resonance_hz / frequency_hz)) / coupling;
}

std::function<Complex(double)> reflection(double coupling) {
  return [=](double f) { return 0.8 * (1.0 - admittance(f, coupling)) / (1.0 + admittance(f, coupling)); };
}

void expect_one_resonance(const Table& table, double coupling, double tolerance = 0.005) {
  ASSERT_EQ(table.rows(), 1U);
  EXPECT_NEAR(table.numbers("frequency_hz")[0], 1e9, 5e3);
  EXPECT_NEAR(table.numbers("q_loaded")[0] * (1 + coupling) / 2000, 1, tolerance);
  EXPECT_NEAR(table.numbers("q_unloaded")[0] / 2000, 1, tolerance);
  EXPECT_NEAR(table.numbers("coupling")[0] / coupling, 1, 2 * tolerance);
  EXPECT_EQ(table.texts("status")[0], "ok");
}

/// A reported mode is true if its pole lies within a half width of a true pole that no other has claimed.
struct Score {
  double visible = 0;
  double found = 0;
  double reported = 0;
  std::vector<double> q_errors;

  void add(ResonantSweep sweep, const Table& table, double noise) {
    const std::vector<double>& frequencies_hz = table.numbers("frequency_hz");
    const std::vector<double>& qs = table.numbers("q_loaded");
    std::vector<Complex> poles(qs.size());
    for (std::size_t i = 0; i < qs.size(); ++i) poles[i] = frequencies_hz[i] * Complex(1, 0.5 / qs[i]);
    reported += static_cast<double>(poles.size());
    std::ranges::sort(sweep.resonances, std::greater{}, &oracle::TrueResonance::height);
    for (const auto& [frequency_hz, loaded_q, height] : sweep.resonances) {
      const Complex truth = frequency_hz * Complex(1, 0.5 / loaded_q);
      const auto nearest = std::ranges::min_element(poles, {}, [&](Complex pole) { return std::norm(pole - truth); });
      const bool matched = nearest != poles.end() && std::abs(*nearest - truth) < truth.imag();
      const bool is_visible = height > std::sqrt(10.0) * noise;
      visible += is_visible ? 1 : 0;
      found += is_visible && matched ? 1 : 0;
      if (!matched) continue;
      q_errors.push_back(std::abs(nearest->real() / (2 * nearest->imag()) / loaded_q - 1));
      poles.erase(nearest);
    }
  }

  void expect_good(double least_found, double most_q_error) {
    std::ranges::sort(q_errors);
    const double false_share = 1 - static_cast<double>(q_errors.size()) / reported;
    std::printf("found %.1f %% of %.0f, false %.2f %%, median error of Q %.2f %%\n", 100 * found / visible, visible,
                100 * false_share, 100 * q_errors[q_errors.size() / 2]);
    EXPECT_GE(found / visible, least_found);
    EXPECT_LT(false_share, 0.02);
    EXPECT_LT(q_errors[q_errors.size() / 2], most_q_error);
  }
};

class ModesTest : public test::BackendTest {
 protected:
  /// The scores need hundreds of modes, which is too slow in emulation.
  void expect_same_as_cpu(oracle::RandomCavity cavity, ModeFit fit, double noise) {
    cavity.modes = 20;
    cavity.points = 2001;
    ResonantSweep sweep = oracle::random_cavity(cavity);
    sweep.measure(13e-9, noise, 1);
    Engine cpu({.backend = BackendChoice::cpu, .threads = 1, .device = {}, .progress = {}, .ranks = {}});
    const Table expected = modes(run_of({sweep}), {.fit = fit}, cpu);
    EXPECT_GE(expected.rows(), 14U);
    EXPECT_THAT(modes(run_of({sweep}), {.fit = fit}, engine()).numbers("q_loaded"),
                testing::Pointwise(testing::DoubleNear(0.01), expected.numbers("q_loaded")));
  }

  void expect_cavities_resolved(oracle::RandomCavity cavity, ModeFit fit, double least_found = 0.9,
                                double most_q_error = 0.02) {
    const double noise = std::pow(10, -50.0 / 20);
    if (emulated()) {
      expect_same_as_cpu(cavity, fit, noise);
      return;
    }
    Score score;
    for (; cavity.seed <= 4; ++cavity.seed) {
      ResonantSweep sweep = oracle::random_cavity(cavity);
      sweep.measure(13e-9, noise, cavity.seed);
      score.add(sweep, modes(run_of({sweep}, cavity.transmission ? s21 : s11), {.fit = fit}, engine()), noise);
    }
    score.expect_good(least_found, most_q_error);
  }
};

TEST_P(ModesTest, ResolvesAChaoticCavityInReflection) {
  expect_cavities_resolved({.poisson = false}, ModeFit::complex);
}
TEST_P(ModesTest, ResolvesClusteredModesInReflection) { expect_cavities_resolved({}, ModeFit::complex); }
TEST_P(ModesTest, ResolvesClusteredModesInTransmission) {
  expect_cavities_resolved({.transmission = true}, ModeFit::complex);
}
TEST_P(ModesTest, ResolvesClusteredModesFromPower) { expect_cavities_resolved({}, ModeFit::power); }

TEST_P(ModesTest, ResolvesModesThatOverlapByHalf) {
  expect_cavities_resolved({.modal_overlap = 0.5, .poisson = false}, ModeFit::complex, 0.97);
}
TEST_P(ModesTest, ResolvesMostModesAtAnOverlapOfOne) {
  if (emulated()) GTEST_SKIP() << "rounding sends the back ends different ways among modes that merge";
  expect_cavities_resolved({.modal_overlap = 1, .poisson = false}, ModeFit::complex, 0.8, 0.05);
}

TEST_P(ModesTest, ResolvesModesThatAMatchedAntennaLoads) {
  expect_cavities_resolved({.modes = 50, .points = 5001, .modal_overlap = 0.3, .poisson = false, .outer_share = 0.85},
                           ModeFit::complex);
}

TEST_P(ModesTest, WarnsOfAnOverModedCavity) {
  ResonantSweep sweep = oracle::random_cavity(
      {.modes = 100, .points = emulated() ? 401 : 4001, .modal_overlap = 4, .transmission = true});
  sweep.measure(0, 1e-3, 1);
  const Table table = modes(run_of({sweep}, s21), {}, engine());
  EXPECT_THAT(table.warnings, testing::Contains(HasSubstr("over-moded")));
  EXPECT_THAT(table.texts("status"), testing::Each("overmoded"));
  EXPECT_THAT(table.numbers("modal_overlap"), testing::Each(testing::IsNan()));
  EXPECT_THAT(table.find_detail("summary")->numbers("modal_overlap"), testing::Each(testing::IsNan()));
}

TEST_P(ModesTest, FindsNothingInNoise) {
  for (const double level : {0.0, 0.9}) {
    std::vector<ResonantSweep> sweeps(emulated() ? 2 : 20);
    for (std::size_t seed = 0; seed < sweeps.size(); ++seed) {
      sweeps[seed] = sweep_of([&](double) { return level; }, 0.003, 20e-9, seed, 10001);
    }
    EXPECT_EQ(modes(run_of(sweeps), {}, engine()).rows(), 0U);
    EXPECT_EQ(modes(run_of(sweeps, s11, false), {}, engine()).rows(), 0U);
  }
  EXPECT_EQ(modes(run_of({sweep_of([](double) { return 0.0; }, 0)}), {}, engine()).rows(), 0U);
}

TEST_P(ModesTest, FindsNothingInSmoothedNoise) {
  ResonantSweep sweep = sweep_of([](double) { return 1.0; }, 0.01, 0, 3, emulated() ? 2001 : 10001);
  for (std::size_t i = 1; i < sweep.samples.size(); ++i) {
    sweep.samples[i] = 0.8 * sweep.samples[i - 1] + 0.2 * sweep.samples[i];
  }
  EXPECT_EQ(modes(run_of({sweep}), {}, engine()).rows(), 0U);
}

TEST_P(ModesTest, GivesACircuitsCouplingThroughLossyCables) {
  for (const double coupling : {0.2, 1.0, 3.0}) {
    const Table table = modes(run_of({sweep_of(reflection(coupling), 1e-3, 80e-9)}), {}, engine());
    expect_one_resonance(table, coupling);
    EXPECT_NEAR(table.find_detail("positions")->numbers("delay_s")[0], 80e-9, 0.5e-9);
  }
}

TEST_P(ModesTest, FitsTransmissionWithTheCablesLoss) {
  const auto through = [](double f) { return 0.7 * 2.0 / (2.0 + admittance(f, 0.4)); };
  expect_one_resonance(modes(run_of({sweep_of(through, 2e-4, 60e-9)}, s21), {.thru_magnitude = 0.7}, engine()), 0.8);
  expect_one_resonance(modes(run_of({sweep_of(through, 2e-4)}, s21, false), {.thru_magnitude = 0.7}, engine()), 0.8);
}

TEST_P(ModesTest, FitsANotchWhoseCircleIsTurned) {
  // Loaded Q 800, and an external Q with a complex part from a mismatched line.
  const auto notch = [](double f) { return 0.5 * (1.0 - Complex(0.6, 0.25) / Complex(1, 1600 * (f / 1e9 - 1))); };
  for (const bool has_phase : {true, false}) {
    const Table table = modes(run_of({sweep_of(notch, 2e-4, 50e-9)}, s21, has_phase), {}, engine());
    expect_one_resonance(table, 1.5);
    EXPECT_EQ(std::get<std::string>(*table.find_setting("type")), "notch");
  }
}

TEST_P(ModesTest, PowerNeedsToBeToldOfOverCoupling) {
  const cavistat::Run run = run_of({sweep_of(reflection(3), 3e-4)}, s11, false);
  expect_one_resonance(modes(run, {.overcoupled = true}, engine()), 3);
  EXPECT_NEAR(modes(run, {}, engine()).numbers("coupling")[0], 1 / 3.0, 0.005);
}

TEST_P(ModesTest, PowerIsBremnersEquation7EvenAtLowQ) {
  const std::vector<oracle::TrueResonance> truth{{0.72e9, 9, 0.6}, {0.83e9, 25, 0.3}, {2.16e9, 14, 0.7}};
  ResonantSweep sweep{oracle::even_frequencies(0.3e9, 3e9, 1601), {}, {}};
  for (const double f : sweep.frequencies_hz) {
    double accepted = 0;
    for (const auto& [f_r, q, height] : truth) {
      accepted += height * f * std::pow(f_r, 3) / (q * q * std::pow(f_r * f_r - f * f, 2) + std::pow(f_r, 4));
    }
    sweep.samples.emplace_back(std::sqrt(1 - accepted));
  }
  sweep.measure(0, 1e-4, 1);
  const Table table = modes(run_of({sweep}, s11, false), {.interference = false}, engine());
  ASSERT_EQ(table.rows(), 3U);
  for (std::size_t i = 0; i < 3; ++i) {
    EXPECT_NEAR(table.numbers("frequency_hz")[i] / truth[i].frequency_hz, 1, 1e-4);
    EXPECT_NEAR(table.numbers("q_loaded")[i] / truth[i].loaded_q, 1, 2e-3);
  }
}

TEST_P(ModesTest, OverlappingModesKeepTheirUnloadedQ) {
  const auto pair = [](double f) {
    const Complex impedance = 1.0 / admittance(f, 0.5) + 1.0 / admittance(f, 0.3, 1.0007e9);
    return (impedance - 1.0) / (impedance + 1.0);
  };
  const Table table = modes(run_of({sweep_of(pair, 2e-4)}), {}, engine());
  ASSERT_EQ(table.rows(), 2U);
  for (const double unloaded_q : table.numbers("q_unloaded")) EXPECT_NEAR(unloaded_q, 2000, 20);
}

TEST_P(ModesTest, UncertaintiesMatchTheScatter) {
  if (emulated()) GTEST_SKIP() << "600 searches are too slow in emulation; kernels_modal_fit_test has the covariance";
  std::vector<ResonantSweep> sweeps;
  sweeps.reserve(300);
  for (int seed = 0; seed < 300; ++seed) sweeps.push_back(sweep_of(reflection(0.5), 0.01, 10e-9, seed));
  for (const ModeFit fit : {ModeFit::complex, ModeFit::power}) {
    const Table table = modes(run_of(sweeps), {.fit = fit}, engine());
    ASSERT_EQ(table.rows(), sweeps.size());
    for (const auto& [name, uncertainty, truth] : {std::tuple{"frequency_hz", "frequency_u_hz", 1e9},
                                                   {"q_loaded", "q_loaded_u", 2000 / 1.5},
                                                   {"q_unloaded", "q_unloaded_u", 2000.0},
                                                   {"coupling", "coupling_u", 0.5}}) {
      double squares = 0;
      for (std::size_t i = 0; i < table.rows(); ++i) {
        squares += std::pow((table.numbers(name)[i] - truth) / table.numbers(uncertainty)[i], 2);
      }
      const double ratio = std::sqrt(squares / static_cast<double>(table.rows()));
      std::printf("%s: error over uncertainty %.2f\n", name, ratio);
      EXPECT_LT(ratio, 1.15) << name;
      // The noise of a power falls in a dip. The fit takes no credit for that, so its uncertainties are upper bounds.
      EXPECT_GT(ratio, fit == ModeFit::complex ? 0.85 : 1 / 3.0) << name;
    }
  }
}

TEST_P(ModesTest, FlagsWhatItCannotVouchFor) {
  const auto status = [&](const std::function<Complex(double)>& response) {
    return modes(run_of({sweep_of(response, 1e-3)}), {.type = ResonanceType::reflection}, engine()).texts("status");
  };
  EXPECT_THAT(status([](double f) { return 0.5 + 0.2 / admittance(f, 1); }), ElementsAre("unphysical"));
  EXPECT_THAT(status([](double f) { return 1.0 - 0.9 / Complex(1, (f - 1.00001e9) / 8e3); }),
              ElementsAre("unresolved"));
  EXPECT_THAT(status([](double f) { return 1.0 - 0.5 / admittance(f, 1, 1.0059e9); }), ElementsAre("truncated"));
}

TEST_P(ModesTest, TakesASegmentedSweepWithARepeatedPoint) {
  ResonantSweep sweep{oracle::even_frequencies(0.99e9, 0.999e9, 40), {}, {}};
  for (const double f : oracle::even_frequencies(0.999e9, 1.004e9, 300)) sweep.frequencies_hz.push_back(f);
  for (const double f : sweep.frequencies_hz) sweep.samples.push_back(reflection(0.5)(f));
  sweep.measure(20e-9, 1e-3, 1);
  expect_one_resonance(modes(run_of({sweep}), {}, engine()), 0.5);
}

TEST_P(ModesTest, SumsUpPositionsAndMeasuresTheOverlap) {
  std::vector<ResonantSweep> sweeps;
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    sweeps.push_back(oracle::random_cavity({.modes = 20, .points = 2001, .poisson = false, .seed = seed}));
    sweeps.back().measure(0, 1e-4, seed);
  }
  const Table table = modes(run_of(sweeps), {}, engine());
  const Table& positions = *table.find_detail("positions");
  ASSERT_EQ(positions.rows(), 3U);
  for (const double overlap : positions.numbers("modal_overlap")) EXPECT_NEAR(overlap, 0.2, 0.035);
  for (const double noise : positions.numbers("noise_rms")) EXPECT_NEAR(noise, 1e-4, 2e-5);
  EXPECT_NEAR(table.numbers("modal_overlap")[10], 0.2, 0.035);
  EXPECT_EQ(static_cast<std::size_t>(positions.integers("modes")[2]), modes(run_of({sweeps[2]}), {}, engine()).rows());
  // The inner loss is a width of 8 MHz at every frequency.
  const Table& summary = *table.find_detail("summary");
  const double middle_hz = (summary.numbers("start_hz")[0] + summary.numbers("stop_hz")[0]) / 2;
  EXPECT_NEAR(summary.numbers("q_unloaded_p50")[0] / (middle_hz / 8e6), 1, 0.04);
}

TEST_P(ModesTest, SaysWhyItCannotFit) {
  const ResonantSweep sweep = sweep_of(reflection(1), 1e-3);
  const auto message = [&](const cavistat::Run& run, const ModesSettings& settings) {
    return test::message_of<InputError>([&] { modes(run, settings, engine()); });
  };
  EXPECT_THAT(message(run_of({sweep}, s11, false), {.fit = ModeFit::complex}), HasSubstr("needs phase"));
  EXPECT_THAT(message(run_of({sweep}), {.band = FrequencyBand{2e9, 3e9}}), HasSubstr("--band has 0"));
  ResonantSweep broken = sweep;
  broken.samples[0] = std::nan("");
  EXPECT_THAT(message(run_of({broken}), {}), HasSubstr("995 MHz is not a finite number"));
}

ON_EVERY_BACKEND(ModesTest);

}  // namespace
}  // namespace cavistat::modes_test
