// An aperture in a thin, perfectly conducting wall, reduced to loss channels.
//
//  1. The magnetic current is expanded in Rao-Wilton-Glisson functions on a triangular mesh (aperture/mesh.hpp) or, on
//     a larger rectangle, in polynomials (aperture/polynomials.hpp). Mirror symmetry splits the problem in four.
//  2. Galerkin testing gives the admittance G + jB that the current sees in one half space (aperture/admittance.hpp).
//  3. The solutions of B m = x G m are independent channels. One with reactance x transmits T = 1 / (1 + x^2).
//  4. A second, coarser solution says how large the error is. A mesh's error falls as the square of the cell size, so
//     there it also removes most of it.
//
// Beyond the reach of that, a long slot is extended from shorter ones, and a wide aperture passes to its limit
// (aperture/large_limit.hpp).
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cavistat/core/progress.hpp"

namespace cavistat::physics {

struct Aperture {
  enum class Shape { rectangle, circle };

  Shape shape = Shape::rectangle;
  double length_m = 0;  ///< of a circle, the diameter
  double width_m = 0;   ///< likewise

  static Aperture rectangle(double length_m, double width_m) { return {Shape::rectangle, length_m, width_m}; }
  static Aperture circle(double diameter_m) { return {Shape::circle, diameter_m, diameter_m}; }
  /// Reads "300x20mm" or "circle:50mm", with the diameter. Throws UsageError.
  static Aperture parse(std::string_view text);

  /// In the form that parse() reads.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] double area_m2() const;
  bool operator==(const Aperture&) const = default;
};

inline constexpr int default_cells_per_wavelength = 10;
inline constexpr int most_aperture_unknowns = 12000;

/// Channels under this share of the strongest one's transmission are left out.
inline constexpr double least_relative_transmission = 1e-4;

struct ApertureSolver {
  /// An aperture under a wavelength across gets about this many from its centre to its rim.
  int cells_per_wavelength = default_cells_per_wavelength;
  bool mesh_only = false;  ///< otherwise the model is chosen by the aperture's size in wavelengths
  int threads = 1;
  Progress progress = {};
};

struct ApertureChannels {
  std::vector<double> reactances;  ///< the strongest channel first
  double mesh_error = 0;  ///< a cautious estimate of the relative error in the total transmission, of any model
  int unknowns = 0;       ///< of the largest problem that was solved
  std::string_view model = "mesh";  ///< or "polynomials", "long_slot" or "large_limit"
};

/// Throws UsageError, with the cause, unless aperture_channels() can solve this case. It takes no time.
void check_aperture(const Aperture& aperture, double frequency_hz, const ApertureSolver& solver);

ApertureChannels aperture_channels(const Aperture& aperture, double frequency_hz, const ApertureSolver& solver);

/// These two use the mesh alone.
inline void check_aperture(const Aperture& aperture, double frequency_hz, int cells_per_wavelength) {
  check_aperture(aperture, frequency_hz, {cells_per_wavelength, true});
}
inline ApertureChannels aperture_channels(const Aperture& aperture, double frequency_hz,
                                          int cells_per_wavelength = default_cells_per_wavelength, int threads = 1) {
  return aperture_channels(aperture, frequency_hz, {cells_per_wavelength, true, threads});
}

constexpr double channel_transmission(double reactance) { return 1 / (1 + reactance * reactance); }

/// The sum over the channels. It is 4 pi <sigma_t> / lambda^2, with <sigma_t> the mean transmission cross section.
double total_transmission(const std::vector<double>& reactances);

}  // namespace cavistat::physics
