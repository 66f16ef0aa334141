// The search between the steps, against a sweep so fine that it needs none.
#include "cavistat/analysis/shielding.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace cavistat::shielding_test {
namespace {

ShieldingSettings slotted_box_swept(std::array<double, 2> slot_m, double conductivity_s_m, double step_hz) {
  ShieldingSettings settings{.dimensions_m = {0.3, 0.12, 0.3},
                             .slot_m = slot_m,
                             .slot_centre_m = {{0.2, 0.05}},
                             .conductivity_s_m = conductivity_s_m,
                             .points_m = {{0.08, 0.04, 0.19}},
                             .incidence_rad = 0.4,
                             .polarization_rad = 0.3};
  for (int step = 0; 6e8 + step * step_hz <= 2.2e9; ++step) settings.frequencies_hz.push_back(6e8 + step * step_hz);
  return settings;
}

Table shielding_on_one_thread(const ShieldingSettings& settings, Progress progress = {}) {
  EngineOptions options;
  options.threads = 1;
  options.progress = std::move(progress);
  Engine engine(options);
  return shielding(settings, engine);
}

TEST(ShieldingMinima, AreThoseOfAFineSweep) {
  constexpr double step_hz = 1e8;
  constexpr double fine_hz = 1e5;
  for (const auto& [slot_m, method] : {std::pair{std::array{0.05, 0.005}, ShieldingMethod::modal},
                                       {{0.15, 0.002}, ShieldingMethod::modal},
                                       {{0.06, 0.04}, ShieldingMethod::modal},
                                       {{0.1, 0.005}, ShieldingMethod::line}}) {
    ShieldingSettings coarse = slotted_box_swept(slot_m, 1e5, step_hz);
    ShieldingSettings fine = slotted_box_swept(slot_m, 1e5, fine_hz);
    coarse.methods = fine.methods = {method};
    fine.searched_resonances = 0;
    const Table searched = shielding_on_one_thread(coarse);
    const Table truth = shielding_on_one_thread(fine);
    for (const std::string name : {"se", "se_magnetic"}) {
      const std::vector<double>& levels_db = truth.numbers(name + "_db");
      std::vector<double> expected_db = searched.numbers(name + "_db");
      for (std::size_t i = 1; i + 1 < levels_db.size(); ++i) {
        if (levels_db[i] > levels_db[i - 1] || levels_db[i] > levels_db[i + 1]) continue;
        double& of_step = expected_db[std::lround(static_cast<double>(i) * fine_hz / step_hz)];
        of_step = std::min(of_step, levels_db[i]);
      }
      EXPECT_THAT(searched.numbers(name + "_min_db"), testing::Pointwise(testing::DoubleNear(0.1), expected_db))
          << slot_m[0];
    }
  }
}

TEST(ShieldingMinima, IncludeEachPartOfAResonanceThatTheSlotSplits) {
  // Six modes of this cube share 1468.7 MHz.
  ShieldingSettings settings{.dimensions_m = {0.25, 0.25, 0.25},
                             .slot_m = {0.076, 0.054},
                             .slot_centre_m = {{0.079, 0.086}},
                             .conductivity_s_m = 1e5,
                             .points_m = {{0.244, 0.13, 0.151}},
                             .frequencies_hz = {1.4e9, 1.45e9, 1.5e9},
                             .polarization_rad = 0.58};
  const std::vector<double> found_hz = shielding_on_one_thread(settings).find_detail("minima")->numbers("frequency_hz");
  settings.frequencies_hz.clear();
  for (int step = 0; step <= 1000; ++step) settings.frequencies_hz.push_back(1.4e9 + 1e5 * step);
  settings.searched_resonances = 0;
  const std::vector<double> levels_db = shielding_on_one_thread(settings).numbers("se_db");
  // A shoulder on the flank of a far deeper minimum sets no step's worst level, and may be missed.
  const double shallowest_db = std::ranges::min(levels_db) + 20;
  int minima = 0;
  for (std::size_t i = 1; i + 1 < levels_db.size(); ++i) {
    if (levels_db[i] > std::min({levels_db[i - 1], levels_db[i + 1], shallowest_db})) continue;
    ++minima;
    EXPECT_THAT(found_hz, testing::Contains(testing::DoubleNear(settings.frequencies_hz[i], 1e5)));
  }
  EXPECT_EQ(minima, 4);
}

/// A lossless box at resonance lets its slot pass one whole channel, however small the slot is. The field then follows
/// from the Q that the slot leaves, which grows as the sixth power of its smallness.
TEST(ShieldingMinima, AreFoundHoweverSharpTheResonance) {
  const auto deepest_db = [](double side_m) {
    ShieldingSettings settings = slotted_box_swept({side_m, side_m}, 1, 1e8);
    settings.conductivity_s_m.reset();
    settings.frequencies_hz = {6e8, 7e8, 8e8};
    const Table table = shielding_on_one_thread(settings);
    EXPECT_EQ(table.find_detail("minima")->rows(), 1);
    return table.find_detail("minima")->numbers("se_db").at(0);
  };
  EXPECT_NEAR(deepest_db(0.004) - deepest_db(0.008), -60 * std::log10(2), 0.1);
}

TEST(ShieldingProgress, CoversThePreparationTheSweepAndTheSearch) {
  std::map<std::string, int> unfinished;
  shielding_on_one_thread(slotted_box_swept({0.05, 0.005}, 1e5, 1e8),
                          [&](std::string_view stage, std::size_t done, std::size_t total) {
                            unfinished[std::string(stage)] += done < total ? 1 : 0;
                          });
  for (const char* stage : {"preparing the slot", "solving", "searching between the steps"})
    EXPECT_GE(unfinished[stage], 2) << stage;
}

}  // namespace
}  // namespace cavistat::shielding_test
