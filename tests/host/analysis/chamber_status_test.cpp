// The conditions under which the figures of `chamber` hold.
#include <gmock/gmock.h>

#include "cavistat/analysis/chamber.hpp"
#include "cavistat/analysis/simulate.hpp"

namespace cavistat::chamber_status_test {
namespace {

using testing::Contains;
using testing::Each;
using testing::HasSubstr;
using testing::IsNan;
using testing::Not;

/// A sound run and its settings, for a test to spoil.
class ChamberStatus : public testing::Test {
 protected:
  ChamberStatus() {
    truth.decay_time_s = 1e-6;
    truth.sweep = {2e9, 5e4, 1201};
    truth.positions = 16;
    truth.parameters = {s11, s21, s22};
    truth.efficiency = {0.9, 0.8};
    truth.volume_m3 = settings.setup.volume_m3 = 30;
    settings.decay_time_s = Curve::constant(1e-6);
  }

  /// With one parameter's stirred field buried under noise, and brought back to about its own level.
  cavistat::Run with_noise_in(Parameter buried) {
    const cavistat::Run sound = simulate(truth, engine);
    SimulateSettings noisy = truth;
    noisy.snr_db = -30;
    const cavistat::Run noise = simulate(noisy, engine);
    std::vector<std::vector<std::complex<float>>> samples;
    for (const Parameter parameter : sound.header().parameters) {
      const Band band = (parameter == buried ? noise : sound).band(parameter, 0, sound.points());
      samples.emplace_back(band.samples, band.samples + band.positions * band.points);
      for (auto& sample : samples.back()) sample *= parameter == buried ? 0.005F : 1;
    }
    return {sound.header(), std::move(samples)};
  }

  /// Of the rows of bands and of single frequencies together.
  std::vector<std::string> statuses(const cavistat::Run& run) {
    ChamberSettings banded = settings;
    banded.bandwidth = {600 * truth.sweep->step_hz};
    std::vector<std::string> all = chamber(run, settings, engine).texts("status");
    const Table bands = chamber(run, banded, engine);
    all.insert(all.end(), bands.texts("status").begin(), bands.texts("status").end());
    return all;
  }
  std::vector<std::string> statuses() { return statuses(simulate(truth, engine)); }

  SimulateSettings truth;
  ChamberSettings settings;
  Engine engine;
};

TEST_F(ChamberStatus, ASoundRunIsOkWithItsOwnDecayTimeOrAGivenOne) {
  EXPECT_THAT(statuses(), Each("ok"));
  settings.decay_time_s.reset();
  EXPECT_THAT(statuses(), Each("ok"));
}

TEST_F(ChamberStatus, AnEfficiencyAboveOneShowsEvenWhereNoColumnHoldsIt) {
  settings.setup.volume_m3 = 60;
  EXPECT_THAT(statuses(), Each("efficiency_above_one"));
  truth.parameters = {s21};
  EXPECT_THAT(statuses(), Each("efficiency_above_one"));
  settings.decay_time_s = Curve({{no_value, 1e-6, no_value}});  // from a file with no uncertainty
  EXPECT_THAT(statuses(), Each("efficiency_above_one"));
}

TEST_F(ChamberStatus, ADoubtfulDecayTimeIsPassedOn) {
  settings.decay_time_s = Curve({{no_value, 1e-6, 1e-8, 0, "not_exponential"}});
  EXPECT_THAT(statuses(), Each("tau_not_exponential"));
}

TEST_F(ChamberStatus, NoiseIsNamedWhetherItIsSomeOrAllOfThePower) {
  truth.snr_db = 15;  // the period holds 20 decay times, so 39 % of the power is noise
  EXPECT_THAT(statuses(), Each("noisy"));
  truth.snr_db = 30;  // 2 %
  EXPECT_THAT(statuses(), Each("ok"));
  settings.setup.parameter = s21;
  EXPECT_THAT(statuses(with_noise_in(s21)), Each("noisy"));
  settings.decay_time_s.reset();
  EXPECT_THAT(statuses(with_noise_in(s21)), Each("noisy"));
  truth.parameters = {s21};
  EXPECT_THAT(statuses(with_noise_in(s21)), Each("noise_or_coarse_step"));
}

TEST_F(ChamberStatus, ACoarseStepIsSoundOnceTheDecayTimeExplainsIt) {
  truth.sweep->step_hz = 5e6;
  EXPECT_THAT(statuses(), Each("ok"));
  truth.efficiency = {0.01, 0.01};
  EXPECT_THAT(statuses(), Each("q_too_low"));
}

TEST_F(ChamberStatus, AParameterOfNoiseIsPassedOverAndSpoilsNoOtherFigure) {
  settings.decay_time_s.reset();
  settings.bandwidth = {60e6};
  const Table table = chamber(with_noise_in(s21), settings, engine);
  EXPECT_THAT(table.notes, Contains(HasSubstr("one-port Q of S11, as S21 holds only noise")));
  EXPECT_THAT(table.texts("status"), Each("ok"));
  EXPECT_THAT(table.numbers("k_factor"), Each(IsNan()));
  EXPECT_NEAR(table.numbers("radiation_efficiency_2").at(0), 0.8, 0.05);

  const Table two_port = chamber(with_noise_in(s22), settings, engine);
  EXPECT_THAT(two_port.numbers("enhanced_backscatter"), Each(IsNan()));
  EXPECT_THAT(two_port.numbers("q_stirred"), Each(Not(IsNan())));
  EXPECT_THAT(two_port.notes, Contains(HasSubstr("S22 is noisy")));
}

TEST_F(ChamberStatus, TheFrequencyMustSuitTheCavity) {
  truth.efficiency = {0.1, 0.1};  // keeps the reflections below 1
  settings.setup.efficiency = truth.efficiency;
  truth.sweep->start_hz = 3e8;
  EXPECT_THAT(statuses(), Each("under_moded"));
  truth.sweep->start_hz = 1.1e8;
  EXPECT_THAT(statuses(), Each("few_modes"));
  settings.setup.dimensions_m = {60, 0.5, 1};  // its first resonance is at 150 MHz, and a cube's at 68 MHz
  EXPECT_EQ(statuses().front(), "below_first_resonance");
}

TEST_F(ChamberStatus, ADirectPathIsNotRayleigh) {
  truth.k_factor = 5;
  EXPECT_THAT(statuses(), Each("not_rayleigh"));
}

}  // namespace
}  // namespace cavistat::chamber_status_test
