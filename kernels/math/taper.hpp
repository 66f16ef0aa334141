// The window over a band, and what it does to a delay profile.
//
// Windows are symmetric: point m of M has the weight at m / (M - 1). A cell is the delay 1 / bandwidth.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cavistat/kernels/math/host_device.hpp"

namespace cavistat::kernels {

enum class TaperShape { hann, kaiser, hamming, blackman, tukey, rectangular };

CAVISTAT_HD double bessel_i0(double x) {
  double term = 1;
  double sum = 1;
  for (int k = 1; term > 1e-12 * sum; ++k) {
    term *= x * x / (4.0 * k * k);
    sum += term;
  }
  return sum;
}

struct Taper {
  TaperShape shape = TaperShape::hann;
  double parameter = 0;  ///< Kaiser's beta, or the tapered fraction of a Tukey window
  double scale = 1;      ///< makes the weight 1 at the centre

  double main_lobe_cells = 2;    ///< from an echo's delay to the first null
  double correlation_cells = 1;  ///< the delay span that holds one independent sample of power
  double mean_square = 1;
  double edge_value = 0;  ///< the weight and its derivatives at the band's edge, which set the side lobes
  double edge_slope = 0;
  double edge_curvature = 0;

  /// `place` runs from 0 to 1 across the band.
  [[nodiscard]] CAVISTAT_HD double weight(double place) const {
    const double from_edge = std::min(place, 1 - place);
    if (shape == TaperShape::rectangular) return 1;
    if (shape == TaperShape::kaiser) return scale * bessel_i0(2 * parameter * std::sqrt(from_edge * (1 - from_edge)));
    if (shape == TaperShape::tukey && 2 * from_edge >= parameter) return 1;
    const double half_turns = 2 * from_edge / (shape == TaperShape::tukey ? parameter : 1);
#ifdef __CUDA_ARCH__
    const double cosine = cospi(half_turns);  // cos keeps a stack frame for huge arguments
#else
    const double cosine = std::cos(std::numbers::pi * half_turns);
#endif
    if (shape == TaperShape::hamming) return 0.54 - 0.46 * cosine;
    if (shape == TaperShape::blackman) return 0.34 - 0.5 * cosine + 0.16 * cosine * cosine;
    return 0.5 - 0.5 * cosine;
  }
};

inline Taper make_taper(TaperShape shape, double parameter) {
  Taper taper{shape, parameter};
  taper.scale = 1 / taper.weight(0.5);
  constexpr int samples = 512;
  double squares = 0;
  double fourth_powers = 0;
  for (int i = 0; i < samples; ++i) {
    const double square = std::pow(taper.weight((i + 0.5) / samples), 2);
    squares += square / samples;
    fourth_powers += square * square / samples;
  }
  taper.mean_square = squares;
  taper.correlation_cells = fourth_powers / (squares * squares);

  constexpr double step = 1e-4;
  const double first = taper.weight(step) - taper.weight(0);
  const double second = taper.weight(2 * step) - taper.weight(step);
  taper.edge_value = taper.weight(0);
  taper.edge_slope = (3 * first - second) / (2 * step);
  taper.edge_curvature = (second - first) / (step * step);
  // Where a Tukey window's taper meets its flat top, the curvature jumps by as much again.
  if (shape == TaperShape::tukey && parameter < 1) taper.edge_curvature *= std::numbers::sqrt2;

  if (shape == TaperShape::rectangular) taper.main_lobe_cells = 1;
  if (shape == TaperShape::blackman) taper.main_lobe_cells = 3;
  if (shape == TaperShape::kaiser) taper.main_lobe_cells = std::hypot(1.0, parameter / std::numbers::pi);
  if (shape == TaperShape::tukey) taper.main_lobe_cells = 2 / (2 - parameter);
  return taper;
}

}  // namespace cavistat::kernels
