#include "cavistat/physics/slotted_box.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::physics::slotted_box_test {
namespace {

using Complex = std::complex<double>;
using Field = std::array<Complex, 3>;

constexpr Box box{0.3, 0.12, 0.26};
constexpr std::array<Vector3, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
constexpr PlaneWave oblique{0.6, 0.9, 0.4};
const SlottedBox off_centre{box, {0.06, 0.025, 0.21, 0.04, 2e-3}};

std::vector<Complex> read(const SlottedBox& enclosure, const PlaneWave& wave, const std::vector<FieldProbe>& probes,
                          const std::vector<double>& frequencies_hz, int refinement = 0) {
  const double highest_hz = std::ranges::max(frequencies_hz);
  return modal_model(enclosure, wave, probes, highest_hz, slot_orders(enclosure.slot, highest_hz, refinement))
      .read(frequencies_hz, {})
      .values;
}

Field field_at(const SlottedBox& enclosure, const PlaneWave& wave, const Vector3& point_m, double frequency_hz,
               int refinement = 0) {
  const auto values =
      read(enclosure, wave, {{point_m, axes[0]}, {point_m, axes[1]}, {point_m, axes[2]}}, {frequency_hz}, refinement);
  return {values[0], values[1], values[2]};
}

double size(const Field& field) { return std::sqrt(std::norm(field[0]) + std::norm(field[1]) + std::norm(field[2])); }

SlotTransmission transmission(const Slot& slot, double frequency_hz, const PlaneWave& wave = {}) {
  return slot_transmission(slot, wave, std::vector{frequency_hz}, slot_orders(slot, frequency_hz))[0];
}

TEST(SlotTransmission, ASmallSquareIsBethesDipoles) {
  // Against the square's known polarisabilities, down to 1e-5 of a wavelength across.
  for (const double frequency_hz : {3e5, 1e8}) {
    const double dipole = 4 / (3 * pi) * std::pow(wavenumber_per_m(frequency_hz), 4) * 1e-12;
    const Slot square{0.01, 0.01};
    const double magnetic = transmission(square, frequency_hz).of_wave_m2;
    const double with_electric = transmission(square, frequency_hz, {pi / 2, pi / 2, 0}).of_wave_m2;
    EXPECT_NEAR(std::sqrt(magnetic / dipole), 0.2596, 0.003);
    EXPECT_NEAR(std::sqrt((with_electric - magnetic) / dipole), 0.1137, 0.002);
  }
}

TEST(SlotTransmission, TheClosedFormsFitSmallRectangles) {
  for (const double width_m : {0.001, 0.003, 0.01, 0.03}) {
    const double expected_m2 = small_aperture_transmission_m2(rectangle_polarisabilities(0.01, width_m), 1e8);
    EXPECT_NEAR(std::sqrt(transmission({0.01, width_m}, 1e8).mean_m2 / expected_m2), 1, 0.03) << width_m;
  }
}

TEST(SlotTransmission, AResonantSlotIsAHalfWaveDipole) {
  const Slot slot{0.05, 0.0005};
  std::vector<double> frequencies_hz;
  for (int i = 0; i <= 60; ++i) frequencies_hz.push_back(2.7e9 + 5e6 * i);
  const auto all = slot_transmission(slot, {}, frequencies_hz, slot_orders(slot, 3e9));
  const auto peak = std::ranges::max_element(all, {}, &SlotTransmission::mean_m2);
  const double unit_m2 = std::pow(wavelength_m(frequencies_hz[peak - all.begin()]), 2) / (4 * pi);
  EXPECT_NEAR(peak->mean_m2 / unit_m2, 1, 0.01);  // one channel, fully open
  EXPECT_NEAR(peak->of_wave_m2 / unit_m2, 2 * 1.64, 0.05);
}

TEST(SlotTransmission, ALargeApertureTendsToItsArea) {
  const SlotTransmission found = transmission({0.15, 0.1}, 6e9);
  EXPECT_NEAR(found.of_wave_m2 / 0.015, 1, 0.05);
  EXPECT_NEAR(found.mean_m2 / 0.0075, 1, 0.12);
}

TEST(SlotTransmission, AThickWallIsAWaveguideBelowCutoff) {
  const double decay_per_m = std::sqrt(std::pow(pi / 0.02, 2) - std::pow(wavenumber_per_m(2e9), 2));
  const double ratio =
      transmission({0.02, 0.004, 0, 0, 0.04}, 2e9).of_wave_m2 / transmission({0.02, 0.004, 0, 0, 0.03}, 2e9).of_wave_m2;
  EXPECT_NEAR(ratio / std::exp(-2 * decay_per_m * 0.01), 1, 1e-3);
  EXPECT_NEAR(transmission({0.02, 0.004, 0, 0, 1e-7}, 2e9).mean_m2 / transmission({0.02, 0.004}, 2e9).mean_m2, 1, 2e-3);
}

TEST(ModalField, ASmallHoleDrivesTE10AsAMagneticDipole) {
  constexpr double frequency_hz = 4e8;
  const Box long_box{0.3, 0.1, 1};
  const double k = wavenumber_per_m(frequency_hz);
  const double decay = std::sqrt(std::pow(pi / 0.3, 2) - k * k);
  const double expected = 2 * k * 0.2596 * std::pow(0.005, 3) * 2 / (0.3 * 0.1) * std::sin(pi / 3) *
                          std::sinh(decay * 0.5) / std::sinh(decay);
  EXPECT_NEAR(size(field_at({long_box, {0.005, 0.005, 0.1, 0.03}}, {}, {0.15, 0.05, 0.5}, frequency_hz)) / expected, 1,
              0.015);
}

TEST(ModalField, SatisfiesMaxwellsEquations) {
  constexpr double step_m = 1e-5;
  const Vector3 point_m{0.19, 0.07, 0.03};
  std::vector<FieldProbe> probes;
  for (std::size_t along = 0; along < 3; ++along) {
    for (const Vector3& component : axes) {
      for (const double sign : {1.0, -1.0}) {
        Vector3 shifted_m = point_m;
        shifted_m[along] += sign * step_m;
        probes.push_back({shifted_m, component});
      }
    }
  }
  for (const Vector3& component : axes) probes.push_back({point_m, {}, component});
  const std::vector<Complex> values = read(off_centre, oblique, probes, {2.1e9});
  const auto slope = [&](std::size_t of, std::size_t along) {
    return (values[6 * along + 2 * of] - values[6 * along + 2 * of + 1]) / (2 * step_m);
  };
  const double scale = size({values[18], values[19], values[20]});
  EXPECT_LT(std::abs(slope(0, 0) + slope(1, 1) + slope(2, 2)), 1e-5 * scale);
  for (std::size_t i = 0; i < 3; ++i) {
    EXPECT_LT(std::abs(slope((i + 2) % 3, (i + 1) % 3) - slope((i + 1) % 3, (i + 2) % 3) - values[18 + i]),
              1e-5 * scale);
  }
}

TEST(ModalField, HasNoTangentialPartOnTheWalls) {
  for (const auto& [point_m, normal] :
       {std::pair{Vector3{0, 0.05, 0.1}, 0}, {{0.1, 0.12, 0.1}, 1}, {{0.1, 0.05, 0.26}, 2}, {{0.1, 0.08, 0}, 2}}) {
    const Field field = field_at(off_centre, oblique, point_m, 2.1e9);
    EXPECT_NEAR(std::abs(field[normal]) / size(field), 1, 1e-3);
  }
}

TEST(ModalField, TreatsXAndYAlike) {
  const SlottedBox mirrored{{0.12, 0.3, 0.26}, {0.025, 0.06, 0.04, 0.21, 2e-3}};
  const Field own = field_at(off_centre, oblique, {0.1, 0.07, 0.1}, 2.1e9);
  const Field image = field_at(mirrored, {0.6, pi / 2 - 0.9, pi / 2 - 0.4}, {0.07, 0.1, 0.1}, 2.1e9);
  EXPECT_LT(size({own[0] - image[1], own[1] - image[0], own[2] - image[2]}), 1e-9 * size(own));
}

/// A slot a nanometre off the centre has no symmetry to use. It also has too many modes to tabulate, where the centred
/// one has few enough, so the two ways to sum them face each other.
TEST(ModalField, IsTheSameWithAndWithoutSymmetry) {
  for (const PlaneWave& wave : {PlaneWave{}, {0, 0, pi / 2}, {0.5, 0, 0}, {0.5, pi / 2, 0}, {0, 0, 0.4}}) {
    for (const Slot& slot : {Slot{0.1, 0.03, 0.15, 0.06}, Slot{0.02, 0.07, 0.15, 0.06, 3e-3}}) {
      Slot shifted = slot;
      shifted.centre_x_m += 1e-9;
      shifted.centre_y_m += 1e-9;
      const Field own = field_at({box, slot, 1e6}, wave, {0.1, 0.07, 0.1}, 5.3e9);
      const Field whole = field_at({box, shifted, 1e6}, wave, {0.1, 0.07, 0.1}, 5.3e9);
      EXPECT_LT(size({own[0] - whole[0], own[1] - whole[1], own[2] - whole[2]}), 1e-5 * size(own));
    }
  }
}

TEST(ModalField, DrivesOnlyTheResonancesOfItsSymmetry) {
  const Slot slot{0.05, 0.005, 0.15, 0.06};
  const BoxModel model = modal_model({box, slot}, {}, {}, 4e9, slot_orders(slot, 4e9));
  std::vector<double> expected_hz;
  for (const BoxResonance& each : box_resonances(box, 1e9, 4e9)) {
    const bool repeated = !expected_hz.empty() && expected_hz.back() == each.frequency_hz;
    if (each.half_waves[0] % 2 == 1 && each.half_waves[1] % 2 == 0 && !repeated)
      expected_hz.push_back(each.frequency_hz);
  }
  const std::vector<double> found_hz = driven_resonances_hz(model.modes, box.depth_m, 1e9, expected_hz.size());
  ASSERT_GT(found_hz.size(), 20);
  for (std::size_t i = 0; i < found_hz.size(); ++i) EXPECT_NEAR(found_hz[i], expected_hz[i], 1e-3);
}

TEST(ModalField, AnOpenFaceReflectsAsAShortedGuide) {
  // With the whole front wall open and a wavelength far smaller than it, the field inside is the standing wave.
  const SlottedBox open{{0.2, 0.2, 0.05}, {0.2, 0.2, 0.1, 0.1}};
  const double frequency_hz = 4.5e9;
  EXPECT_NEAR(size(field_at(open, {}, {0.1, 0.1, 0.05 - wavelength_m(frequency_hz) / 4}, frequency_hz)), 2, 0.5);
}

TEST(ModalField, HasConvergedAndDoesNotDependOnTheOtherFrequencies) {
  const SlottedBox slotted{box, {0.1, 0.005, 0.2, 0.05}};
  const Vector3 point_m{0.1, 0.07, 0.1};
  for (const double frequency_hz : {1e3, 5e8, 1.9e9}) {
    const Complex usual = field_at(slotted, oblique, point_m, frequency_hz)[1];
    const Complex fine = field_at(slotted, oblique, point_m, frequency_hz, 6)[1];
    const Complex in_sweep = read(slotted, oblique, {{point_m, axes[1]}}, {frequency_hz, 6e9})[0];
    EXPECT_LT(std::abs(usual / fine - 1.0), 0.04) << frequency_hz;
    EXPECT_LT(std::abs(in_sweep / fine - 1.0), 0.01) << frequency_hz;
  }
}

TEST(ModalField, HasConvergedOnASlotOfManyWavelengths) {
  const SlottedBox slotted{{0.6, 0.1, 0.13}, {0.4, 0.002, 0.3, 0.05}, 1e4};
  for (const double frequency_hz : {9e9, 1e10}) {
    const Field usual = field_at(slotted, {}, {0.2, 0.03, 0.1}, frequency_hz);
    const Field fine = field_at(slotted, {}, {0.2, 0.03, 0.1}, frequency_hz, 4);
    EXPECT_LT(size({usual[0] - fine[0], usual[1] - fine[1], usual[2] - fine[2]}), 0.01 * size(fine));
  }
}

TEST(ModalField, WallLossGivesTheTextbookQ) {
  const SlottedBox copper{box, {0.004, 0.004, 0.1, 0.04}, 5.8e7};
  // The lowest modes with E along y and along z. Each is the (1, 1, 0) mode of a box p x q x r.
  for (const auto& [p, q, r] : {std::array{0.3, 0.26, 0.12}, {0.3, 0.12, 0.26}}) {
    const double resonance_hz = speed_of_light_m_s / 2 * std::hypot(1 / p, 1 / q);
    const double expected_q = p * q * r * (p * p + q * q) / skin_depth_m(resonance_hz, 5.8e7) /
                              (2 * r * (std::pow(p, 3) + std::pow(q, 3)) + p * q * (p * p + q * q));
    std::vector<double> frequencies_hz;
    for (int i = -400; i <= 400; ++i) frequencies_hz.push_back(resonance_hz * (1 + 0.005 * i / expected_q));
    const auto values = read(copper, oblique, {{{0.15, 0.06, 0.13}, axes[q == 0.26 ? 1 : 2]}}, frequencies_hz);
    const double peak = std::norm(std::ranges::max(values, {}, [](Complex value) { return std::norm(value); }));
    const auto above_half = std::ranges::count_if(values, [&](Complex value) { return std::norm(value) > peak / 2; });
    EXPECT_NEAR(0.005 * static_cast<double>(above_half), 1, 0.015);
  }
}

TEST(ModalField, StopsWhenItsProgressThrows) {
  const std::vector<double> frequencies_hz(1000, 1e9);
  const Workers cancelling{2, [](std::string_view, std::size_t done, std::size_t total) {
                             if (done < total) throw std::runtime_error("cancelled");
                           }};
  EXPECT_THROW(modal_model(off_centre, {}, {}, 1e9, {2, 2}).read(frequencies_hz, cancelling), std::runtime_error);
}

TEST(ModalField, IsFiniteAtCutoffAndAtResonance) {
  const SlottedBox lossless{box, {0.05, 0.005, 0.15, 0.06}};
  for (const double frequency_hz : {speed_of_light_m_s / 0.6, lowest_resonance_hz(box)}) {
    const double at = size(field_at(lossless, {}, {0.15, 0.06, 0.13}, frequency_hz));
    EXPECT_NEAR(at / size(field_at(lossless, {}, {0.15, 0.06, 0.13}, frequency_hz * (1 + 1e-8))), 1, 1e-3);
  }
}

}  // namespace
}  // namespace cavistat::physics::slotted_box_test
