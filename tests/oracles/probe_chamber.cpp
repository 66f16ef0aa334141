#include "tests/oracles/probe_chamber.hpp"

#include <cmath>
#include <complex>
#include <random>

namespace cavistat::oracle {

std::vector<ProbeReading> probe_readings(const ProbeChamber& chamber) {
  std::mt19937_64 generator(chamber.seed);
  std::normal_distribution<double> normal(0, std::sqrt(0.5));
  const auto gaussian = [&] { return std::complex<double>{normal(generator), normal(generator)}; };
  std::vector<ProbeReading> readings;
  for (int step = 0; step < chamber.frequencies; ++step) {
    const double frequency_hz = chamber.first_hz * std::pow(chamber.frequency_ratio, step);
    const double mean_received_w = chamber.forward_w * chamber.gain * std::pow(1e9 / frequency_hz, 2);
    for (int location = 0; location < chamber.locations; ++location) {
      std::array<std::complex<double>, 4> fields{};
      for (int position = 0; position < chamber.positions; ++position) {
        const double kept = position == 0 ? 0 : chamber.neighbour_correlation;
        for (auto& field : fields) field = kept * field + std::sqrt(1 - kept * kept) * gaussian();
        ProbeReading reading{frequency_hz, location, position, {}, chamber.forward_w};
        for (std::size_t axis = 0; axis < 3; ++axis)
          reading.field_v_m[axis] = chamber.rms_field_v_m * std::sqrt(chamber.forward_w * std::norm(fields[axis]));
        reading.received_w = mean_received_w * std::norm(fields[3]) + chamber.noise_w;
        readings.push_back(reading);
      }
    }
  }
  return readings;
}

}  // namespace cavistat::oracle
