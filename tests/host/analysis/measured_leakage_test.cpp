#include <algorithm>
#include <numbers>

#include "cavistat/analysis/chamber.hpp"
#include "cavistat/analysis/simulate.hpp"
#include "cavistat/core/error.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::measured_leakage_test {
namespace {

using std::numbers::pi;
using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr double volume = 1.2;

Run measured(double leak_m2, FrequencySweep sweep = {3e9, 1e5, 2001}, std::vector<Parameter> parameters = {s11, s21}) {
  SimulateSettings settings;
  settings.decay_time_s = 0.5e-6;
  settings.sweep = sweep;
  settings.positions = 100;
  settings.parameters = std::move(parameters);
  settings.volume_m3 = volume;
  settings.efficiency = {0.3, 0.3};
  settings.load_cross_section_m2 = leak_m2;
  Engine engine;
  return simulate(settings, engine);
}

Table leakage_of(const Run& closed, const Run& open) {
  ChamberSetup setup;
  setup.volume_m3 = volume;
  setup.efficiency = {0.3, 0.3};
  Engine engine;
  return measured_leakage(closed, open, setup, engine);
}

TEST(MeasuredLeakage, RecoversAKnownLeakOnAnotherGrid) {
  const Table table = leakage_of(measured(0), measured(0.02, {2.9e9, 2.5e5, 2001}));
  ASSERT_EQ(table.rows(), 801);
  EXPECT_THAT(table.notes, Contains(HasSubstr("801 of the 2001")));
  EXPECT_THAT(table.warnings, testing::IsEmpty());
  double cross_section_m2 = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double wavelength_m = 299792458 / table.numbers("frequency_hz")[row];
    cross_section_m2 += 2 * pi * volume / (wavelength_m * table.numbers("q_leakage")[row]) / 801;
  }
  EXPECT_NEAR(cross_section_m2 / 0.02, 100.0 / 99, 0.035);  // the reciprocal of a mean of N reads N / (N - 1) high
}

TEST(MeasuredLeakage, CountsTheSamplesWhereTheOpenQIsTheHigher) {
  const cavistat::Run closed = measured(0);
  const cavistat::Run open = measured(0.001);
  const Table table = leakage_of(closed, open);
  std::size_t above = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const bool is_above = table.numbers("q_open")[row] > table.numbers("q_closed")[row];
    above += is_above ? 1 : 0;
    ASSERT_EQ(table.texts("status")[row], is_above ? "open_above_closed" : "ok");
    ASSERT_EQ(std::isnan(table.numbers("q_leakage")[row]), is_above);
  }
  EXPECT_GT(above, 100);
  EXPECT_THAT(table.warnings, ElementsAre(AllOf(HasSubstr("at " + std::to_string(above) + " of 2001"),
                                                testing::Not(HasSubstr("swapped")))));
  EXPECT_THAT(leakage_of(measured(0.001), closed).warnings, ElementsAre(HasSubstr("swapped")));
}

TEST(MeasuredLeakage, RefusesRunsThatCannotBeCompared) {
  const cavistat::Run closed = measured(0, {3e9, 1e5, 10});
  const auto message_with = [&](const cavistat::Run& open) {
    return test::message_of<InputError>([&] { leakage_of(closed, open); });
  };
  EXPECT_THAT(message_with(measured(0.02, {4e9, 1e5, 10})), HasSubstr("no frequency in common"));
  EXPECT_THAT(message_with(measured(0.02, {3e9, 1e5, 10}, {s11})), HasSubstr("no S21"));
  EXPECT_THAT(message_with(measured(0.02, {3e9, 1e5, 10}, {s21})), HasSubstr("--assume-matched"));
}

}  // namespace
}  // namespace cavistat::measured_leakage_test
