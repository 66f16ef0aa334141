// The sum over modes of math/mode_sum.hpp, with no eigenvalues.
//
// With H an M x M GOE matrix of central spacing d, and W the M x K couplings, the sum is
// (-j d / pi) W^T (H - j alpha d)^-1 W. Orthogonal changes of basis turn the bordered matrix [0 W^T; W H] into a band
// of half-width K whose entries are independent, so:
//
//  1. Step t, from 0, draws the last column that is left: a normal number of variance 2 on the diagonal, K - 1 standard
//     ones above it, and at the band's edge a chi number with t + 1 degrees of freedom.
//  2. It eliminates that column. This changes only a symmetric K x K window, which then moves up by one row. The
//     imaginary part of the matrix is definite, so no pivot vanishes.
//  3. After M steps the window is -W^T (H - j alpha d)^-1 W. Its row a, counted from the bottom, is port a.
//  4. The levels of H thin out along a semicircle. A Gaussian tail makes up for the missing ones.
#pragma once

#include <cmath>

#include "cavistat/kernels/math/mode_sum.hpp"

namespace cavistat::kernels {

inline constexpr int most_band_ports = 129;

/// The semicircle holds this many levels; a quarter of a level sits at each of its edges.
CAVISTAT_HD double band_levels(int modes) { return modes - 0.5; }

/// d / pi: xi is j times this times the window.
CAVISTAT_HD double band_scale(int modes) { return 1 / sqrt(band_levels(modes)); }

/// alpha d
CAVISTAT_HD double band_loss(const ModeSum& sum) { return sum.alpha * std::numbers::pi * band_scale(sum.modes); }

/// The sum of squared mode amplitudes is a derivative of xi by alpha. It comes from a second elimination, in double
/// precision, with the loss raised by this share.
inline constexpr double band_nudge = 1e-6;

/// Sums over the levels that the semicircle lacks of a unit density.
inline ModeTail band_tail(int modes, double alpha, int ports) {
  constexpr double pi = std::numbers::pi;
  const double levels = band_levels(modes);
  const double x = pi * alpha / (2 * levels);
  const double root = std::hypot(1, x);
  const double edges = 1 / (4 * levels * root * root);
  const double mean = (x + x * x / (1 + root)) / (root + x) - edges * x;
  const double slope = 1 / (root * (root + x)) - edges * (1 - x * x) / (root * root);  // of the mean, by x
  const double energy = mean / (pi * alpha);
  const double square = -slope / (2 * levels);
  // At a low alpha the variance of the real part comes from rare levels near the centre. A Gaussian matrix that had it
  // would not be passive, so its eigenvalues are kept above zero.
  const double passive_spread = mean / (2 * std::sqrt(ports) + 8);
  const double real_spread = std::min(std::sqrt(std::max(0.0, energy + square) / 2), passive_spread);
  return {static_cast<float>(mean), static_cast<float>(real_spread),
          static_cast<float>(std::sqrt((energy - square) / 2)), static_cast<float>(energy), static_cast<float>(square)};
}

/// With the tail corrected, in the precision that it needs. A small pivot costs the loss about its inverse square in
/// relative accuracy, and what keeps the pivots from zero is about alpha / `ports`.
inline ModeSum band_sum(int modes, double alpha, int ports, bool needs_squares = false) {
  constexpr double least_single_alpha_per_port = 0.02;
  const bool single = !needs_squares && (ports == 1 || alpha >= least_single_alpha_per_port * ports);
  return {modes, static_cast<float>(alpha), band_tail(modes, alpha, ports),
          single ? SumMethod::band : SumMethod::band_double};
}

/// One draw serves one slot in four steps, from step 4 `quartet` on. Slot a < K is the normal number a rows above the
/// diagonal. Slot K is the normal number of the first attempt at the chi number, and slot K + 1 its uniform number.
CAVISTAT_HD std::uint32_t band_index(int slot, int quartet) { return coupling_index(slot, quartet); }

/// The entry at the band's edge in `step`.
CAVISTAT_HD float band_edge(const RandomSource& source, int step, float normal, float chance) {
  const auto freedom = static_cast<float>(step + 1);
  const float first = chi_squared_attempt(freedom, normal, chance);
  return sqrtf(first >= 0 ? first : chi_squared(freedom, source, Draw::band_retry, step));
}

struct BandQuartet {
  float values[4];
};

/// The entries `distance` rows above the diagonal in four steps, for `distance` up to `ports`.
CAVISTAT_HD BandQuartet band_entries(const RandomSource& source, int ports, int distance, int quartet) {
  const RandomWords words = source.words(Draw::band, band_index(distance, quartet));
  const NormalPair low = normal_pair(words.first, words.second);
  const NormalPair high = normal_pair(words.third, words.fourth);
  if (distance < ports) {
    const float spread = distance == 0 ? std::numbers::sqrt2_v<float> : 1;
    return {{spread * low.first, spread * low.second, spread * high.first, spread * high.second}};
  }
  const RandomWords chances = source.words(Draw::band, band_index(ports + 1, quartet));
  return {{band_edge(source, 4 * quartet, low.first, uniform(chances.first)),
           band_edge(source, 4 * quartet + 1, low.second, uniform(chances.second)),
           band_edge(source, 4 * quartet + 2, high.first, uniform(chances.third)),
           band_edge(source, 4 * quartet + 3, high.second, uniform(chances.fourth))}};
}

}  // namespace cavistat::kernels
