// How much a stretch of a run is worth: the correlation between its positions and between its frequencies.
//
// The stirred field is taken as Gaussian, and as stationary round the stirrer's turn. Its harmonics over the positions
// are then independent, every estimate is a weighted sum of their powers, and its variance follows from the weights.
#pragma once

#include <cstddef>
#include <span>

#include "cavistat/core/table.hpp"
#include "cavistat/kernels/jobs/stir_statistics.hpp"

namespace cavistat::stirring {

/// The "scatter" is the mean square about the mean over positions, divided by N. It falls short of the stirred power
/// by the variance of that mean.
struct PositionModel {
  double independent_frequencies = 1;
  bool correlated = false;      ///< significantly so, and allowed for
  double power_to_scatter = 1;  ///< N / (N - 1) for independent positions

  /// The variances and the covariance of the two estimates at one frequency, over the stirred power squared.
  double scatter_variance = 0;
  double power_variance = 0;
  double covariance = 0;
  /// The share by which the power may read low, since even the farthest positions may still be correlated.
  double power_shortfall = 0;

  /// The unstirred power that the error of the mean beats against, once averaged over the stretch.
  double coherent_unstirred_power = 0;

  double neighbour_correlation = no_value;
  double neighbour_correlation_u = no_value;
  double independent_positions = no_value;  ///< by the autocorrelation of power
  std::size_t independent_step = 1;         ///< positions this far apart are as good as independent

  /// Only of a run without phase: the relative variance of the mean power at one frequency, and over the stretch.
  double point_power_variance = 0;
  double pooled_power_variance = 0;
};

/// `pairs` are those of one band of `points` points.
PositionModel model_positions(std::span<const kernels::PairSums> pairs, std::size_t points, bool assume_independent);

/// The same from magnitudes alone, which give no stirred power. `position_powers` are the band's StirLags::powers, and
/// `mean_powers` the mean over the positions at each of its points.
PositionModel model_magnitudes(std::span<const kernels::PairSums> pairs, std::span<const double> position_powers,
                               std::span<const double> mean_powers, bool assume_independent);

}  // namespace cavistat::stirring
