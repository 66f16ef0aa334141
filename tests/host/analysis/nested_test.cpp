#include "cavistat/analysis/nested.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "tests/oracles/nested_cavities.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::nested_test {
namespace {

constexpr double nested_start_hz = 4e9;
constexpr double nested_step_hz = 2e5;

struct NestedRuns {
  Run outside;
  Run inside;
};

NestedRuns runs_of(const oracle::NestedCavities& cavities, bool with_reflections = true) {
  RunHeader header;
  header.name = "run";
  for (std::size_t i = 0; i < cavities.points; ++i)
    header.axis.push_back(nested_start_hz + nested_step_hz * static_cast<double>(i));
  for (std::size_t i = 0; i < cavities.positions; ++i) header.positions.push_back(std::to_string(i));
  header.parameters = with_reflections ? std::vector{s21, s22} : std::vector{s21};
  const oracle::NestedSweeps sweeps = oracle::nested_sweeps(cavities);
  const auto run = [&](const auto& transmission, const auto& reflection) {
    return Run(header, with_reflections ? std::vector{transmission, reflection} : std::vector(1, transmission));
  };
  return {run(sweeps.outside_s21, sweeps.outside_s22), run(sweeps.inside_s21, sweeps.inside_s22)};
}

NestedSettings bands_of(double points) { return {.bandwidth = Bandwidth{points * nested_step_hz}}; }

Table nested_of(const NestedRuns& runs, const NestedSettings& settings) {
  EngineOptions options;
  options.threads = 1;
  Engine engine(options);
  return nested(runs.outside, runs.inside, settings, engine);
}

struct NestedCase {
  const char* name;
  oracle::NestedCavities cavities;
  double band_points;
  int runs;
};

TEST(Nested, GivesTheTruthWithIntervalsThatHoldIt) {
  const std::vector<NestedCase> cases{
      {"two stirrers", {.points = 16384}, 100, 1},
      {"correlated positions", {.neighbour_correlation = 0.8, .points = 16384}, 200, 2},
      {"a stirrer outside only", {.enclosure_stirred = false, .positions = 3, .points = 65536}, 1000, 2},
      {"frequency stirring alone", {.enclosure_stirred = false, .positions = 1, .points = 131072}, 2000, 2},
      {"noise 13 dB down", {.noise = 0.05, .points = 16384}, 200, 2},
  };
  for (NestedCase each : cases) {
    double rows = 0;
    double usable = 0;
    double error_db = 0;
    double held = 0;
    for (int run = 1; run <= each.runs; ++run) {
      each.cavities.seed = run;
      const Table table = nested_of(runs_of(each.cavities), bands_of(each.band_points));
      for (std::size_t row = 0; row < table.rows(); ++row, ++rows) {
        if (table.texts("status")[row] != "ok") continue;
        ++usable;
        error_db += table.numbers("se_db")[row] - 40;
        held += std::abs(table.numbers("se_db")[row] - 40) < 1.96 * table.numbers("se_u_db")[row] ? 1 : 0;
      }
    }
    fmt::print("{}: {} of {} rows ok, bias {:.3f} dB, coverage {:.1f} %\n", each.name, usable, rows, error_db / usable,
               100 * held / usable);
    EXPECT_GT(usable / rows, 0.9) << each.name;
    EXPECT_NEAR(error_db / usable, 0, 0.15) << each.name;
    EXPECT_NEAR(held / usable, 0.94, 0.04) << each.name;
  }
}

TEST(Nested, TakesTheDecayTimeFromTheInnerReflection) {
  const double truth_m2 = 2 * 0.09 * 30 * nested_step_hz / (299'792'458 * 1e4);
  NestedSettings settings = bands_of(1000);
  settings.dimensions_m = {0.6, 0.5, 0.3};
  double usable = 0;
  double error_db = 0;
  double held = 0;
  for (const bool stirred : {true, false}) {
    const Table table = nested_of(runs_of({.enclosure_stirred = stirred, .positions = 6, .points = 65536}), settings);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (table.texts("status")[row] != "ok") continue;
      const double measured_m2 = table.numbers("transmission_m2")[row];
      ++usable;
      error_db += 10 * std::log10(measured_m2 / truth_m2);
      held += std::abs(measured_m2 - truth_m2) < 1.96 * table.numbers("transmission_u_m2")[row] ? 1 : 0;
    }
  }
  fmt::print("cross section: {} rows ok, bias {:.3f} dB, coverage {:.1f} %\n", usable, error_db / usable,
             100 * held / usable);
  EXPECT_GT(usable, 120);
  EXPECT_NEAR(error_db / usable, 0, 0.15);
  EXPECT_NEAR(held / usable, 0.94, 0.04);
}

TEST(Nested, MarksALevelNearTheNoiseAsALowerBound) {
  for (const double noise : {0.3, 1.0, 100.0}) {
    const Table table = nested_of(runs_of({.shielding_ratio = 1e6, .noise = noise, .points = 2048}), bands_of(500));
    EXPECT_THAT(table.texts("status"), testing::Each("lower_bound")) << noise;
    EXPECT_THAT(table.numbers("se_db"), testing::Each(testing::DoubleNear(60 - 10 * std::log10(1 + noise), 1)));
  }
}

TEST(Nested, NeedsTheNoiseGivenWhereTheStepIsCoarse) {
  const NestedRuns runs = runs_of({.chamber_decay = 2, .enclosure_decay = 1, .noise = 0.08, .points = 2048});
  NestedSettings settings = bands_of(2000);
  const Table blind = nested_of(runs, settings);
  EXPECT_THAT(blind.warnings, testing::Contains(testing::HasSubstr("cannot show their noise floor")));
  settings.noise_floor = 0.08 * 0.51e-7;
  EXPECT_NEAR(nested_of(runs, settings).numbers("se_db")[0] - blind.numbers("se_db")[0], 10 * std::log10(1.08), 0.02);
  settings.noise_floor.reset();
  settings.noise = runs.inside;
  EXPECT_THAT(nested_of(runs, settings).texts("status"), testing::Each("lower_bound"));
}

TEST(Nested, SaysWhyARowCannotBeUsed) {
  const NestedRuns runs = runs_of({.points = 1024});
  const auto status = [](const NestedRuns& pair, const NestedSettings& settings) {
    return nested_of(pair, settings).texts("status").at(0);
  };
  EXPECT_EQ(status(runs, {}), "ok");
  EXPECT_EQ(status({runs.inside, runs.outside}, {}), "inside_above_outside");
  EXPECT_EQ(status(runs, {.each_frequency = true}), "few_samples");
  EXPECT_EQ(status(runs, {.volume_m3 = 1e-4}), "few_modes");
  EXPECT_EQ(status(runs, {.noise_floor = 1e-3}), "no_signal");
  EXPECT_EQ(status(runs_of({.enclosure_stirred = false, .positions = 36, .points = 1024}), bands_of(40)),
            "few_samples");
  const NestedRuns bare = runs_of({.points = 1024}, false);
  EXPECT_EQ(status(bare, {}), "uncorrected");
  EXPECT_EQ(status(bare, {.assume_matched = true, .volume_m3 = 0.1}), "doubtful_tau");
  EXPECT_EQ(status(bare, {.assume_matched = true, .volume_m3 = 0.1, .decay_time_s = Curve::constant(1e-7)}), "ok");
  EXPECT_NEAR(nested_of(bare, {}).numbers("se_db")[0] - nested_of(runs, {.efficiency = {1, 0.5}}).numbers("se_db")[0],
              10 * std::log10(2 * 0.96 / 0.51), 0.1);
  EXPECT_THAT(test::message_of<InputError>([&] { nested_of(runs, {.centers_hz = {5e9}}); }),
              testing::HasSubstr("outside the sweep"));
}

}  // namespace
}  // namespace cavistat::nested_test
