// What a flat surface and a sphere absorb from a diffuse field, given their materials.
#pragma once

#include <complex>
#include <optional>
#include <span>

namespace cavistat::physics {

/// Relative constants. With exp(+jwt), a loss is a negative imaginary part.
struct Medium {
  std::complex<double> permittivity = 1;
  std::complex<double> permeability = 1;
};

struct Layer {
  Medium medium;
  double thickness_m = 0;
};

/// The share of a diffuse field's incident power that a flat surface does not reflect: the mean over both
/// polarisations and all angles, weighted by the cosine. A surface of area A has the cross section A / 4 times this.
/// `layers` start at the lit side. Behind them lies a half space, or without one a perfect conductor.
double surface_absorption(std::span<const Layer> layers, const std::optional<Medium>& half_space, double frequency_hz);

/// The absorption cross section of a uniform sphere of any size, by Mie's series.
double sphere_absorption_m2(const Medium& medium, double radius_m, double frequency_hz);

/// What a conductivity adds to the loss of a relative permittivity: sigma / (omega epsilon_0).
double loss_of_conductivity(double conductivity_s_m, double frequency_hz);

/// The depth over which a plane wave's power falls by 1/e; infinite without loss.
double power_depth_m(const Medium& medium, double frequency_hz);

}  // namespace cavistat::physics
