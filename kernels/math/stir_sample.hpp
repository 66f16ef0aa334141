// What both back ends must agree on in the statistics over stirrer positions.
#pragma once

#include <cstddef>

#include "cavistat/kernels/math/host_device.hpp"

namespace cavistat::kernels {

/// Stands in for a power of exactly zero, whose logarithm the Rayleigh test would take. Relative to the mean power.
inline constexpr float least_relative_power = 1e-12F;

/// How many magnitudes the Rayleigh test gets.
CAVISTAT_HD std::size_t tested_samples(std::size_t positions, std::size_t step, bool stirred) {
  const std::size_t taken = positions / step;
  return stirred && taken > 0 ? taken - 1 : taken;
}

/// The distances, in points, at which frequencies are correlated: 1, 2, 3, 4, 6, 8, 12, 16, 24, ...
CAVISTAT_HD std::size_t frequency_lag(std::size_t index) {
  return index == 0 ? 1 : (3 - index % 2) << ((index - 1) / 2);
}

/// How many of them a band has. The longest leaves a quarter of its points in pairs.
CAVISTAT_HD std::size_t frequency_lags(std::size_t points) {
  std::size_t count = 0;
  while (4 * frequency_lag(count) <= 3 * points) ++count;
  return count;
}

/// The power of a sample's distance from the mean of the `earlier` ones before it, scaled to that of one deviation.
CAVISTAT_HD float residual_power(float real, float imaginary, float earlier_real_sum, float earlier_imaginary_sum,
                                 float earlier) {
  const float real_residual = earlier * real - earlier_real_sum;
  const float imaginary_residual = earlier * imaginary - earlier_imaginary_sum;
  return (real_residual * real_residual + imaginary_residual * imaginary_residual) * (1 / (earlier * (earlier + 1)));
}

}  // namespace cavistat::kernels
