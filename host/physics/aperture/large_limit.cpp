#include "cavistat/physics/aperture/large_limit.hpp"

#include <cmath>

#include "cavistat/physics/constants.hpp"

namespace cavistat::physics {

ApertureChannels large_limit_channels(const Aperture& aperture, double frequency_hz) {
  const double wavelength = wavelength_m(frequency_hz);
  const double rim =
      (aperture.length_m + aperture.width_m) * (aperture.shape == Aperture::Shape::circle ? pi / 2 : 2) / wavelength;
  const double area = aperture.area_m2() / (wavelength * wavelength);
  // What the rim adds, and the sum of T (1 - T), are fits to the moment method from 2 to 11 wavelengths across.
  const double log_size = std::log(4 * area / rim);
  const double total = 2 * pi * area + 1.2 + 0.8 * log_size;
  const double partly_open = (0.33 + 0.12 * log_size) * rim;
  const double error = (1 + 0.01 * rim) / total;

  // T falls as a logistic function of the channel's number, which gives both sums. The sign of a reactance sets only
  // a phase, which no statistic of the loss depends on.
  ApertureChannels channels{{}, error, 0, "large_limit"};
  for (std::size_t n = 0;; ++n) {
    const double reactance = std::exp((static_cast<double>(n) + 0.5 - total) / (2 * partly_open));
    if (channel_transmission(reactance) < least_relative_transmission) return channels;
    channels.reactances.push_back(n % 2 == 0 ? reactance : -reactance);
  }
}

}  // namespace cavistat::physics
