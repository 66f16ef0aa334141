// A chaotic cavity that loses its energy through a few channels, stepped in time from its definition.
//
// The modes have the unfolded levels of a random matrix. In each step they turn by their own phases, the walls take a
// share of their energy, and ideal loss channels take all that lies along their random directions. Two weak ports put
// the field in and read it out. Times are in Heisenberg times, 1 / the mean spacing of the modes.
#pragma once

#include <complex>
#include <vector>

namespace cavistat::oracle {

struct ChaoticCavity {
  int loss_channels = 12;
  double alpha = 0.05;  ///< the walls' loss: a mode's half width, in spacings
  int modes_in_band = 300;
  int points_per_spacing = 4;  ///< so the profile's period is this many Heisenberg times
};

struct CavitySweep {
  std::vector<std::complex<float>> s21;  ///< over the band
  double decay_time = 0;                 ///< the time integral of the stored energy, over the energy put in
};

/// One stirrer position. Each seed draws another cavity.
CavitySweep sweep(const ChaoticCavity& cavity, unsigned seed);

}  // namespace cavistat::oracle
