// The last step of one realisation of a leaking cavity: from the solved currents and fields to Q.
//
// The ports of the mode sum are the loss channels, then the transmitter. With v their currents (the transmitter's is
// 1), mode m has the amplitude a_m = g_m (w_m . v), and
//
//   Q = (k^3 V / 2 pi) sum |a_m|^2 / sum over the counted channels of |v_n|^2.
#pragma once

#include "cavistat/kernels/math/mode_sum.hpp"

namespace cavistat::kernels {

/// What turns a solution into Q.
struct LeakageMeter {
  float q_scale = 0;         ///< k^3 V / (2 pi)
  int counted_channels = 0;  ///< the loss of the first so many is the one whose Q is wanted
  int probes = 0;            ///< three-axis field probes that estimate the stored energy; 0 for the exact energy
};

struct LeakageSolution {
  float mode_energy;            ///< sum of |a_m|^2 over the spectrum
  ComplexFloat mode_square;     ///< sum of a_m^2
  float current_energy;         ///< sum of |v_n|^2 over every port
  ComplexFloat current_square;  ///< sum of v_n^2
  float lost_power;             ///< sum of |v_n|^2 over the counted channels
};

/// A record is Q and 1 / Q.
inline constexpr int leakage_record_width = 2;

CAVISTAT_HD void store_leakage(float* record, const LeakageSolution& solution, const ModeTail& tail,
                               const LeakageMeter& meter, const RandomSource& source) {
  float energy = solution.mode_energy + tail.energy * solution.current_energy;
  if (meter.probes > 0) {
    // A field component far from the ports is sum a_m x_m with standard normal x_m: a complex Gaussian whose principal
    // variances are (energy +- |sum a_m^2|) / 2. The mean square over all probes is therefore two chi-squared numbers.
    const float square = hypotf(solution.mode_square.real + tail.square * solution.current_square.real,
                                solution.mode_square.imag + tail.square * solution.current_square.imag);
    const float readings = 3 * static_cast<float>(meter.probes);
    energy = ((energy + square) * chi_squared(readings, source, Draw::probe, 0) +
              fmaxf(energy - square, 0) * chi_squared(readings, source, Draw::probe, 1)) /
             (2 * readings);
  }
  record[0] = meter.q_scale * (energy / solution.lost_power);
  record[1] = 1 / record[0];
}

/// So many channels that each sees its own Gaussian field, while the stored energy hardly varies. The lost power is
/// then a gamma number, whatever alpha is.
struct DiffuseLoss {
  float transmission;        ///< the sum of T over the counted channels
  float effective_channels;  ///< (sum T)^2 / sum T^2

  CAVISTAT_HD void store(float* record, const LeakageMeter& meter, const RandomSource& source) const {
    const float freedom = 2 * effective_channels;
    const float lost_power = transmission / 4 * chi_squared(freedom, source, Draw::probe, 2) / freedom;
    store_leakage(record, {1, {0, 0}, 0, {0, 0}, lost_power}, ModeTail{}, meter, source);
  }
};

}  // namespace cavistat::kernels
