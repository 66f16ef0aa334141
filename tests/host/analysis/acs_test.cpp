#include "cavistat/analysis/acs.hpp"

#include <algorithm>
#include <iostream>

#include "cavistat/analysis/field.hpp"
#include "cavistat/analysis/simulate.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/recovery.hpp"

namespace cavistat::acs_test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::Ge;
using testing::HasSubstr;
using testing::Le;

constexpr double volume = 10.8 * 12.6 * 6;
constexpr double empty_tau = 3e-6;
constexpr double car_m2 = 2;

SimulateSettings xus_chamber(double load_m2, FrequencySweep sweep = {2e9, 25e3, 8001}) {
  SimulateSettings settings;
  settings.decay_time_s = empty_tau;
  settings.sweep = sweep;
  settings.parameters = {s21};
  settings.volume_m3 = volume;
  settings.load_cross_section_m2 = load_m2;
  return settings;
}

Table acs_of(const SimulateSettings& unloaded, const SimulateSettings& loaded, AcsSettings settings = {}) {
  Engine engine;
  settings.volume_m3 = volume;
  return acs(simulate(unloaded, engine), simulate(loaded, engine), settings, engine);
}

TEST(Acs, RecoversACarInXusChamberWithHonestIntervals) {
  std::vector<double> values;
  std::vector<double> uncertainties;
  SimulateSettings unloaded = xus_chamber(0, {2e9, 50e3, 40'001});
  SimulateSettings loaded = xus_chamber(car_m2, {2e9, 100e3, 20'001});
  AcsSettings settings;
  settings.decay.bandwidth = {200e6};
  for (int band = 0; band < 10; ++band) settings.decay.centers_hz.push_back(2.1e9 + band * 200e6);
  for (unloaded.seed = 1; unloaded.seed <= 30; ++unloaded.seed) {
    loaded.seed = unloaded.seed;
    const Table table = acs_of(unloaded, loaded, settings);
    values.insert(values.end(), table.numbers("acs_m2").begin(), table.numbers("acs_m2").end());
    uncertainties.insert(uncertainties.end(), table.numbers("acs_u_m2").begin(), table.numbers("acs_u_m2").end());
    EXPECT_THAT(table.texts("status"), Each("ok"));
  }
  const test::Recovery recovery(values, uncertainties, car_m2);
  std::cout << recovery << ", from " << std::ranges::min(values) << " to " << std::ranges::max(values) << "\n";
  EXPECT_THAT(values, Each(testing::DoubleNear(car_m2, 0.015 * car_m2)));
  EXPECT_THAT(recovery.coverage, AllOf(Ge(0.90), Le(0.98)));
}

class AcsTest : public test::BackendTest {};

TEST_P(AcsTest, PairsUpRunsOfDifferentGridsAndPositionCounts) {
  SimulateSettings unloaded = xus_chamber(0, {500e6, 50e3, 4001});
  SimulateSettings loaded = xus_chamber(car_m2, {580e6, 80e3, 3001});
  unloaded.positions = 12;
  loaded.positions = 20;
  const Table table = acs(simulate(unloaded, engine()), simulate(loaded, engine()), {volume, {}}, engine());
  ASSERT_GT(table.rows(), 0);
  EXPECT_THAT(table.numbers("frequency_hz"), Each(AllOf(Ge(600e6), Le(680e6))));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    EXPECT_NEAR(table.numbers("acs_m2")[row], car_m2, 4 * table.numbers("acs_u_m2")[row]);
    EXPECT_LT(table.numbers("acs_u_m2")[row], 0.02 * car_m2);
  }
}

ON_EVERY_BACKEND(AcsTest);

TEST(Acs, XusRuleTakesEachRunsOwnPositions) {
  SimulateSettings loaded = xus_chamber(car_m2);
  loaded.positions = 9;
  AcsSettings settings;
  settings.uncertainty = AcsUncertainty::xu;
  const Table table = acs_of(xus_chamber(0), loaded, settings);
  const double expected =
      volume / 299792458 *
      std::hypot(0.1 / 6 / table.numbers("tau_unloaded_s")[0], 0.1 / 3 / table.numbers("tau_loaded_s")[0]);
  EXPECT_NEAR(table.numbers("acs_u_m2")[0], expected, 1e-12);
}

TEST(Acs, MarksSwappedRuns) {
  const Table table = acs_of(xus_chamber(car_m2), xus_chamber(0));
  EXPECT_THAT(table.texts("status"), Each("swapped"));
  EXPECT_NEAR(table.numbers("acs_m2")[0], -car_m2, 0.03);
  EXPECT_THAT(table.warnings, Contains(HasSubstr("--unloaded and --loaded swapped")));
}

TEST(Acs, DoesNotCallNoLoadACrossSectionOrASwap) {
  SimulateSettings first = xus_chamber(0, {2e9, 50e3, 40'001});
  first.positions = 12;
  SimulateSettings second = first;
  second.seed = 2;
  AcsSettings settings;
  settings.decay.bandwidth = {20e6};
  const std::vector<std::string> statuses = acs_of(first, second, settings).texts("status");
  EXPECT_GT(std::ranges::count(statuses, "not_significant"), 0.88 * statuses.size());
  EXPECT_LE(std::ranges::count(statuses, "swapped"), 1);
}

TEST(Acs, NamesTheRunThatGaveNoDecayTime) {
  SimulateSettings noisy = xus_chamber(car_m2);
  noisy.snr_db = -30;
  const Table table = acs_of(xus_chamber(0), noisy);
  EXPECT_THAT(table.texts("status"), Each(testing::StartsWith("loaded_")));
  EXPECT_THAT(table.numbers("acs_m2"), Each(testing::IsNan()));
}

TEST(Acs, ASizeThatTheRunsCannotHaveIsNotOk) {
  Engine engine;
  const auto status = [&](const FrequencySweep& sweep, double tau_s, double volume_m3) {
    SimulateSettings cavity = xus_chamber(0, sweep);
    cavity.decay_time_s = 2 * tau_s;
    const auto unloaded = simulate(cavity, engine);
    cavity.decay_time_s = tau_s;
    return acs(unloaded, simulate(cavity, engine), {volume_m3, {}}, engine).texts("status");
  };
  EXPECT_THAT(status({2e9, 50e3, 1001}, 1e-6, 0.01), Each("few_modes"));
  EXPECT_THAT(status({2e9, 500e3, 401}, 50e-9, 50'000), Each("overloaded"));
}

TEST(Acs, KeepsTheProfilesOfBothRuns) {
  AcsSettings settings;
  settings.decay.profiles = KeepProfiles::all;
  const Table table = acs_of(xus_chamber(0, {2e9, 25e3, 801}), xus_chamber(car_m2, {2e9, 50e3, 401}), settings);
  const std::vector<std::string>& runs = table.find_detail("profiles")->texts("run");
  EXPECT_EQ(runs.front(), "unloaded");
  EXPECT_EQ(runs.back(), "loaded");
}

TEST(Acs, GivesFieldTheLoadedDecayTimeWithItsOwnUncertainty) {
  const Table measured = acs_of(xus_chamber(0), xus_chamber(car_m2));
  FieldSettings settings;
  settings.volume_m3 = volume;
  const Table direct = field(Curve::from_table(measured, "tau_loaded", "s", "acs"), settings);
  settings.cross_section_m2 = Curve::from_table(measured, "acs", "m2", "acs");
  settings.cross_section_shares_decay_time = true;
  const Table through_acs = field(Curve::from_table(measured, "tau_unloaded", "s", "acs"), settings);
  for (const char* name : {"e_max_v_m", "e_max_u_v_m"}) {
    EXPECT_NEAR(through_acs.numbers(name)[0] / direct.numbers(name)[0], 1, 1e-12);
  }
}

}  // namespace
}  // namespace cavistat::acs_test
