// The absorption cross section of a load, from a cavity's delay profiles without and with it.
#pragma once

#include "cavistat/analysis/decay.hpp"

namespace cavistat {

enum class AcsUncertainty {
  measured,  ///< each decay time has the uncertainty of its fit
  xu,        ///< each has 10 % over the root of its run's positions, the rule of Xu et al.
};

struct AcsSettings {
  double volume_m3 = 0;
  DecaySettings decay;  ///< for both runs
  AcsUncertainty uncertainty = AcsUncertainty::measured;
};

/// One row a centre: frequency_hz, acs_m2, acs_u_m2, tau_unloaded_s, tau_unloaded_u_s, tau_loaded_s, tau_loaded_u_s,
/// q_unloaded, q_loaded, bandwidth_hz, status, tau_unloaded_status, tau_loaded_status, method, ratio_start_s,
/// ratio_stop_s. The runs may differ in their grids and their numbers of positions.
Table acs(const Run& unloaded, const Run& loaded, const AcsSettings& settings, Engine& engine);

}  // namespace cavistat
