#include "cavistat/analysis/uniformity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "cavistat/analysis/emission.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/lab_readings.hpp"

namespace cavistat::uniformity_test {
namespace {

using ProbeRows = std::vector<oracle::ProbeReading>;

Table validate_rows(const ProbeRows& rows, const UniformitySettings& settings = {}) {
  Engine engine;
  return uniformity(test::readings_of(rows), settings, engine);
}

Table validate(const oracle::ProbeChamber& chamber, const UniformitySettings& settings = {}) {
  return validate_rows(oracle::probe_readings(chamber), settings);
}

double column_mean(const Table& table, std::string_view column) {
  const std::vector<double>& values = table.numbers(column);
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

template <class Test>
double share_of_rows(const Table& table, const Test& test) {
  double count = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) count += test(row) ? 1 : 0;
  return count / static_cast<double>(table.rows());
}

double share_with(const Table& table, std::string_view column, std::string_view text) {
  return share_of_rows(table, [&](std::size_t row) { return table.texts(column)[row] == text; });
}

/// Of the interval of 1.96 standard uncertainties.
double coverage_of(const Table& table, std::string_view column, std::string_view u_column, double truth) {
  return share_of_rows(table, [&](std::size_t row) {
    return std::abs(table.numbers(column)[row] - truth) < 1.96 * table.numbers(u_column)[row];
  });
}

TEST(Uniformity, AnIdealChamberHasTheSigmaThatChanceGives) {
  for (const auto& [positions, sigma_db] : {std::pair(6, 1.88), {12, 1.54}, {18, 1.38}, {50, 1.10}}) {
    const Table table = validate({.frequencies = 900, .positions = positions});
    const auto above = [&](const char* column, const char* bound) {
      return share_of_rows(table,
                           [&](std::size_t row) { return table.numbers(column)[row] > table.numbers(bound)[row]; });
    };
    fmt::print("{} positions: sigma {:.3f} dB, predicted {:.3f} dB\n", positions, column_mean(table, "sigma_db"),
               column_mean(table, "sigma_ideal_db"));
    EXPECT_NEAR(column_mean(table, "sigma_db"), sigma_db, 0.03);
    EXPECT_NEAR(column_mean(table, "sigma_ideal_db"), sigma_db, 0.015);
    EXPECT_NEAR(column_mean(table, "sigma_y_db"), column_mean(table, "sigma_axis_ideal_db"), 0.04);
    EXPECT_NEAR(above("sigma_db", "sigma_ideal_p95_db"), 0.05, 0.025);
    EXPECT_NEAR(above("sigma_x_db", "sigma_axis_ideal_p95_db"), 0.05, 0.025);
    EXPECT_NEAR(coverage_of(table, "sigma_db", "sigma_u_db", sigma_db), 0.94, 0.04);
    EXPECT_GT(share_with(table, "status", positions < 12 ? "too_few_positions" : "ok"), 0.99);
    if (positions != 12) continue;
    const double mean_field = 20 * 1.950455 * std::sqrt(std::numbers::pi) / 2;
    EXPECT_NEAR(coverage_of(table, "e_normalized", "e_normalized_u", mean_field), 0.95, 0.03);
  }
}

TEST(Uniformity, NamesAPlantedLocationOrAxis) {
  const auto planted = [](double factor, int location, int axis) {
    ProbeRows rows = oracle::probe_readings({.frequencies = 40, .positions = 50});
    for (oracle::ProbeReading& row : rows) {
      for (int each = 0; each < 3; ++each) {
        if ((location < 0 || row.location == location) && (axis < 0 || each == axis)) row.field_v_m[each] *= factor;
      }
    }
    return validate_rows(rows);
  };
  const Table hot = planted(3, 4, -1);
  EXPECT_THAT(hot.texts("status"), testing::Each("fail"));
  EXPECT_THAT(hot.texts("cause"), testing::Each("location 5"));
  EXPECT_THAT(hot.warnings, testing::Contains(testing::HasSubstr("location 5 in 40 rows")));
  EXPECT_THAT(planted(0.03, 1, -1).texts("worst_location"), testing::Each("2"));
  EXPECT_THAT(planted(0.5, 6, -1).warnings, testing::ElementsAre(testing::HasSubstr("location 7 by -5.")));
  EXPECT_THAT(planted(4, 0, 1).texts("cause"), testing::Each("location 1 axis y"));
  EXPECT_THAT(planted(0.2, -1, 2).texts("cause"), testing::Each("axis z"));
}

TEST(Uniformity, GivesNoVerdictOnTooLittle) {
  const Table few = validate({.locations = 3, .positions = 50});
  EXPECT_THAT(few.texts("status"), testing::Each("too_few_locations"));
  EXPECT_THAT(few.texts("verdict"), testing::Each("none"));
  EXPECT_THAT(validate({.locations = 3, .positions = 50}, {.start_hz = 80e6}).texts("status"), testing::Each("ok"));
  EXPECT_THAT(validate({.locations = 1, .positions = 1}).texts("status"), testing::Each("too_few_locations"));
  EXPECT_THAT(validate({.positions = 24, .neighbour_correlation = 0.93}).texts("status"),
              testing::Each("too_few_positions"));
}

TEST(Uniformity, NamesAProbeAtItsFloor) {
  ProbeRows rows = oracle::probe_readings({.frequencies = 2, .positions = 18});
  for (oracle::ProbeReading& row : rows) {
    if (row.frequency_hz == 1e9 && row.location == 2) row.field_v_m[1] = 0.5 + 0.01 * (row.position % 3);
  }
  const Table stuck = validate_rows(rows);
  EXPECT_THAT(stuck.texts("status"), testing::ElementsAre("probe_floor", "ok"));
  EXPECT_THAT(stuck.warnings, testing::Contains(testing::HasSubstr("axis y of location 3 at 1 GHz")));

  rows = oracle::probe_readings({.frequencies = 2, .positions = 18});
  for (oracle::ProbeReading& row : rows) row.field_v_m[0] = row.field_v_m[0] < 8 ? 0.1 : row.field_v_m[0];
  EXPECT_THAT(validate_rows(rows).warnings,
              testing::ElementsAre(testing::HasSubstr("single readings are at the probe's floor")));
  EXPECT_THAT(validate_rows(rows, {.probe_floor_v_m = 30}).texts("status"), testing::Each("probe_floor"));
}

/// Eight frequencies to the octave, each with the sigma asked for on every axis.
ProbeRows with_sigmas(const std::vector<double>& sigmas_db) {
  ProbeRows rows = oracle::probe_readings(
      {.frequencies = static_cast<int>(sigmas_db.size()), .first_hz = 4e8, .frequency_ratio = 1.0906});
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double spread = (std::pow(10, sigmas_db[i / 96] / 20) - 1) * std::sqrt(7 / 8.0);
    const double largest = 10 * (rows[i].location % 2 == 0 ? 1 + spread : 1 - spread);
    rows[i].field_v_m.fill(rows[i].position % 2 == 0 ? largest : 1 + rows[i].position * 0.1);
  }
  return rows;
}

TEST(Uniformity, AppliesALimitsExceptionsByTheOctave) {
  const UniformitySettings ford{uniformity_presets().at(1)};
  const Table table = validate_rows(with_sigmas({3.3, 3.3, 3.3, 3.3, 2, 2, 2, 2, 2, 2, 2, 2, 2.9, 3.3, 3.3, 2}), ford);
  EXPECT_NEAR(table.numbers("sigma_x_db")[0], 3.3, 1e-9);
  EXPECT_NEAR(table.numbers("margin_db")[4], 3 - 20 * std::log10(1 + 1.06 * (std::pow(10, 0.1) - 1)), 1e-9);
  EXPECT_THAT(std::span(table.texts("status")).first(4), testing::Each("fail"));
  EXPECT_THAT(std::span(table.texts("status")).last(4),
              testing::ElementsAre("tolerated", "tolerated", "tolerated", "ok"));
  EXPECT_EQ(table.numbers("lowest_usable_hz")[0], table.numbers("frequency_hz")[4]);
  EXPECT_THAT(validate_rows(with_sigmas({4.1, 2}), ford).texts("verdict"), testing::ElementsAre("fail", "pass"));
  EXPECT_TRUE(std::isnan(validate_rows(with_sigmas({2, 3.1})).numbers("lowest_usable_hz")[0]));
  EXPECT_DOUBLE_EQ(uniformity_presets().front().at(250e6).limit_db, 3.5);
}

TEST(Uniformity, ALoadRaisesThePowerForATarget) {
  const oracle::ProbeChamber empty{.frequencies = 400};
  oracle::ProbeChamber loaded{
      .frequencies = 900, .frequency_ratio = 1.0005, .locations = 1, .positions = 120, .gain = 0.0025, .seed = 2};
  const Table table = validate(empty, {.loaded = test::readings_of(oracle::probe_readings(loaded)), .target_v_m = 100});
  const double power_w = 4 * std::pow(100 / (20 * 1.950455 * std::sqrt(std::numbers::pi) / 2), 2);
  EXPECT_NEAR(column_mean(table, "loading_db"), 6.02, 0.15);
  EXPECT_NEAR(column_mean(table, "power_forward_w") / power_w, 1, 0.05);
  EXPECT_NEAR(coverage_of(table, "clf", "clf_u", 0.25), 0.94, 0.04);
  EXPECT_NEAR(coverage_of(table, "power_forward_w", "power_forward_u_w", power_w), 0.95, 0.04);
  loaded = {.frequencies = 2, .gain = 0.1, .seed = 2};
  EXPECT_THAT(
      validate({.frequencies = 3}, {.loaded = test::readings_of(oracle::probe_readings(loaded))}).texts("status"),
      testing::ElementsAre("loaded_above_empty", "loaded_above_empty", "no_loading"));
}

/// A device of 1 uW, in a chamber that a transmitting antenna of efficiency 0.75 has validated.
Table emission_of(oracle::ProbeChamber device, const Table& validation, const EmissionSettings& settings = {}) {
  device.forward_w = 1e-6 / 0.75;
  device.seed = 7;
  Engine engine;
  return emission(test::readings_of(oracle::probe_readings(device)), validation, "validation", settings, engine);
}

TEST(Emission, GivesTheTruthWithIntervalsThatHoldIt) {
  struct Case {
    const char* name;
    oracle::ProbeChamber device;
    EmissionSettings settings;
  };
  const Table validation = validate({.frequencies = 800});
  const std::vector<Case> cases{
      {"12 positions", {.frequencies = 800, .locations = 1}, {}},
      {"100 positions", {.frequencies = 800, .locations = 1, .positions = 100}, {}},
      {"3 locations", {.frequencies = 800, .locations = 3, .positions = 18}, {}},
      {"correlated positions",
       {.frequencies = 800, .locations = 1, .positions = 100, .neighbour_correlation = 0.85},
       {}},
      {"the maximum", {.frequencies = 800, .locations = 1, .positions = 50}, {.from_maximum = true}},
      {"over noise", {.frequencies = 800, .locations = 1, .positions = 50, .noise_w = 3e-10}, {.noise_floor_w = 3e-10}},
  };
  for (const Case& each : cases) {
    const Table table = emission_of(each.device, validation, each.settings);
    const double bias_db = 10 * std::log10(column_mean(table, "power_radiated_w") / 1e-6);
    const double coverage = share_of_rows(table, [&](std::size_t row) {
      return table.numbers("power_radiated_low_w")[row] < 1e-6 && table.numbers("power_radiated_high_w")[row] > 1e-6;
    });
    const double plain_coverage = coverage_of(table, "power_radiated_w", "power_radiated_u_w", 1e-6);
    fmt::print("{}: bias {:.3f} dB, coverage {:.1f} %, of 1.96 u {:.1f} %\n", each.name, bias_db, 100 * coverage,
               100 * plain_coverage);
    EXPECT_NEAR(bias_db, 0, 0.15) << each.name;
    EXPECT_NEAR(coverage, 0.94, 0.04) << each.name;
    EXPECT_NEAR(plain_coverage, 0.94, 0.04) << each.name;
    EXPECT_GT(share_with(table, "status", "ok"), 0.98) << each.name;
  }
}

TEST(Emission, FollowsTheFormulasBetweenAValidationsFrequencies) {
  Table validation;
  validation.add("frequency_hz", "Hz", std::vector{0.5e9, 2e9});
  validation.add("avf", "", std::vector{0.08, 0.005});
  validation.add("cvf", "", std::vector{0.04, 0.0025});
  const Table table =
      emission_of({.frequencies = 1}, validation, {.efficiency = 0.9, .directivity = 2, .distance_m = 10});
  const double power_w = 0.9 * table.numbers("received_mean_w")[0] / 0.01;
  EXPECT_NEAR(table.numbers("power_radiated_w")[0] / power_w, 1, 1e-12);
  EXPECT_NEAR(table.numbers("e_v_m")[0] / (std::sqrt(30 * 2 * power_w) / 10), 1, 1e-3);
}

TEST(Emission, SaysWhyARowCannotBeUsed) {
  const Table validation = validate({.frequencies = 2, .positions = 50});
  const auto status = [&](const oracle::ProbeChamber& device, const EmissionSettings& settings = {}) {
    return emission_of(device, validation, settings).texts("status").back();
  };
  EXPECT_EQ(status({.frequencies = 3}), "outside_validation");
  EXPECT_EQ(status({.frequencies = 1, .gain = 0}), "no_reading");
  EXPECT_EQ(status({.frequencies = 1, .noise_w = 1e-8}, {.noise_floor_w = 1e-8}), "upper_bound");
  EXPECT_EQ(status({.frequencies = 1, .noise_w = 1e-7}), "not_stirred");
  EXPECT_EQ(status({.frequencies = 1, .locations = 1, .positions = 1}), "too_few_positions");
  EXPECT_EQ(status({.frequencies = 1, .locations = 1, .positions = 1}, {.positions = 50}), "ok");
  EXPECT_EQ(emission_of({.frequencies = 1}, validate({.locations = 2})).texts("status")[0], "doubtful_validation");
}

}  // namespace
}  // namespace cavistat::uniformity_test
