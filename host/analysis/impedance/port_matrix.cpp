#include "cavistat/analysis/impedance/port_matrix.hpp"

#include <cmath>

namespace cavistat::coupling {
namespace {

/// 2 (1 + `sign` m)^-1 - 1
PortMatrix cayley(const PortMatrix& matrix, double sign) {
  const std::complex<double> first = 1.0 + sign * matrix.first;
  const std::complex<double> second = 1.0 + sign * matrix.second;
  const std::complex<double> determinant = first * second - matrix.mutual * matrix.mutual;
  const std::complex<double> factor = std::conj(determinant) * (2 / std::norm(determinant));
  return {factor * second - 1.0, -sign * factor * matrix.mutual, factor * first - 1.0};
}

}  // namespace

bool PortMatrix::is_passive() const {
  // The two squared singular values have this product, and power() as their sum.
  const double product = std::norm(first * second - mutual * mutual);
  return product <= 1 && power() <= 1 + product;
}

void PortMatrix::add(const PortMatrix& other, double weight) {
  first += weight * other.first;
  mutual += weight * other.mutual;
  second += weight * other.second;
}

PortMatrix mean_of(std::span<const PortMatrix> matrices) {
  PortMatrix mean;
  for (const PortMatrix& matrix : matrices) mean.add(matrix, 1 / static_cast<double>(matrices.size()));
  return mean;
}

PortMatrix impedance_of(const PortMatrix& scattering) { return cayley(scattering, -1); }

PortMatrix scattering_of(const PortMatrix& impedance) {
  const PortMatrix negative = cayley(impedance, 1);
  return {-negative.first, -negative.mutual, -negative.second};
}

PortMatrix scaled_about_identity(const PortMatrix& impedance, const std::array<double, 2>& factors) {
  return {1.0 + factors[0] * (impedance.first - 1.0), std::sqrt(factors[0] * factors[1]) * impedance.mutual,
          1.0 + factors[1] * (impedance.second - 1.0)};
}

std::optional<Normaliser> Normaliser::of(const PortMatrix& radiation) {
  const double first = radiation.first.real();
  const double mutual = radiation.mutual.real();
  const double second = radiation.second.real();
  const double determinant = first * second - mutual * mutual;
  if (!(first > 0 && determinant > 0 && std::isfinite(radiation.power()))) return std::nullopt;
  // The root of a 2 x 2 matrix is (R + sqrt(det)) / sqrt(trace + 2 sqrt(det)).
  const double root = std::sqrt(determinant);
  const double scale = 1 / (root * std::sqrt(first + second + 2 * root));
  Normaliser result;
  result.reactance_ = {{0, radiation.first.imag()}, {0, radiation.mutual.imag()}, {0, radiation.second.imag()}};
  result.inverse_root_ = {scale * (second + root), -scale * mutual, scale * (first + root)};
  return result;
}

PortMatrix Normaliser::operator()(const PortMatrix& impedance) const {
  PortMatrix z = impedance;
  z.add(reactance_, -1);
  const auto [a, b, d] = inverse_root_;
  return {a * a * z.first + 2 * a * b * z.mutual + b * b * z.second,
          a * b * z.first + (a * d + b * b) * z.mutual + b * d * z.second,
          b * b * z.first + 2 * b * d * z.mutual + d * d * z.second};
}

}  // namespace cavistat::coupling
