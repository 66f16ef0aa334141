// What goes into the fit of one power delay profile, and what comes out. Delays count in the profile's bins.
#pragma once

#include <array>

#include "cavistat/kernels/math/taper.hpp"

namespace cavistat::kernels {

/// Whether the fit may give a spread of decay rates. It never does for a line, or over a given range.
enum class Curving {
  never,
  if_evident,
  expected,  ///< other bands show that this cavity's profiles are curved, so any bend that way counts
};

struct DecayProblem {
  int length = 0;            ///< bins
  double bins_per_cell = 1;  ///< a cell is 1 / bandwidth
  Taper taper;
  bool periodic = true;  ///< a transform's profile is; an instrument's time response need not be
  int independent = 1;   ///< sweeps in the mean, less one if their mean was taken off
  bool line = false;     ///< report the regression in dB, not the likelihood fit
  int range_start = 0;   ///< the bins to fit, without `range_stop`; both 0 to have them picked
  int range_stop = 0;
  Curving curving = Curving::if_evident;

  [[nodiscard]] CAVISTAT_HD double correlation_bins() const { return taper.correlation_cells * bins_per_cell; }
  /// Bins this far from an edge in the profile do not see it, and bins this far apart are independent.
  [[nodiscard]] CAVISTAT_HD int guard_bins() const {
    return static_cast<int>(std::ceil((taper.main_lobe_cells + 0.75) * bins_per_cell));
  }
};

enum class DecayModel { exponential, spread, two_slopes };

/// The fit covers the bins from `start` up to `stop`; in a periodic profile those may pass its length. An exponential
/// is amplitude x exp(-rate (k - start)) + floor; for the other models see curves.hpp. Scores are in standard
/// deviations.
struct DecayEstimate {
  double total_power = 0;  ///< of all bins
  double rate = 0;         ///< the power at the onset over the stored energy; 0 if nothing could be fitted
  double amplitude = 0;
  double floor = 0;  ///< 0 where the data call for none, and for a line
  int start = 0;
  int stop = 0;

  double variance = 0;        ///< of ln(rate), from the scatter of the profile's bins
  double block_variance = 0;  ///< of ln(rate), from the scatter among blocks of positions
  float bias_squared = 0;     ///< of ln(rate): what a line's floor, or a shape that the model lacks, could do
  float hidden_floor = 0;     ///< the uncertainty of ln(rate) from a floor that the fit leaves out
  float floor_shift = 0;      ///< how much a free floor raises ln(rate) over a fit with none
  float floor_scatter = 0;    ///< the standard deviation of that; 0 where the floor is plain to see
  float bend_scatter = 0;     ///< the error in ln(rate) from a bend of one standard deviation that the fit leaves out

  DecayModel model = DecayModel::exponential;
  std::array<float, 4> curve{};  ///< the terms of a model other than the exponential, for delays from `onset`
  float onset = 0;
  float initial_rate = 0;  ///< the curve's slope at the onset
  float late_rate = 0;     ///< and where it meets the floor, or the fit ends
  int clear_stop = 0;      ///< up to this bin the decay stands 10 dB above the floor and the leakage

  float line_bias = 0;      ///< the relative error in a line's rate that the floor and the leakage cause
  float dynamic_range = 0;  ///< the power at the onset over the floor, or over the end of the profile
  float decay_score = 0;    ///< the model against a flat profile
  float bend_score = 0;     ///< against one exponential; positive if the profile flattens
  float early_excess = 0;   ///< energy before `start` that the model lacks, over the model's whole energy
  float hidden_excess = 0;  ///< of a curve: the same for the window's main lobe round the onset
  bool follows_model = true;
  bool unresolved = false;  ///< the profile is little wider than the window's own response
};

}  // namespace cavistat::kernels
