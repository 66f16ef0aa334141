// The figures of a reverberation chamber and its antennas, from the statistics of a run over its positions.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "cavistat/analysis/decay.hpp"
#include "cavistat/core/curve.hpp"

namespace cavistat {

/// What the frequency-domain Q needs besides the run. Antenna 1 is the one on the port with the lower number.
struct ChamberSetup {
  double volume_m3 = 0;
  /// A transmission gives the two-port Q, and a reflection the one-port Q. Unset: a transmission if there is one.
  std::optional<Parameter> parameter;
  std::array<double, 2> efficiency{1, 1};  ///< radiation efficiency of each antenna
  bool assume_matched = false;             ///< a reflection that was not measured counts as zero
  /// They give the first resonance and the walls' area, for the statuses. Unset: those of a cube.
  std::optional<std::array<double, 3>> dimensions_m = {};

  /// Every parameter that may be used, for a reader that keeps only some.
  [[nodiscard]] std::vector<Parameter> useful_parameters() const;
};

struct ChamberSettings {
  ChamberSetup setup;
  std::optional<Bandwidth> bandwidth;  ///< unset: a row for each frequency
  std::vector<double> centers_hz;      ///< empty: the whole sweep
  std::optional<Curve> decay_time_s;   ///< unset: from `decay` with its defaults
  bool assume_independent = false;     ///< make no allowance for correlated positions
};

/// A figure that the run cannot give has an empty column, and a note says why. The run may lack phase.
/// docs/chamber.md lists the columns and the statuses.
Table chamber(const Run& run, const ChamberSettings& settings, Engine& engine);

/// The Q of the leak through an aperture, at each frequency of the open run that the closed one covers (Lin et al.,
/// eqs. 8 and 9): frequency_hz, q_closed, q_open, q_leakage, status. The status is "ok", "open_above_closed" or "no_q",
/// and only "ok" rows have a q_leakage. A warning counts the others.
Table measured_leakage(const Run& closed, const Run& open, const ChamberSetup& setup, Engine& engine);

}  // namespace cavistat
