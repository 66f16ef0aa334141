#include "cavistat/physics/perforated_plate.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::physics {
namespace {

double holes_along(double side_m, double pitch_m) { return std::max(std::round(side_m / pitch_m), 1.0); }

/// The holes along one side. Holes far closer than a wavelength radiate as fewer, stronger ones would.
struct HoleRow {
  double holes = 0;
  int groups = 0;
  double step_m = 0;

  HoleRow(double side_m, double pitch_m, double frequency_hz) : holes(holes_along(side_m, pitch_m)) {
    const double enough = std::max(32.0, std::ceil(6 * side_m / wavelength_m(frequency_hz)));
    groups = static_cast<int>(std::min(holes, enough));
    step_m = holes * pitch_m / groups;
  }

  /// The pairs of holes that are `offset` groups apart.
  [[nodiscard]] double pairs(int offset) const { return (groups - std::abs(offset)) * std::pow(holes / groups, 2); }
};

/// The mutual radiation of two dipoles in the wall, over that of two in one place.
struct DipoleCoupling {
  double along = 1;   ///< of magnetic dipoles that point along their offset
  double across = 1;  ///< of those that point across it, and of the electric ones
  double mixed = 0;   ///< of an electric dipole and a magnetic one across the offset

  explicit DipoleCoupling(double phase_rad) {
    if (phase_rad == 0) return;
    const double bessel_0 = std::sin(phase_rad) / phase_rad;
    const double bessel_1 = phase_rad < 1e-3 ? phase_rad / 3 : (bessel_0 - std::cos(phase_rad)) / phase_rad;
    along = 3 * bessel_1 / phase_rad;
    across = 1.5 * (bessel_0 - bessel_1 / phase_rad);
    mixed = 1.5 * bessel_1;
  }
};

/// As they radiate on the far side. The magnetic dipoles get there by the hole's TE11 mode, the electric one by TM01.
Polarisabilities deep_hole(const PerforatedPlate& plate, double wavenumber) {
  const double radius_m = plate.hole_diameter_m / 2;
  const auto passed = [&](double bessel_root) {
    const double decay_squared = std::pow(bessel_root / radius_m, 2) - wavenumber * wavenumber;
    return std::exp(-std::sqrt(std::max(decay_squared, 0.0)) * plate.thickness_m);
  };
  const Polarisabilities thin = circle_polarisabilities(radius_m);
  const double magnetic_m3 = thin.magnetic_length_m3 * passed(1.841184);
  return {thin.electric_m3 * passed(2.404826), magnetic_m3, magnetic_m3};
}

/// The sum of `term(x, y)` over all ordered pairs of holes, with their offset in radians. It must be even.
template <class Term>
double over_hole_pairs(const PerforatedPlate& plate, double frequency_hz, const Term& term) {
  const double wavenumber = wavenumber_per_m(frequency_hz);
  const HoleRow along(plate.length_m, plate.pitch_m, frequency_hz);
  const HoleRow across(plate.width_m, plate.pitch_m, frequency_hz);
  double sum = 0;
  for (int i = 0; i < along.groups; ++i) {
    double row = 0;
    for (int j = 1 - across.groups; j < across.groups; ++j) {
      row += across.pairs(j) * term(wavenumber * along.step_m * i, wavenumber * across.step_m * j);
    }
    sum += (i == 0 ? 1 : 2) * along.pairs(i) * row;
  }
  return sum;
}

}  // namespace

double open_area_m2(const PerforatedPlate& plate) {
  return holes_along(plate.length_m, plate.pitch_m) * holes_along(plate.width_m, plate.pitch_m) * pi *
         std::pow(plate.hole_diameter_m / 2, 2);
}

double plate_transmission_m2(const PerforatedPlate& plate, const PlaneWave& wave, double frequency_hz) {
  const double wavenumber = wavenumber_per_m(frequency_hz);
  const Polarisabilities hole = deep_hole(plate, wavenumber);
  const Vector3 direction = wave.direction();
  const double electric = hole.electric_m3 * wave.electric()[2];
  const double magnetic_x = hole.magnetic_length_m3 * wave.magnetic()[0];
  const double magnetic_y = hole.magnetic_width_m3 * wave.magnetic()[1];
  const double sum = over_hole_pairs(plate, frequency_hz, [&](double x, double y) {
    const double distance = std::sqrt(x * x + y * y);
    const double along = distance > 0 ? (magnetic_x * x + magnetic_y * y) / distance : magnetic_x;
    const double across = distance > 0 ? (magnetic_y * x - magnetic_x * y) / distance : magnetic_y;
    const DipoleCoupling coupling(distance);
    const double lag_rad = direction[0] * x + direction[1] * y;
    return (coupling.along * along * along + coupling.across * (across * across + electric * electric)) *
               std::cos(lag_rad) +
           2 * coupling.mixed * electric * across * std::sin(lag_rad);
  });
  return std::max(4 / (3 * pi) * std::pow(wavenumber, 4) * sum, 0.0);
}

double plate_mean_transmission_m2(const PerforatedPlate& plate, double frequency_hz) {
  const double wavenumber = wavenumber_per_m(frequency_hz);
  const Polarisabilities hole = deep_hole(plate, wavenumber);
  const double electric = hole.electric_m3;
  const double magnetic = hole.magnetic_length_m3;
  // A diffuse field's correlation between two holes is their coupling again.
  const double sum = over_hole_pairs(plate, frequency_hz, [&](double x, double y) {
    const DipoleCoupling coupling(std::sqrt(x * x + y * y));
    return std::pow(magnetic * coupling.along, 2) +
           (magnetic * magnetic + electric * electric) * std::pow(coupling.across, 2) -
           2 * electric * magnetic * std::pow(coupling.mixed, 2);
  });
  return 4 / (9 * pi) * std::pow(wavenumber, 4) * sum;
}

}  // namespace cavistat::physics
