// Lossy bodies, perforated plates, antennas and statuses in a scene.
#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "cavistat/analysis/balance.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/io/read_scene.hpp"
#include "cavistat/physics/perforated_plate.hpp"
#include "tests/oracles/lossy_bodies.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/paths.hpp"

namespace cavistat::balance_materials_test {
namespace {

/// A wavelength is 100 mm.
constexpr double decimetre_hz = 2'997'924'580;
const std::string hall = "[[cavity]]\nname = 'hall'\ndimensions = '5x4x3m'\n";

Table balance_of(const std::string& text, const std::string& path = "scene.toml", double frequency_hz = decimetre_hz) {
  Engine engine;
  return balance(parse_scene(text, path), {{frequency_hz}}, engine);
}

double absorber_m2(const std::string& keys, const std::string& path = "scene.toml") {
  return balance_of(hall + "[[absorber]]\n" + keys, path).find_detail("losses")->numbers("cross_section_m2").at(0);
}

std::string written(std::complex<double> optical) { return fmt::format("'{}-{}j'", optical.real(), optical.imag()); }

TEST(BalanceMaterials, AHalfSpaceAbsorbsAsFresnelSays) {
  for (const std::complex<double> value : {std::complex(5.04, 5.34), {1.05, 0.02}, {78, 12}, {2.5, 0}, {1, 3e3}}) {
    EXPECT_NEAR(absorber_m2("area = 4\npermittivity = " + written(value)) / oracle::fresnel_absorption({{value}}), 1,
                1e-4)
        << value;
  }
  const double good_conductor = balance_of(hall + "[[wall]]\narea = 4\nconductivity = 3.5e7").numbers("q")[0];
  EXPECT_NEAR(balance_of(hall + "[[absorber]]\narea = 4\nconductivity = 3.5e7").numbers("q")[0] / good_conductor, 1,
              2e-3);
}

TEST(BalanceMaterials, LayersAbsorbAsAirysSumSays) {
  const oracle::Film metal{{0, 1e24}};
  const auto ratio = [](const std::string& keys, const std::vector<oracle::Film>& films) {
    return absorber_m2("area = 4\n" + keys) / oracle::fresnel_absorption(films);
  };
  EXPECT_NEAR(ratio("layers = [{permittivity = '4-1j', thickness = '12mm'}]", {{{4, 1}, 0.12}, metal}), 1, 1e-4);
  EXPECT_NEAR(ratio("layers = [{permittivity = '3-0.1j', thickness = '0.2mm'}]", {{{3, 0.1}, 0.002}, metal}), 1, 1e-3);
  EXPECT_NEAR(ratio("layers = [{permittivity = '2.2-0.004j', thickness = '0.5m'}]", {{{2.2, 0.004}, 5}, metal}), 1,
              1e-3);
  EXPECT_NEAR(ratio("permittivity = '6 - j0.5'\n"
                    "[[absorber.layers]]\npermittivity = '12-1j'\npermeability = '2-3j'\nthickness = '3mm'\n"
                    "[[absorber.layers]]\npermittivity = 1\nthickness = '20mm'",
                    {{{12, 1}, 0.03, {2, 3}}, {1, 0.2}, {{6, 0.5}}}),
              1, 1e-4);
}

TEST(BalanceMaterials, ASphereAbsorbsAsMieSays) {
  for (const std::complex<double> value : {std::complex(5.04, 5.34), {78, 12}, {2.25, 0.001}, {1, 400}}) {
    for (const double radius_m : {0.0002, 0.013, 0.11, 0.9}) {
      const double expected_m2 = oracle::mie_absorption_efficiency(value, 20 * std::numbers::pi * radius_m) *
                                 std::numbers::pi * radius_m * radius_m;
      EXPECT_NEAR(absorber_m2(fmt::format("radius = {}\npermittivity = {}", radius_m, written(value))) / expected_m2, 1,
                  1e-5)
          << value << ' ' << radius_m;
    }
  }
  // A large metal sphere absorbs as its surface would if flat.
  EXPECT_NEAR(absorber_m2("radius = 1.4\nconductivity = 1e6") / absorber_m2("area = 24.63\nconductivity = 1e6"), 1,
              0.05);
}

TEST(BalanceMaterials, ReadsAPermittivityAgainstFrequency) {
  const test::ScratchFolder folder;
  const double expected_m2 = absorber_m2("area = 1\npermittivity = '5-2j'");
  for (const char* table : {"Frequency (MHz);e';e''\n3997,92458;6;3\n1997,92458;4;1\n",
                            "freq_ghz,permittivity,loss tangent\n1.99792458,4,0.25\n3.99792458,6,0.5\n",
                            "frequency_hz,re,im\n1.5e9,5,-2\n4e9,5,-2\n"}) {
    folder.write("foam.csv", table);
    EXPECT_NEAR(absorber_m2("area = 1\npermittivity = 'foam.csv'", folder / "s.toml") / expected_m2, 1, 1e-9) << table;
  }
  EXPECT_THAT(test::message_of<InputError>([&] {
                balance_of(hall + "[[absorber]]\narea = 1\npermittivity = 'foam.csv'", folder / "s.toml", 5e9);
              }),
              testing::HasSubstr("foam.csv covers 1.5 GHz to 4 GHz, but not 5 GHz"));
}

TEST(BalancePlate, TransmitsTheFarFieldOfItsHoles) {
  for (const auto& [holes_x, holes_y] : {std::pair(1, 1), {5, 3}, {20, 20}, {60, 9}}) {
    const physics::PerforatedPlate plate{holes_x * 0.006, holes_y * 0.006, 0.003, 0.006};
    for (const double incidence : {0.0, 0.7, 1.4}) {
      for (const bool parallel : {true, false}) {
        const physics::PlaneWave wave{incidence, 0.4, (parallel ? std::numbers::pi / 2 : 0) - 0.4};
        const double expected_m2 =
            0.01 * oracle::holes_transmission(holes_x, holes_y, 0.015, 0.06, incidence, 0.4, parallel);
        EXPECT_NEAR(physics::plate_transmission_m2(plate, wave, decimetre_hz) / expected_m2, 1, 0.02)
            << holes_x << ' ' << incidence << ' ' << parallel;
      }
    }
  }
}

TEST(BalancePlate, ItsMeanIsThatOverAllWaves) {
  const physics::PerforatedPlate plate{0.15, 0.08, 0.003, 0.01, 0.001};
  constexpr int steps = 40;
  double sum_m2 = 0;
  for (int ring = 0; ring < steps; ++ring) {
    for (int spoke = 0; spoke < steps; ++spoke) {
      for (const double polarisation : {0.0, std::numbers::pi / 2}) {
        sum_m2 += physics::plate_transmission_m2(
            plate, {std::acos((ring + 0.5) / steps), (spoke + 0.5) * std::numbers::pi / steps, polarisation}, 3e9);
      }
    }
  }
  EXPECT_NEAR(physics::plate_mean_transmission_m2(plate, 3e9) / (sum_m2 / (2 * steps * steps)), 1, 2e-3);
}

TEST(BalancePlate, ALargeOneIsASheetAndItsThicknessAWaveguide) {
  const double thin_m2 = physics::plate_transmission_m2({2, 2, 0.003, 0.01}, {}, decimetre_hz);
  EXPECT_NEAR(thin_m2 / (4 * std::pow(2 * 20 * std::numbers::pi * 4.5e-9 / 1e-4, 2)), 1, 0.01);
  EXPECT_NEAR(10 * std::log10(thin_m2 / physics::plate_transmission_m2({2, 2, 0.003, 0.01, 0.003}, {}, decimetre_hz)),
              32, 0.1);
}

TEST(BalancePlate, YorksBoxGainsWhatWasMeasured) {
  Engine engine;
  const Table open = balance(read_scene(test::source_folder() / "examples/york-open.toml"), {}, engine);
  const Table plate = balance(read_scene(test::source_folder() / "examples/york-plate.toml"), {}, engine);
  const std::vector<double> measured_db{52.8, 50.0, 47.3, 45.3};
  const std::vector<double> cube_m2{0.0102, 0.0108, 0.0109, 0.0112};
  for (std::size_t i = 0; i < measured_db.size(); ++i) {
    EXPECT_NEAR(plate.numbers("se_db")[i] - open.numbers("se_db")[i], measured_db[i], 3);
    const double wavenumber = 2 * std::numbers::pi * plate.numbers("frequency_hz")[i] / 299'792'458;
    EXPECT_NEAR(wavenumber * 0.09 / plate.numbers("q_absorber")[i], cube_m2[i], 0.00006);
  }
}

TEST(BalanceAntennas, ShareTheInjectedPower) {
  const Table table = balance_of(hall +
                                 "[[antenna]]\nname = 'horn'\ncount = 2\nefficiency = 0.9\n"
                                 "[[antenna]]\nname = 'wire'\ns11 = 0.6\nload = '200ohm'\n[[source]]\npower = 2.64");
  const Table& antennas = *table.find_detail("antennas");
  EXPECT_THAT(antennas.numbers("power_w"), testing::Pointwise(testing::DoubleNear(1e-12), {0.9, 0.64}));
  EXPECT_THAT(antennas.numbers("voltage_v"),
              testing::Pointwise(testing::DoubleNear(1e-9), {std::sqrt(45), std::sqrt(128)}));
  EXPECT_NEAR(antennas.numbers("voltage_max_v")[0] / std::sqrt(45), 1.950455 * 0.886227, 1e-5);
  EXPECT_NEAR(table.numbers("antenna_power_w")[0], 0.9, 1e-12);
}

TEST(BalanceStatus, NamesEachModelThatIsOutOfItsRange) {
  const test::ScratchFolder folder;
  folder.write("decay.csv", "frequency_hz,tau_s,status\n2e9,1e-7,ok\n4e9,1e-7,narrow_band\n");
  folder.write("nested.csv", "frequency_hz,transmission_m2,status\n2e9,1e-5,lower_bound\n4e9,1e-5,ok\n");
  const std::string lossy = "tau = '1us'\n";
  const std::string lit = "\n[[source]]\ntype = 'diffuse'\nfield = 1";
  const std::vector<std::pair<std::string, std::string>> cases{
      {lossy + "[[aperture]]\narea = '1m2'", "ok"},
      {"[[absorber]]\nacs = '20m2'", "too_lossy"},
      {"tau_file = 'decay.csv'", "doubtful_input"},
      {lossy + "[[aperture]]\ntransmission_file = 'nested.csv'", "doubtful_input"},
      {lossy + "[[aperture]]\narea = '1cm2'", "aperture_model"},
      {lossy + "[[aperture]]\narea = '1cm2'\n[[aperture]]\narea = '1m2'" + lit, "ok"},
      {lossy + "[[aperture]]\nradius = '0.05m'\nmodel = 'small'" + lit, "aperture_model"},
      {lossy + "[[aperture]]\nsize = '1x1m'\nhole_diameter = '30mm'\npitch = '50mm'", "large_holes"},
      {"[[absorber]]\narea = '50cm2'\npermittivity = '5-5j'\ncount = 100", "small_absorber"},
      {"[[absorber]]\narea = '1m2'\npermittivity = '2-0.001j'", "small_absorber"},
      {lossy + "[[absorber]]\narea = '50cm2'\npermittivity = '5-5j'", "ok"},
      {"conductivity = 30", "poor_conductor"},
      {lossy + "[[cavity]]\nname = 'can'\nvolume = 1e-3\n[[aperture]]\nbetween = ['can', 'hall']\nradius = '5mm'\n"
               "[[source]]\ncavity = 'can'\npower = 1",
       "doubtful_neighbour"},
      {lossy + "[[cavity]]\nname = 'can'\nvolume = 1e-3\n[[aperture]]\nbetween = ['can', 'hall']\nradius = '5mm'\n"
               "[[source]]\ncavity = 'hall'\npower = 1",
       "ok"},
  };
  for (const auto& [keys, status] : cases) {
    const Table table = balance_of(hall + keys, folder / "scene.toml");
    EXPECT_EQ(table.texts("status").front(), status) << keys;
    if (status != "ok") {
      EXPECT_THAT(table.warnings, testing::Contains(testing::StartsWith(status))) << keys;
    }
  }
}

TEST(BalanceScene, ReadsUtf16) {
  const test::ScratchFolder folder;
  std::string little = "\xFF\xFE";
  std::string big = "\xFE\xFF";
  for (const char letter : hall + "tau = '1\xB5s'\r\n") {
    little += {letter, '\0'};
    big += {'\0', letter};
  }
  for (const std::string& bytes : {little, big}) {
    EXPECT_DOUBLE_EQ(read_scene(folder.write("scene.toml", bytes)).losses.at(0).value.at(1e9).value, 1e-6);
  }
}

TEST(BalanceScene, NamesTheFaultsOfMaterialsAndPlates) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"[[absorber]]\narea = 1\npermittivity = '5+2j'", ":6: absorber: permittivity: a loss is a negative imaginary"},
      {"[[absorber]]\narea = 1\npermittivity = '5-2'", "'5-2' is not a number such as"},
      {"[[absorber]]\narea = 1\npermittivity = 'foam.csv'", "permittivity: foam.csv"},
      {"[[absorber]]\npermittivity = 3", "area: is missing; give one of area, radius"},
      {"[[absorber]]\narea = 1", "permittivity: is missing"},
      {"[[absorber]]\nacs = 1\npermittivity = 3", "not both"},
      {"[[absorber]]\nradius = 50\npermittivity = 3", "more room than its cavity has"},
      {"[[absorber]]\narea = 1\nlayers = [{permittivity = 3}]", "layers: thickness: is missing"},
      {"[[absorber]]\nradius = 1\nlayers = [{permittivity = 3, thickness = 0.1}]", "they coat a flat surface"},
      {"[[aperture]]\nsize = '1x1m'\npitch = '5mm'", "hole_diameter: is missing"},
      {"[[aperture]]\nsize = '1x1m'\npitch = '5mm'\nhole_diameter = '6mm'", "less than the pitch"},
      {"[[antenna]]\nefficiency = 2", "efficiency: cannot exceed 1"},
  };
  for (const auto& each : cases) {
    EXPECT_THAT(test::message_of<InputError>([&] { balance_of(hall + each.first); }), testing::HasSubstr(each.second));
  }
}

}  // namespace
}  // namespace cavistat::balance_materials_test
