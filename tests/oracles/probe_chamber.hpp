// What a probe and an antenna read in an ideal stirred chamber, where each is an independent complex Gaussian.
#pragma once

#include <array>
#include <vector>

namespace cavistat::oracle {

struct ProbeReading {
  double frequency_hz = 0;
  int location = 0;
  int position = 0;
  std::array<double, 3> field_v_m{};
  double forward_w = 0;
  double received_w = 0;
};

struct ProbeChamber {
  int frequencies = 20;
  double first_hz = 1e9;
  double frequency_ratio = 1.001;
  int locations = 8;
  int positions = 12;
  double forward_w = 2;
  double gain = 0.01;                ///< mean received over forward power at 1 GHz; it falls as 1 / f^2
  double rms_field_v_m = 20;         ///< of one axis, for 1 W
  double neighbour_correlation = 0;  ///< of the complex field from one position to the next
  double noise_w = 0;
  unsigned seed = 1;
};

/// By frequency, then location, then position.
std::vector<ProbeReading> probe_readings(const ProbeChamber& chamber);

}  // namespace cavistat::oracle
