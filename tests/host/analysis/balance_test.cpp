#include "cavistat/analysis/balance.hpp"

#include <fmt/core.h>
#include <rapidcheck.h>

#include <cmath>
#include <cstdlib>
#include <map>
#include <numbers>

#include "cavistat/core/error.hpp"
#include "cavistat/io/read_scene.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/paths.hpp"

namespace cavistat::balance_test {
namespace {

using std::numbers::pi;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

const std::string box = "[[cavity]]\nname = 'box'\ndimensions = '300x120x300mm'\n";

Table solve(const Scene& scene, const BalanceSettings& settings = {}) {
  Engine engine;
  return balance(scene, settings, engine);
}

Table solve(const std::string& text, double frequency_hz = 3e9, const std::string& path = "scene.toml") {
  return solve(parse_scene(text, path), {{frequency_hz}});
}

double first(const Table& table, std::string_view column) { return table.numbers(column).at(0); }

TEST(Balance, GivesTheComputedQOfBremnersBox) {
  const auto q_db = [](const char* name) {
    return solve(read_scene(test::source_folder() / "examples" / name)).numbers("q_db");
  };
  EXPECT_THAT(q_db("bremner-closed.toml"), Pointwise(DoubleNear(0.01), {32.10, 35.63, 38.23, 40.22}));
  EXPECT_THAT(q_db("bremner-ap2.toml"), Pointwise(DoubleNear(0.01), {24.06, 25.59, 26.70, 27.57}));
}

TEST(Balance, AMatchedAntennaAloneSetsTheOverlapAndTheField) {
  const std::string scene = box + "[[antenna]]\n[[source]]\npower = '30dBm'";
  const Table table = solve(scene, 299'792'458 / 0.1);
  EXPECT_NEAR(first(table, "modal_overlap"), 1 / (2 * pi), 1e-12);
  EXPECT_NEAR(first(table, "power_density_w_m2"), 8 * pi / 0.01, 1e-8);
  EXPECT_NEAR(first(table, "e_mean_v_m"), std::sqrt(120 * pi * 800 * pi / 3 * pi / 4), 1e-4);
  EXPECT_NEAR(first(table, "e_max_v_m") / first(table, "e_mean_v_m"), 1.950455, 1e-6);
  EXPECT_THAT(table.texts("status"), ElementsAre("under_moded"));
  EXPECT_THAT(solve(scene, 7e8).texts("status"), ElementsAre("below_resonance"));
  EXPECT_NEAR(first(solve(parse_scene(scene, "s"), {{3e9}, 12, true}), "modal_overlap"), 1 / (4 * pi), 1e-12);
}

TEST(Balance, ALosslessCavityComesToTheDiffuseFieldOutside) {
  for (const char* shape : {"radius = '3mm'", "size = '50x2mm'", "area = '1cm2'"}) {
    const Table table = solve(box + "[aperture]\n" + shape + "\n[source]\ntype = 'diffuse'\nfield = '10V/m'");
    EXPECT_NEAR(first(table, "se_db"), 0, 1e-9);
    EXPECT_NEAR(first(table, "e_rms_v_m"), 10, 1e-9);
  }
}

TEST(Balance, PlaneWavesFollowHillsCrossSections) {
  const auto gain = [](const std::string& radius, const std::string& angles) {
    return std::pow(10, -first(solve(box + "[aperture]\nradius = " + radius +
                                     "\n[source]\ntype = 'plane_wave'\nfield = 1\n" + angles),
                               "se_db") /
                            10);
  };
  EXPECT_NEAR(gain("0.05", "incidence = '60deg'"), 4 * 0.5, 1e-9);
  EXPECT_NEAR(gain("0.002", "incidence = '60deg'"), 8 / 3.0 * 0.25, 1e-9);
  EXPECT_NEAR(gain("0.002", "incidence = '60deg'\npolarization = '90deg'"), 8 / 3.0 * (1 + 0.75 / 4), 1e-9);
}

TEST(Balance, NestedCavitiesDivideLikeResistors) {
  const Table table = solve(box +
                            "[[cavity]]\nname = 'room'\nvolume = 30\ntau = '1us'\n"
                            "[[absorber]]\ncavity = 'box'\nacs = '3cm2'\ncount = 3\n"
                            "[[aperture]]\nbetween = ['box', 'room']\narea = '4cm2'\n"
                            "[[source]]\ncavity = 'room'\npower = 1");
  EXPECT_THAT(table.numbers("se_db"), Pointwise(DoubleNear(1e-9), {10, 0}));
  EXPECT_NEAR(table.numbers("q_measured")[1], 2 * pi * 3000, 1e-6);
}

TEST(Balance, ConservesPowerInAnyNetwork) {
  setenv("RC_PARAMS", "seed=1", 0);
  EXPECT_TRUE(rc::check([] {
    const auto pick = [](int count) { return *rc::gen::resize(100, rc::gen::inRange(0, count)); };
    const auto decades = [&](int lowest, int highest) {
      return std::pow(10, lowest + 0.01 * pick(100 * (highest - lowest)));
    };
    const int cavities = 1 + pick(8);
    const auto name = [&](int cavity) { return cavity < 0 ? std::string("outside") : fmt::format("c{}", cavity); };
    std::string text =
        fmt::format("[[source]]\ntype = 'diffuse'\nfield = {}\n[[source]]\ntype = 'plane_wave'\nfield = {}\n",
                    decades(-2, 2), decades(-2, 2));
    std::map<std::string, double> surplus_w;
    for (int i = 0; i < cavities; ++i) {
      text += fmt::format("[[cavity]]\nname = '{}'\nvolume = {}\n", name(i), decades(-3, 2));
      if (pick(2) == 0) text += fmt::format("tau = {}\n", decades(-9, -5));
      if (pick(2) == 0) text += fmt::format("[[antenna]]\ncavity = '{}'\ns11 = {}\n", name(i), decades(-2, 0));
      surplus_w[name(i)] = decades(-6, 1);
      text += fmt::format("[[source]]\ncavity = '{}'\npower = {}\n", name(i), surplus_w[name(i)]);
      // At least one aperture to an earlier cavity or the outside, so that there is a steady state.
      for (int links = 1 + pick(3); links > 0; --links) {
        text += fmt::format("[[aperture]]\nbetween = ['{}', '{}']\nradius = {}\n", name(i), name(pick(i + 1) - 1),
                            decades(-3, -1));
      }
    }
    const Table table = solve(text, decades(9, 10));
    const Table& losses = *table.find_detail("losses");
    std::map<std::string, double> cross_sections_m2;
    for (std::size_t row = 0; row < losses.rows(); ++row) {
      surplus_w[losses.texts("cavity")[row]] -= losses.numbers("power_w")[row];
      cross_sections_m2[losses.texts("cavity")[row]] += losses.numbers("cross_section_m2")[row];
    }
    for (int i = 0; i < cavities; ++i) {
      const double throughput_w = cross_sections_m2[name(i)] * table.numbers("power_density_w_m2")[i];
      RC_ASSERT(throughput_w > 0 && std::abs(surplus_w[name(i)]) < 1e-12 * throughput_w);
    }
  }));
}

TEST(Balance, TakesMeasurementsFromFiles) {
  const test::ScratchFolder folder;
  folder.write("decay.csv",
               "frequency_hz,tau_s,bandwidth_hz,status\n2e9,1e-7,1e8,ok\n3e9,,1e8,no_decay\n4e9,3e-7,1e8,ok\n");
  folder.write("acs.csv", "frequency_hz,acs_m2\n1e9,0.001\n5e9,0.005\n");
  folder.write("probe/1.s1p", "# GHz S RI R 50\n1 0.6 0.3\n5 0.6 0.3\n");
  folder.write("probe/2.s1p", "# GHz S RI R 50\n1 0.6 -0.3\n5 0.6 -0.3\n");
  const std::string scene =
      box + "tau_file = 'decay.csv'\n[[absorber]]\nacs_file = 'acs.csv'\n[[antenna]]\ns11_file = 'probe'";
  const Table table = solve(scene, 3e9, folder / "scene.toml");
  const Table typed = solve(box + "tau = '200ns'\n[[absorber]]\nacs = '30cm2'\n[[antenna]]\ns11 = 0.6");
  for (const char* column : {"q_measured", "q_absorber", "q_antenna"})
    EXPECT_NEAR(first(table, column) / first(typed, column), 1, 1e-6);
  EXPECT_EQ(table.inputs.size(), 4U);
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("1 of 3 rows")));
  EXPECT_NEAR(first(solve(scene, 4.1e9, folder / "scene.toml"), "q_measured"), 2 * pi * 4.1e9 * 3e-7, 1e-6);
  EXPECT_THAT(test::message_of<InputError>([&] { solve(scene, 4.2e9, folder / "scene.toml"); }),
              testing::AllOf(HasSubstr("tau_file"), HasSubstr("covers 1.9 GHz to 4.1 GHz, but not 4.2 GHz")));
}

TEST(Balance, TakesAResultWithNoFrequencyAsConstant) {
  const test::ScratchFolder folder;
  folder.write("decay.csv", "frequency_hz,tau_s,status\n,2e-7,ok\n");
  const Table table = solve(box + "tau_file = 'decay.csv'", 3e9, folder / "scene.toml");
  EXPECT_NEAR(first(table, "q_measured"), 2 * pi * 3e9 * 2e-7, 1e-6);
}

TEST(Balance, ListsABoxsResonances) {
  const Table table = scene_resonances(parse_scene(box, "scene.toml"), {{1.2e9}});
  EXPECT_THAT(table.numbers("frequency_hz"), Pointwise(DoubleNear(1e4), {706.62e6, 1117.26e6, 1117.26e6}));
  EXPECT_THAT(table.integers("l"), ElementsAre(1, 2, 1));
}

TEST(Balance, NamesTheLineTheKeyAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"conductivty = 1e7", ":4: cavity 'box': unknown key 'conductivty'; did you mean 'conductivity'?"},
      {"", ":1: cavity 'box' has no loss"},
      {"[[antenna]]\ns11 = 1", "cavity 'box' has no loss"},
      {"[[cavity]]\nvolume = 1\n[[aperture]]\nbetween = ['box', 'cavity']\narea = 1e-4", "has no loss"},
      {"volume = 1", ":4: cavity 'box': volume: give dimensions or volume, not both"},
      {"tau = '-1us'", "tau: '-1us' must be positive"},
      {"tau = '1GHz'", "tau: unknown unit 'GHz'"},
      {"tau = 1us", ":4: this is not TOML"},
      {"tau = true", "tau: must be a number"},
      {"tau = 1e-7\nconductivity = 1e7", ":5: cavity 'box': conductivity: a measured tau already holds"},
      {"tau_file = 'missing.csv'", "tau_file: missing.csv"},
      {box, ":5: cavity 'box': name: it is used twice"},
      {"[[cavity]]\nvolume = 1\nconductivity = 1e7", "wall_area: is missing"},
      {"[[apertures]]", "unknown key 'apertures'; did you mean 'aperture'?"},
      {"[[aperture]]", "size: is missing; give one of size, radius, area, transmission"},
      {"[[aperture]]\nsize = '150x60'", ":5: aperture: size: it does not fit in the largest wall of 'box'"},
      {"[[aperture]]\nradius = 0.01\nbetween = ['bx', 'outside']", "between: there is no cavity named 'bx'"},
      {"[[aperture]]\nradius = 0.01\nmodel = 'moment'", "model: it is for a rectangle"},
      {"[[antenna]]\ns11 = '3dB'", "s11: must be a magnitude from 0 to 1"},
      {"[[absorber]]\nacs = 0.1\ncount = 1.5", "count: must be a whole number"},
      {"[[source]]\nfield = 1", "type: is missing"},
      {"[[source]]\ntype = 'plane_wave'\nfield = 1\nincidence = 30", "incidence: it is more than 90 degrees"},
  };
  for (const auto& each : cases) {
    EXPECT_THAT(test::message_of<InputError>([&] { solve(box + each.first); }), HasSubstr(each.second));
  }
}

}  // namespace
}  // namespace cavistat::balance_test
