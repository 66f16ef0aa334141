#include "cavistat/physics/lossy_bodies.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/gauss_legendre.hpp"

namespace cavistat::physics {
namespace {

/// The wavenumber along the normal over that of free space, for the wave that dies away from the surface.
std::complex<double> normal_index(const Medium& medium, double sine_squared) {
  const std::complex<double> index = std::sqrt(medium.permittivity * medium.permeability - sine_squared);
  return index.imag() > 0 ? -index : index;
}

/// Each layer is a transmission line. Impedances are over that of free space.
double absorbed_share(std::span<const Layer> layers, const std::optional<Medium>& half_space, double wavenumber,
                      double cosine, bool transverse_electric) {
  const double sine_squared = 1 - cosine * cosine;
  const auto impedance_of = [&](const Medium& medium, std::complex<double> index) {
    return transverse_electric ? medium.permeability / index : index / medium.permittivity;
  };
  std::complex<double> load = half_space ? impedance_of(*half_space, normal_index(*half_space, sine_squared)) : 0;
  for (std::size_t i = layers.size(); i > 0; --i) {
    const Layer& layer = layers[i - 1];
    const std::complex<double> index = normal_index(layer.medium, sine_squared);
    const std::complex<double> line = impedance_of(layer.medium, index);
    const std::complex<double> turn = std::tanh(std::complex(0.0, wavenumber * layer.thickness_m) * index);
    load = line * (load + line * turn) / (line + load * turn);
  }
  const double outside = transverse_electric ? 1 / cosine : cosine;
  return std::max(4 * outside * load.real() / std::norm(load + outside), 0.0);  // 1 - |r|^2, without the cancellation
}

/// psi_n'(z) / psi_n(z) of the Riccati-Bessel function, for n up to `orders`. The downward recurrence forgets its start
/// above |z|, or sooner where the loss is high, so a metal sphere costs no more than a dielectric one.
std::vector<std::complex<double>> logarithmic_derivatives(std::complex<double> z, std::size_t orders) {
  const auto highest = static_cast<double>(orders);
  const double past_turning_point = std::max(highest, std::abs(z)) + 8 * std::cbrt(std::abs(z));
  const double damped = std::sqrt(highest * highest + 40 * std::norm(z) / std::abs(z.imag()));
  std::vector<std::complex<double>> derivatives(orders + 1);
  std::complex<double> derivative = 0;
  for (auto order = static_cast<std::size_t>(std::min(past_turning_point, damped)) + 16; order > 0; --order) {
    if (order <= orders) derivatives[order] = derivative;
    const std::complex<double> ratio = static_cast<double>(order) / z;
    derivative = ratio - 1.0 / (derivative + ratio);
  }
  return derivatives;
}

}  // namespace

double surface_absorption(std::span<const Layer> layers, const std::optional<Medium>& half_space, double frequency_hz) {
  static const std::vector<QuadraturePoint> rule = gauss_legendre(10, 0, 1);
  const double wavenumber = wavenumber_per_m(frequency_hz);
  double phase_rad = 0;
  for (const Layer& layer : layers) phase_rad += wavenumber * layer.thickness_m;
  // Even panels follow the fringes of thick layers. Towards grazing they halve, for the Brewster dip of a conductor.
  const double widest = 1 / std::min(8 + 4 * phase_rad, 4000.0);
  constexpr double least_cosine = 1e-5;
  double sum = 0;
  for (double high = 1; high > least_cosine;) {
    const double width = std::min(widest, high / 2);
    for (const auto& [point, weight] : rule) {
      const double cosine = high - width * point;
      sum += width * weight * cosine *
             (absorbed_share(layers, half_space, wavenumber, cosine, true) +
              absorbed_share(layers, half_space, wavenumber, cosine, false));
    }
    high -= width;
  }
  return sum;
}

double sphere_absorption_m2(const Medium& medium, double radius_m, double frequency_hz) {
  const double wavenumber = wavenumber_per_m(frequency_hz);
  const double size = wavenumber * radius_m;
  const auto orders = static_cast<std::size_t>(size + 4 * std::cbrt(size)) + 3;
  const std::complex<double> index = normal_index(medium, 0);
  const std::complex<double> impedance = medium.permeability / index;
  const std::vector<std::complex<double>> inside = logarithmic_derivatives(index * size, orders);

  // The outgoing Riccati-Hankel functions of orders -1 and 0.
  std::complex<double> previous = std::polar(1.0, -size);
  std::complex<double> current = std::complex(0.0, 1.0) * previous;
  double sum = 0;
  for (std::size_t n = 1; n <= orders; ++n) {
    const auto order = static_cast<double>(n);
    previous = std::exchange(current, (2 * order - 1) / size * current - previous);
    for (const std::complex<double> boundary : {inside[n] * impedance, inside[n] / impedance}) {
      // By the Wronskian this is Re a - |a|^2 of a Mie coefficient a, with nothing left to cancel.
      sum += (2 * order + 1) * std::abs(boundary.imag()) / std::norm((boundary + order / size) * current - previous);
    }
  }
  return 2 * pi * sum / (wavenumber * wavenumber);
}

double loss_of_conductivity(double conductivity_s_m, double frequency_hz) {
  return conductivity_s_m / (2 * pi * frequency_hz * vacuum_permittivity_f_m);
}

double power_depth_m(const Medium& medium, double frequency_hz) {
  return 1 / (2 * wavenumber_per_m(frequency_hz) * std::abs(normal_index(medium, 0).imag()));
}

}  // namespace cavistat::physics
