// Absorption and transmission by the textbook formulas, in the optical convention exp(-iwt) and by plain sums.
#pragma once

#include <complex>
#include <vector>

namespace cavistat::oracle {

struct Film {
  std::complex<double> permittivity;  ///< a loss is a positive imaginary part
  double thickness_wavelengths = 0;   ///< of free space; unused for the last, which is a half space
  std::complex<double> permeability = 1;
};

/// 1 - |r|^2 by Fresnel's coefficients and Airy's sum, averaged over polarisation and, with weight cos, over angle.
double fresnel_absorption(const std::vector<Film>& films);

/// Extinction less scattering, over pi a^2, from Mie's coefficients. `size` is 2 pi a / lambda.
double mie_absorption_efficiency(std::complex<double> permittivity, double size);

/// The power through a thin plate of small round holes, over the incident power density: the far field of Bethe's
/// dipoles, hole by hole, summed over the half space. Lengths are in wavelengths. The wave's plane of incidence is at
/// `azimuth` from x, and holds E if `parallel`.
double holes_transmission(int holes_x, int holes_y, double radius, double pitch, double incidence, double azimuth,
                          bool parallel);

}  // namespace cavistat::oracle
