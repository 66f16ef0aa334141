// A problem in the fit's own terms.
//
// The fit works in single precision, which GeForce cards run 64 times as fast as double. That is enough because powers
// are scaled by the profile's mean, no sum runs over more than a few hundred groups, and each step of a fit corrects
// the rounding of the one before.
#pragma once

#include "cavistat/kernels/math/decay/problem.hpp"

/// Marks a step that is too large to copy into each of its callers on the CPU. A GPU inlines it all the same, which
/// keeps its arguments in registers.
#ifdef __CUDACC__
#define CAVISTAT_STEP CAVISTAT_HD
#else
#define CAVISTAT_STEP inline __attribute__((noinline))
#endif

namespace cavistat::kernels::decay_fit {

// These take values. std::min and std::max take references, which can pin their arguments to a GPU's stack.
template <class T>
CAVISTAT_HD T lesser(T left, T right) {
  return right < left ? right : left;
}
template <class T>
CAVISTAT_HD T greater(T left, T right) {
  return left < right ? right : left;
}
CAVISTAT_HD float squared(float value) { return value * value; }
CAVISTAT_HD float real(int value) { return static_cast<float>(value); }

/// A team whose sums take only doubles serves too; one that overloads them for floats is quicker on a GPU.
template <class Team>
CAVISTAT_HD float total(const Team& team, float value) {
  return static_cast<float>(team.sum(value));
}
template <class Team>
CAVISTAT_HD float highest(const Team& team, float value) {
  return static_cast<float>(team.max(value));
}

struct Setup {
  int length;
  int guard;  ///< DecayProblem::guard_bins
  int range_start;
  int range_stop;
  bool periodic;
  bool line;
  Curving curving;
  float bins_per_cell;
  float correlation_bins;
  float least_dispersion;  ///< a bin's relative variance if the positions are independent
  float mean_square;       ///< this and the rest as in Taper
  float edge_value;
  float edge_slope;
  float edge_curvature;

  CAVISTAT_HD explicit Setup(const DecayProblem& problem)
      : length(problem.length),
        guard(problem.guard_bins()),
        range_start(problem.range_start),
        range_stop(problem.range_stop),
        periodic(problem.periodic),
        line(problem.line),
        curving(problem.curving),
        bins_per_cell(static_cast<float>(problem.bins_per_cell)),
        correlation_bins(static_cast<float>(problem.correlation_bins())),
        least_dispersion(1 / real(problem.independent)),
        mean_square(static_cast<float>(problem.taper.mean_square)),
        edge_value(static_cast<float>(problem.taper.edge_value)),
        edge_slope(static_cast<float>(problem.taper.edge_slope)),
        edge_curvature(static_cast<float>(problem.taper.edge_curvature)) {}

  [[nodiscard]] CAVISTAT_HD bool has_range() const { return range_stop > range_start; }

  /// The share of an echo's energy that lands in one bin, `bins` away, averaged over the side lobes' ripple. It is the
  /// asymptotic series of the window's transform, and no window's side lobes exceed a rectangular one's.
  [[nodiscard]] CAVISTAT_HD float side_lobe_density(float bins) const {
    const float inverse = bins_per_cell / (2 * std::numbers::pi_v<float> * bins);
    const float even = edge_value - edge_curvature * inverse * inverse;
    const float odd = edge_slope * inverse;
    return 2 * inverse * inverse * lesser(even * even + odd * odd, 1.0F) / (mean_square * bins_per_cell);
  }
};

}  // namespace cavistat::kernels::decay_fit
