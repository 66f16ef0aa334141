// What passes through a metal plate with round holes on a square grid.
//
// Each hole is one electric and two magnetic dipoles (Bethe), weakened by its depth as a waveguide below cut-off. The
// power that they radiate together is a sum over pairs of holes, which depends only on each pair's offset. One hole
// gives Bethe's cross section, and a plate many wavelengths wide the share (2 k alpha_m / pitch^2)^2 at normal
// incidence.
#pragma once

#include "cavistat/physics/plane_wave.hpp"

namespace cavistat::physics {

struct PerforatedPlate {
  double length_m = 0;  ///< of the perforated part, along x
  double width_m = 0;
  double hole_diameter_m = 0;
  double pitch_m = 0;
  double thickness_m = 0;
};

/// Of all the holes together.
double open_area_m2(const PerforatedPlate& plate);

/// Transmitted power over the wave's power density.
double plate_transmission_m2(const PerforatedPlate& plate, const PlaneWave& wave, double frequency_hz);

/// The same, averaged over the directions of a half space and both polarisations.
double plate_mean_transmission_m2(const PerforatedPlate& plate, double frequency_hz);

}  // namespace cavistat::physics
