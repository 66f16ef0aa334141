#include "cavistat/analysis/field.hpp"

#include <cmath>
#include <numbers>

#include "cavistat/core/error.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::field_test {
namespace {

using std::numbers::pi;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;

constexpr double light = 299792458;

FieldSettings in_xus_chamber() {
  FieldSettings settings;
  settings.volume_m3 = 10.8 * 12.6 * 6;
  settings.samples = 100;
  return settings;
}

Curve curve_of(const std::string& name, const std::vector<double>& frequencies, const std::vector<double>& values,
               double uncertainty) {
  Table table;
  table.add("frequency_hz", "Hz", frequencies);
  table.add(name + "_x", "", values);
  table.add(name + "_u_x", "", std::vector(values.size(), uncertainty));
  return Curve::from_table(table, name, "x", "test");
}

TEST(Field, FollowsXusEquationsEmptyAndLoaded) {
  FieldSettings settings = in_xus_chamber();
  settings.cross_section_m2 = Curve::constant(2);
  const Table table = field(Curve::constant(3e-6), settings);
  const double q_times_wavelength = 2 * pi * light * 3e-6;
  const double unloaded = std::sqrt(5 * pi * q_times_wavelength / settings.volume_m3);
  const double loaded = pi * std::sqrt(10 / (2 + 10 * pi * pi / (unloaded * unloaded)));
  EXPECT_NEAR(table.numbers("e_mean_unloaded_v_m")[0], unloaded, 1e-12);
  EXPECT_NEAR(table.numbers("e_mean_v_m")[0], loaded, 1e-12);
  EXPECT_NEAR(table.numbers("e_max_unloaded_v_m")[0] / unloaded, 2.551846, 1e-6);
  EXPECT_NEAR(table.numbers("e_max_v_m")[0] / loaded, 2.551846, 1e-6);
  const double median = table.numbers("e_max_p50_v_m")[0] / loaded;
  EXPECT_NEAR(std::pow(1 - std::exp(-pi / 4 * median * median), 100), 0.5, 1e-12);
}

TEST(Field, ThePowersForATargetGiveThatTarget) {
  FieldSettings settings = in_xus_chamber();
  settings.cross_section_m2 = Curve::constant(2);
  settings.power_w = 7;
  settings.target_v_m = 100;
  const Table table = field(Curve::constant(3e-6), settings);
  settings.power_w = table.numbers("power_for_target_w")[0];
  EXPECT_NEAR(field(Curve::constant(3e-6), settings).numbers("e_max_v_m")[0], 100, 1e-10);
  settings.power_w = table.numbers("power_for_target_p95_w")[0];
  EXPECT_NEAR(field(Curve::constant(3e-6), settings).numbers("e_max_p05_v_m")[0], 100, 1e-10);
}

TEST(Field, UncertaintiesAreThoseOfSmallChangesInTheInputs) {
  const auto loaded_field = [](double tau, double tau_u, double load, double load_u) {
    FieldSettings settings = in_xus_chamber();
    settings.cross_section_m2 = curve_of("acs", {1e9}, {load}, load_u);
    const Table table = field(curve_of("tau", {1e9}, {tau}, tau_u), settings);
    return std::pair(table.numbers("e_max_v_m")[0], table.numbers("e_max_u_v_m")[0]);
  };
  const auto [value, uncertainty] = loaded_field(3e-6, 3e-10, 2, 1e-4);
  const double from_tau = loaded_field(3e-6 + 3e-10, 0, 2, 0).first - value;
  const double from_load = loaded_field(3e-6, 0, 2 + 1e-4, 0).first - value;
  EXPECT_NEAR(uncertainty / std::hypot(from_tau, from_load), 1, 1e-3);
}

TEST(Field, RowsFollowTheDecayTimesOrElseTheCrossSections) {
  FieldSettings settings = in_xus_chamber();
  settings.cross_section_m2 = curve_of("acs", {1e9, 3e9, 4e9}, {1, 3, -50}, 0.1);
  const Table constant = field(Curve::constant(3e-6), settings);
  EXPECT_THAT(constant.numbers("frequency_hz"), ElementsAre(1e9, 3e9, 4e9));
  EXPECT_THAT(constant.texts("status"), ElementsAre("ok", "ok", "no_value"));

  const Table table = field(curve_of("tau", {2e9, 9e9}, {3e-6, 2e-6}, 0), settings);
  EXPECT_THAT(table.numbers("acs_m2"), ElementsAre(2, IsNan()));
  EXPECT_THAT(table.numbers("e_mean_v_m")[1], IsNan());
  EXPECT_GT(table.numbers("e_mean_unloaded_v_m")[1], 0);
  EXPECT_THAT(table.texts("status"), ElementsAre("ok", "acs_outside_range"));
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("1 of 2 rows")));
}

TEST(Field, TheFrequencyMustSuitTheCavity) {
  FieldSettings settings;
  settings.dimensions_m = {3.05, 2.45, 3.67};
  settings.volume_m3 = 3.05 * 2.45 * 3.67;
  settings.frequencies_hz = {26e6, 63e6, 65e6, 185e6, 200e6, 335e6, 345e6};
  // The overlap is 4 V f^2 / (c^3 tau), which is 1 at 340 MHz.
  const Curve decay_time_s = Curve::constant(470e-9);
  EXPECT_THAT(field(decay_time_s, settings).texts("status"),
              ElementsAre("below_first_resonance", "below_first_resonance", "few_modes", "few_modes", "under_moded",
                          "under_moded", "ok"));
  settings.frequencies_hz.clear();
  EXPECT_THAT(field(decay_time_s, settings).notes, ElementsAre(HasSubstr("above about 340 MHz")));
  settings.volume_m3 = 80;
  EXPECT_THAT(test::message_of<UsageError>([&] { field(decay_time_s, settings); }), HasSubstr("the volume is 80"));
}

TEST(Field, TheLossesMustLieBetweenThoseOfMetalAndOfBlackWalls) {
  const auto status = [](double decay_time_s, double cross_section_m2) {
    FieldSettings settings;
    settings.volume_m3 = 27;  // black walls have 13.5 m2
    settings.cross_section_m2 = Curve::constant(cross_section_m2);
    return field(Curve::constant(decay_time_s), settings).texts("status").at(0);
  };
  EXPECT_EQ(status(1e-6, 3), "ok");
  EXPECT_EQ(status(1e-6, 4), "heavy_loss");
  EXPECT_EQ(status(1e-6, 14), "beyond_black_walls");
  EXPECT_EQ(status(5e-9, 0), "beyond_black_walls");
  EXPECT_EQ(status(1.5, 1), "beyond_metal_walls");
  EXPECT_EQ(status(1e-6, -0.01), "negative_acs");
}

TEST(Field, NeedsAtLeastOneSample) {
  FieldSettings settings = in_xus_chamber();
  settings.samples = 0.5;
  EXPECT_THAT(test::message_of<UsageError>([&] { field(Curve::constant(1e-6), settings); }), HasSubstr("--samples"));
}

}  // namespace
}  // namespace cavistat::field_test
