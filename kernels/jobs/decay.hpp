// Power delay profiles of stirred sweeps, and their decay rates.
//
// For a window of M points with the weights W, bin k of its profile of L bins is
//
//     sum over positions of |(1/M) sum_m W_m S_m exp(+j 2 pi m k / L)|^2, over divisor(),
//
// and lies at the delay k / (L df). In a time-domain job, bin k is that mean of |S_k|^2, with no window.
#pragma once

#include <complex>
#include <vector>

#include "cavistat/kernels/backend.hpp"
#include "cavistat/kernels/math/decay/problem.hpp"

namespace cavistat::kernels {

inline constexpr int fewest_window_points = 16;
inline constexpr int most_window_points = 1 << 22;

/// Positions are resampled in up to this many blocks of neighbours.
inline constexpr int most_position_blocks = 16;

/// Block b of `blocks` is the positions from block_start(b) up to block_start(b + 1). The larger blocks come first.
CAVISTAT_HD int block_start(int block, int blocks, int positions) {
  return block * (positions / blocks) + std::min(block, positions % blocks);
}

/// L: the least of 4, 5, 6 and 7 times a power of two that holds the window. Both back ends pad alike.
inline int padded_length(int points) {
  int unit = 4;
  while (7 * unit < points) unit *= 2;
  return (std::max(points, 4 * unit) + unit - 1) / unit * unit;
}

struct DecayWindow {
  std::size_t first = 0;  ///< index into the job's points
  int points = 0;
  int range_start = 0;  ///< as in DecayProblem
  int range_stop = 0;
  bool keep_profile = false;
  Curving curving = Curving::if_evident;
};

struct DecayJob {
  const std::complex<float>* samples = nullptr;  ///< position p, point i is samples[p * stride + i]
  int positions = 0;
  std::size_t points = 0;
  std::size_t stride = 0;

  std::vector<DecayWindow> windows;  ///< in any order, but quickest by ascending `first`
  Taper taper;
  bool remove_mean = false;  ///< subtract the mean over positions first; needs two of them
  bool line = false;
  bool time_domain = false;
  double time_bins_per_cell = 1;  ///< of a time-domain job: how finely the instrument sampled its response
  ItemsDone items_done;           ///< counts windows

  [[nodiscard]] int blocks() const { return std::min(positions, most_position_blocks); }
  [[nodiscard]] int divisor() const { return positions - (remove_mean ? 1 : 0); }
  [[nodiscard]] int length(const DecayWindow& window) const {
    return time_domain ? window.points : padded_length(window.points);
  }

  [[nodiscard]] DecayProblem problem(const DecayWindow& window) const {
    const double bins_per_cell = time_domain ? time_bins_per_cell : length(window) / (window.points - 1.0);
    return {length(window),     bins_per_cell,     taper,         !time_domain, divisor(), line,
            window.range_start, window.range_stop, window.curving};
  }

  [[nodiscard]] double cpu_seconds() const {
    double seconds = 0;
    for (const DecayWindow& window : windows) seconds += 3e-5 + 7e-10 * length(window) * std::max(positions, 16);
    return seconds;
  }
};

struct DecayResult {
  std::vector<DecayEstimate> estimates;      ///< one a window
  std::vector<std::vector<float>> profiles;  ///< one a window; empty unless kept
};

}  // namespace cavistat::kernels
