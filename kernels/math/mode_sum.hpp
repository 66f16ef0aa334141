// The random coupling model's sum over modes, which gives the normalised impedance of any number of ports:
//
//   xi = sum over m of g_m w_m w_m^T + tail,     g_m = (-j / pi) / (lambda_m - j alpha).
//
// The lambda_m are an unfolded GOE spectrum and the couplings w_m are standard normal. The tail stands for the modes
// beyond the spectrum. They are many and each is weak, so it is a Gaussian symmetric matrix with their mean and
// variance.
#pragma once

#include <algorithm>
#include <numbers>

#include "cavistat/kernels/math/philox.hpp"

namespace cavistat::kernels {

inline constexpr int most_modes = 16384;

/// Sums over the modes with |lambda| > modes / 2, at unit density. All zero cuts the sum off uncorrected.
struct ModeTail {
  float mean = 0;         ///< of a diagonal entry; the sum of Re g
  float real_spread = 0;  ///< standard deviations off the diagonal; on it they are sqrt(2) times these
  float imaginary_spread = 0;
  float energy = 0;  ///< the sum of |g|^2
  float square = 0;  ///< the sum of g^2
};

inline ModeTail mode_tail(int modes, double alpha) {
  constexpr double pi = std::numbers::pi;
  const double edge = 0.5 * modes;
  const double angle = std::atan(alpha / edge);
  const double energy = 2 * angle / (alpha * pi * pi);
  const double square = -2 * edge / ((edge * edge + alpha * alpha) * pi * pi);
  return {static_cast<float>(2 * angle / pi), static_cast<float>(std::sqrt(std::max(0.0, energy + square) / 2)),
          static_cast<float>(std::sqrt((energy - square) / 2)), static_cast<float>(energy), static_cast<float>(square)};
}

/// How the sum is drawn. Each gives other realisations of the same law; the two precisions of the band give the same.
enum class SumMethod {
  spectrum,     ///< from the eigenvalues
  band,         ///< by math/band.hpp, in single precision
  band_double,  ///< the same in double precision
};

struct ModeSum {
  int modes = 0;
  float alpha = 0;
  ModeTail tail;
  SumMethod method = SumMethod::spectrum;

  /// With the tail corrected.
  static ModeSum of(int modes, double alpha) { return {modes, static_cast<float>(alpha), mode_tail(modes, alpha)}; }
};

struct ComplexFloat {
  float real;
  float imag;
};

/// g, for the unfolded eigenvalue `level`.
CAVISTAT_HD ComplexFloat mode_response(float level, float alpha) {
  const float scale = std::numbers::inv_pi_v<float> / (level * level + alpha * alpha);
  return {alpha * scale, -level * scale};
}

/// One draw gives a port's couplings to four modes, from mode 4 `quartet` on: a normal pair from each two words.
CAVISTAT_HD std::uint32_t coupling_index(int port, int quartet) { return port * (most_modes / 4) + quartet; }

/// For `row` >= `column`. The first normal pair of this draw goes to the entry's real and imaginary parts.
CAVISTAT_HD std::uint32_t tail_index(int row, int column) { return row * (row + 1) / 2 + column; }

/// What multiplies that pair.
CAVISTAT_HD ComplexFloat tail_spread(const ModeTail& tail, bool diagonal) {
  const float factor = diagonal ? std::numbers::sqrt2_v<float> : 1;
  return {factor * tail.real_spread, factor * tail.imaginary_spread};
}

}  // namespace cavistat::kernels
