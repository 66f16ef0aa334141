#include "cavistat/analysis/chamber.hpp"

#include <algorithm>
#include <numbers>

#include "cavistat/analysis/simulate.hpp"
#include "cavistat/core/error.hpp"
#include "tests/oracles/sweep_moments.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::chamber_test {
namespace {

using std::numbers::pi;
using testing::AllOf;
using testing::Contains;
using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;
using testing::Not;
using Samples = std::vector<std::complex<float>>;

constexpr double tau = 1e-6;
constexpr double volume = 30;
constexpr double light = 299792458;

SimulateSettings small_run(std::vector<Parameter> parameters = {s11, s21, s22}) {
  SimulateSettings settings;
  settings.decay_time_s = tau;
  settings.sweep = {2e9, 1e5, 101};
  settings.positions = 10;
  settings.parameters = std::move(parameters);
  settings.volume_m3 = volume;
  settings.k_factor = 0.5;
  settings.reflection = {0.4, 0.2};
  return settings;
}

Run simulated(const SimulateSettings& settings) {
  Engine engine;
  return simulate(settings, engine);
}

ChamberSettings with_known_tau() {
  ChamberSettings settings;
  settings.setup.volume_m3 = volume;
  settings.decay_time_s = Curve::constant(tau);
  return settings;
}

Table analysed(const Run& run, const ChamberSettings& settings = with_known_tau()) {
  Engine engine;
  return chamber(run, settings, engine);
}

Samples samples_of(const Run& run, Parameter parameter) {
  const Band band = run.band(parameter, 0, run.points());
  return {band.samples, band.samples + band.positions * band.points};
}

/// One parameter at one frequency.
struct Moments {
  double unstirred = 0;
  double stirred = 0;
  double total = 0;

  Moments(const Run& run, Parameter parameter, std::size_t point) {
    const Samples all = samples_of(run, parameter);
    const auto samples = oracle::samples_at({all, run.points()}, point);
    unstirred = std::norm(oracle::mean_of(samples));
    stirred = oracle::sample_variance(samples);
    for (const auto sample : samples) total += std::norm(sample) / static_cast<double>(samples.size());
  }
};

class ChamberTest : public test::BackendTest {};

TEST_P(ChamberTest, FiguresMatchTheirDefinitions) {
  const cavistat::Run run = simulated(small_run());
  ChamberSettings settings = with_known_tau();
  settings.setup.efficiency = {0.9, 0.7};
  settings.assume_independent = true;
  const Table table = chamber(run, settings, engine());
  settings.setup.parameter = s22;
  const Table one_port = chamber(run, settings, engine());
  ASSERT_EQ(table.numbers("frequency_hz"), run.header().axis);

  for (const std::size_t row : {0, 57, 100}) {
    const auto expect = [&](const Table& result, const char* name, double expected) {
      EXPECT_NEAR(result.numbers(name)[row] / expected, 1, 1e-6) << name;
    };
    const Moments first(run, s11, row);
    const Moments through(run, s21, row);
    const Moments second(run, s22, row);
    const double frequency = run.header().axis[row];
    const double constant = 16 * pi * pi * volume * std::pow(frequency / light, 3);
    const double true_q = 2 * pi * frequency * tau;
    const double backscatter = std::sqrt(first.stirred * second.stirred) / through.stirred;
    const double alpha = std::pow(2 * pi * frequency / light, 3) * volume / (2 * pi * pi * true_q);

    expect(table, "q", constant * through.total / (0.63 * (1 - first.total)));
    expect(table, "q_stirred", constant * through.stirred / (0.63 * (1 - first.unstirred) * (1 - second.unstirred)));
    expect(one_port, "q", constant * second.stirred / (2 * 0.49 * std::pow(1 - second.unstirred, 2)));
    expect(one_port, "q_stirred", one_port.numbers("q")[row]);
    expect(table, "k_factor", 8.0 / 9 * through.unstirred / through.stirred - 0.1);
    expect(table, "enhanced_backscatter", backscatter);
    expect(table, "efficiency_one_antenna_1", std::sqrt(constant * first.stirred / (2 * true_q)));
    expect(table, "efficiency_two_antenna_2", std::sqrt(constant * second.stirred / (backscatter * true_q)));
    expect(table, "alpha", alpha);
    expect(table, "modal_overlap", 2 * alpha);
    const double half_width = table.numbers("coherence_bandwidth_hz")[row] / 2;
    EXPECT_NEAR(std::abs(1.0 / std::complex<double>(1, 2 * pi * half_width * tau)), 0.5, 1e-12);
  }
}

TEST_P(ChamberTest, BandsOfCorrelatedPositionsAgreeWithTheCpu) {
  SimulateSettings correlated = small_run();
  correlated.positions = 24;
  correlated.position_correlation = 0.6;
  const cavistat::Run run = simulated(correlated);
  ChamberSettings settings = with_known_tau();
  settings.bandwidth = {5e6};
  const Table table = chamber(run, settings, engine());
  EngineOptions on_cpu;
  on_cpu.backend = BackendChoice::cpu;
  Engine cpu(on_cpu);
  for (const Column& column : chamber(run, settings, cpu).columns) {
    const auto* expected = std::get_if<std::vector<double>>(&column.values);
    for (std::size_t row = 0; expected != nullptr && row < expected->size(); ++row) {
      EXPECT_NEAR(table.numbers(column.name)[row], (*expected)[row], 1e-4 * std::abs((*expected)[row])) << column.name;
    }
  }
}

ON_EVERY_BACKEND(ChamberTest);

TEST(Chamber, BandsAdjoinOrSitWhereAsked) {
  const cavistat::Run run = simulated(small_run());
  ChamberSettings settings = with_known_tau();
  const auto centers = [&] { return analysed(run, settings).numbers("frequency_hz"); };
  settings.bandwidth = {4e6};
  EXPECT_THAT(centers(), ElementsAre(2.002e9, 2.006e9));
  EXPECT_THAT(analysed(run, settings).notes, Contains(HasSubstr("above 2.008 GHz")));
  settings.bandwidth = {0.004, true};
  EXPECT_THAT(centers(), ElementsAre(DoubleNear(2e9 / 0.998, 1)));
  settings.bandwidth = {1e9};
  EXPECT_THAT(centers(), ElementsAre(2.005e9));
  settings.bandwidth = {1e3};
  EXPECT_THAT(test::message_of<InputError>(centers), HasSubstr("narrower than the sweep's step"));

  settings.centers_hz = {2.00904e9, 2.00106e9};
  EXPECT_THAT(test::message_of<InputError>(centers), HasSubstr("holds no point"));
  settings.bandwidth = {4e6};
  EXPECT_THAT(test::message_of<InputError>(centers), HasSubstr("outside the sweep"));
  settings.bandwidth = {1e6};
  EXPECT_EQ(centers(), settings.centers_hz);
  settings.bandwidth.reset();
  EXPECT_THAT(centers(), ElementsAre(2.009e9, 2.0011e9));
}

TEST(Chamber, ARunThatTakesSeveralBatchesGivesTheSameRows) {
  SimulateSettings wide = small_run({s11});
  wide.positions = 64;
  wide.sweep->points = 70'001;
  const cavistat::Run run = simulated(wide);
  ASSERT_LT(run.points_per_band(), run.points());
  ChamberSettings settings = with_known_tau();
  settings.bandwidth = {100e6};
  const Table all = analysed(run, settings);
  settings.centers_hz = {all.numbers("frequency_hz").back()};
  const Table last = analysed(run, settings);
  for (const char* name : {"q", "q_u", "rayleigh_p"}) EXPECT_EQ(all.numbers(name).back(), last.numbers(name).front());
}

TEST(Chamber, OnePortLeavesTheTwoPortFiguresEmptyAndSaysWhy) {
  const Table table = analysed(simulated(small_run({s11})));
  for (const char* name :
       {"k_factor", "enhanced_backscatter", "efficiency_two_antenna_1", "efficiency_one_antenna_2"}) {
    EXPECT_THAT(table.numbers(name), Each(IsNan())) << name;
  }
  for (const char* name : {"q", "efficiency_one_antenna_1", "radiation_efficiency_1"}) {
    EXPECT_THAT(table.numbers(name), Each(Not(IsNan()))) << name;
  }
  EXPECT_THAT(table.notes, Contains(AllOf(HasSubstr("no S21"), HasSubstr("k_factor"))));
}

TEST(Chamber, TransmissionAloneHasAQOnlyIfTheAntennasAreTakenAsMatched) {
  const cavistat::Run run = simulated(small_run({s12}));
  const Table table = analysed(run);
  EXPECT_THAT(table.numbers("q"), Each(IsNan()));
  EXPECT_THAT(table.numbers("k_factor"), Each(Not(IsNan())));
  EXPECT_THAT(table.warnings, Contains(AllOf(HasSubstr("no S22"), HasSubstr("--assume-matched"))));

  ChamberSettings settings = with_known_tau();
  settings.setup.assume_matched = true;
  const Table matched = analysed(run, settings);
  EXPECT_NEAR(matched.numbers("q")[0], 16 * pi * pi * volume * std::pow(2e9 / light, 3) * Moments(run, s12, 0).total,
              1e-6);
  EXPECT_THAT(matched.numbers("q_stirred_u"), Each(Not(IsNan())));
  EXPECT_THAT(matched.numbers("efficiency_one_antenna_1"), Each(IsNan()));
}

TEST(Chamber, StatusesMarkUnstirredAndMiscalibratedRuns) {
  const cavistat::Run run = simulated(small_run({s11}));
  Samples samples = samples_of(run, s11);
  for (std::size_t i = 0; i < samples.size(); i += run.points()) {
    samples[i] = samples[0];
    samples[i + 1] += 1;
  }
  const Table table = analysed({run.header(), std::vector<Samples>{samples}});
  EXPECT_THAT(std::span(table.texts("status")).first(3), ElementsAre("not_stirred", "reflection_above_one", "ok"));
  EXPECT_THAT(std::span(table.numbers("q")).first(3), ElementsAre(IsNan(), IsNan(), Not(IsNan())));
}

TEST(Chamber, AnUnevenSweepGivesAllButTheFiguresOfTheDecayTime) {
  const cavistat::Run even = simulated(small_run({s11}));
  RunHeader header = even.header();
  for (std::size_t i = 0; i < header.axis.size(); ++i) header.axis[i] = 2e9 * std::pow(1.02, i);
  ChamberSettings settings = with_known_tau();
  settings.decay_time_s.reset();
  const Table table = analysed({header, std::vector<Samples>{samples_of(even, s11)}}, settings);
  EXPECT_THAT(table.numbers("efficiency_one_antenna_1"), Each(IsNan()));
  EXPECT_THAT(table.numbers("tau_u_s"), Each(IsNan()));
  EXPECT_THAT(table.notes, Contains(HasSubstr("give --tau")));
  EXPECT_NEAR(table.numbers("alpha")[0] * table.numbers("q_stirred")[0], 4 * pi * volume * std::pow(2e9 / light, 3),
              1e-6);
}

TEST(Chamber, TwoPositionsGiveAQAndNoClaimOnCorrelation) {
  SimulateSettings pair = small_run();
  pair.positions = 2;
  const Table table = analysed(simulated(pair));
  EXPECT_THAT(table.numbers("q_u"), Each(testing::Gt(0)));
  EXPECT_THAT(table.numbers("position_correlation"), Each(IsNan()));
  EXPECT_THAT(table.numbers("rayleigh_p"), Each(IsNan()));
}

TEST(Chamber, NamesTheFrequencyOfASampleThatIsNotANumber) {
  const cavistat::Run run = simulated(small_run({s11}));
  std::vector<Samples> samples{samples_of(run, s11)};
  samples[0][run.points() + 3] = std::numeric_limits<float>::quiet_NaN();
  EXPECT_THAT(test::message_of<InputError>([&] { analysed({run.header(), samples}); }),
              HasSubstr("S11 is NaN or infinite at 2.0003 GHz"));
}

TEST(Chamber, RefusesWhatHasNoFrequencyDomainFigures) {
  SimulateSettings single = small_run();
  single.positions = 1;
  EXPECT_THAT(test::message_of<InputError>([&] { analysed(simulated(single)); }), HasSubstr("two or more"));
  const cavistat::Run run = simulated(small_run({s11}));
  ChamberSettings settings = with_known_tau();
  settings.setup.parameter = s21;
  EXPECT_THAT(test::message_of<InputError>([&] { analysed(run, settings); }), HasSubstr("no S21"));
  settings.setup.volume_m3 = 0;
  EXPECT_THAT(test::message_of<UsageError>([&] { analysed(run, settings); }), HasSubstr("--volume"));
  RunHeader header = run.header();
  header.domain = Domain::time;
  EXPECT_THAT(test::message_of<InputError>([&] { analysed({header, std::vector<Samples>{samples_of(run, s11)}}); }),
              HasSubstr("time-domain"));
}

}  // namespace
}  // namespace cavistat::chamber_test
