// The two runs of an enclosure in a chamber, made of random echoes, with a known shielding.
#pragma once

#include <complex>
#include <vector>

namespace cavistat::oracle {

/// Times are in periods, which are 1 / the frequency step.
struct NestedCavities {
  double shielding_ratio = 1e4;
  double chamber_decay = 1.0 / 16;
  double enclosure_decay = 1.0 / 30;
  bool enclosure_stirred = true;
  double outer_reflection = 0.2;
  double inner_reflection = 0.7;
  double cable_delay = 0.011;  ///< there and back
  double noise = 0;            ///< the power in each transmission, over that of the inside one
  double neighbour_correlation = 0;
  std::size_t positions = 12;
  std::size_t points = 8192;  ///< a power of two
  unsigned seed = 1;
};

/// Each is positions x points.
struct NestedSweeps {
  std::vector<std::complex<float>> outside_s21, outside_s22, inside_s21, inside_s22;
};

/// The field inside is the chamber's at the aperture times the enclosure's response, so it is not Rayleigh.
NestedSweeps nested_sweeps(const NestedCavities& cavities);

}  // namespace cavistat::oracle
