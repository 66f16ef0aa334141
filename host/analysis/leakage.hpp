// The distribution of the Q of a cavity's apertures and absorbers, by the stochastic Green's function of Lin et al.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/analysis/ensemble.hpp"
#include "cavistat/physics/aperture.hpp"

namespace cavistat {

/// Whose lost power is in Q. The others still load the cavity.
enum class CountedLoss { all, apertures, absorbers };

struct LeakageSettings {
  EnsembleSettings ensemble;
  std::optional<std::array<double, 3>> dimensions_m;
  double volume_m3 = 0;                      ///< used if there are no dimensions
  std::vector<physics::Aperture> apertures;  ///< far enough apart to couple only through the cavity
  std::vector<double> absorbers_m2;          ///< absorption cross sections
  CountedLoss counted = CountedLoss::all;
  std::vector<double> frequencies_hz;  ///< empty: six across the band of `measured`

  std::optional<double> alpha;     ///< of the distributed losses; unset: from `closed_q` or the measurement, or else 1
  std::optional<double> closed_q;  ///< the Q of those losses, from which alpha follows at each frequency instead
  std::optional<int> modes;        ///< unset: 512, or more for many channels
  int probes = 0;                  ///< three-axis probes that estimate the stored energy; 0 for the exact energy
  int cells_per_wavelength = physics::default_cells_per_wavelength;
  bool mesh_only = false;  ///< no other model of an aperture, however large it is; the spectrum method implies this

  std::optional<Table> measured;      ///< from measured_leakage(), to set beside the prediction
  std::optional<Table> closed_decay;  ///< from decay(), of that measurement's closed run
};

/// A row for each frequency and, if there are several, a pooled row with no frequency. The details are "histogram",
/// "quantiles", "channels" and, with a measurement, "measured". docs/leakage.md lists the columns.
Table leakage(const LeakageSettings& settings, Engine& engine);

}  // namespace cavistat
