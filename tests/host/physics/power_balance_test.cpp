#include "cavistat/physics/power_balance.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "cavistat/physics/box.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat::physics::power_balance_test {
namespace {

constexpr Box box{0.3, 0.12, 0.3};

double q_of(double cross_section_m2, double frequency_hz) {
  return q_from_cross_section(cross_section_m2, box.volume_m3(), frequency_hz);
}

TEST(PowerBalance, CopperHasItsHandbookSkinDepth) { EXPECT_NEAR(skin_depth_m(1e9, 5.8e7), 2.09e-6, 0.005e-6); }

TEST(PowerBalance, WallAndAntennaGiveBremnersEquations9And10) {
  const double wall_q = 3 * box.volume_m3() / (2 * 50 * skin_depth_m(3e9, 1e6, 50) * box.wall_area_m2());
  EXPECT_NEAR(q_of(wall_cross_section_m2(box.wall_area_m2(), 3e9, 1e6, 50), 3e9) / wall_q, 1, 1e-12);
  const double antenna_q = 16 * pi * pi * box.volume_m3() / (0.75 * std::pow(wavelength_m(3e9), 3));
  EXPECT_NEAR(q_of(antenna_cross_section_m2(3e9, 0.75), 3e9) / antenna_q, 1, 1e-12);
}

TEST(PowerBalance, ADecayTimeGivesQOfOmegaTau) {
  const double cross_section_m2 = cross_section_from_decay_time(135.44e-9, box.volume_m3());
  EXPECT_NEAR(10 * std::log10(q_of(cross_section_m2, 3e9)), 34.07, 0.005);  // Bremner's table 1
  EXPECT_NEAR(cross_section_from_q(q_of(cross_section_m2, 3e9), box.volume_m3(), 3e9) / cross_section_m2, 1, 1e-12);
}

TEST(PowerBalance, TheLargeApertureAndBremnersFormulaDifferByNineDecibels) {
  const auto q_db = [](double mean_m2) { return 10 * std::log10(q_of(aperture_cross_section_m2(mean_m2), 3e9)); };
  EXPECT_NEAR(q_db(aperture_transmission_m2(rectangle_polarisabilities(0.15, 0.06), 0.009, 3e9)), 24.8, 0.05);
  EXPECT_NEAR(q_db(bremner_aperture_transmission_m2(0.15, 0.06, 3e9)), 15.7, 0.05);
}

TEST(PowerBalance, ASmallCircleFollowsHillsFormula) {
  const double expected_m2 = 16 / (9 * pi) * std::pow(wavenumber_per_m(1e9), 4) * std::pow(0.004, 6);
  EXPECT_NEAR(aperture_transmission_m2(circle_polarisabilities(0.004), pi * 16e-6, 1e9) / expected_m2, 1, 1e-12);
}

TEST(PowerBalance, ASquareHasItsKnownPolarisabilities) {
  const Polarisabilities square = rectangle_polarisabilities(1, 1);
  EXPECT_NEAR(square.electric_m3, 0.1137, 0.0015);
  EXPECT_NEAR(square.magnetic_length_m3, 0.2596, 0.001);
  EXPECT_NEAR(square.magnetic_width_m3, 0.2596, 0.001);
}

TEST(PowerBalance, ModalDensityMatchesACountOfTheBoxsModes) {
  const auto counted = static_cast<double>(box_resonances(box, 19e9, 21e9).size());
  EXPECT_NEAR(modal_density_per_hz(box.volume_m3(), 20e9) * 2e9 / counted, 1, 0.01);
  EXPECT_NEAR(modal_overlap(box.volume_m3(), 20e9, 1e4, ModeCount::scalar) / (counted / 2e9 * 2e6), 0.5, 0.005);
}

TEST(BoxResonances, StartAtTE101AndKeepToTheirBand) {
  const std::vector<BoxResonance> modes = box_resonances(box, 0, 1.45e9);
  ASSERT_EQ(modes.size(), 8U);  // TE101, TE102, TE201, TE011, TM110, TE202, TE111, TM111
  EXPECT_NEAR(modes[0].frequency_hz, 706.618e6, 1e3);
  EXPECT_EQ(modes[0].half_waves, (std::array{1, 0, 1}));
  EXPECT_EQ(modes[0].frequency_hz, lowest_resonance_hz(box));
  EXPECT_EQ(box_resonances(box, 1.2e9, 1.45e9).size(), 5U);
}

}  // namespace
}  // namespace cavistat::physics::power_balance_test
