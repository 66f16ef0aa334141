// The impedance or scattering matrix of one or two reciprocal ports.
#pragma once

#include <array>
#include <complex>
#include <optional>
#include <span>

namespace cavistat::coupling {

/// Symmetric. One port is held as two, of which the second is matched and uncoupled: its z is 1, and its s is 0.
struct PortMatrix {
  std::complex<double> first = 0;
  std::complex<double> mutual = 0;
  std::complex<double> second = 0;

  /// Of the whole matrix: the sum of |entry|^2.
  [[nodiscard]] double power() const { return std::norm(first) + 2 * std::norm(mutual) + std::norm(second); }
  /// Of a scattering matrix: no wave comes back stronger than it went in.
  [[nodiscard]] bool is_passive() const;

  /// Adds `weight` times `other`.
  void add(const PortMatrix& other, double weight = 1);
};

PortMatrix mean_of(std::span<const PortMatrix> matrices);

/// (1 + s) (1 - s)^-1
PortMatrix impedance_of(const PortMatrix& scattering);
/// (z - 1) (z + 1)^-1
PortMatrix scattering_of(const PortMatrix& impedance);

/// Scales each entry's distance from the identity by the square roots of its ports' factors. With the efficiencies, it
/// gives the z that lossy antennas see; with their inverses, it takes that loss out again.
PortMatrix scaled_about_identity(const PortMatrix& impedance, const std::array<double, 2>& factors);

/// z = R^-1/2 (Z - jX) R^-1/2, for a radiation impedance R + jX.
class Normaliser {
 public:
  /// Nothing if R is not positive definite.
  static std::optional<Normaliser> of(const PortMatrix& radiation);

  [[nodiscard]] PortMatrix operator()(const PortMatrix& impedance) const;

 private:
  PortMatrix reactance_;
  std::array<double, 3> inverse_root_{};
};

}  // namespace cavistat::coupling
