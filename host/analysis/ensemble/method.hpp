// Picks how the realisations of `impedance` and `leakage` are drawn.
#pragma once

#include <optional>

#include "cavistat/analysis/ensemble.hpp"
#include "cavistat/kernels/math/mode_sum.hpp"

namespace cavistat::ensemble {

/// The ports of a system, and what is asked of it.
struct PortSystem {
  double alpha;
  int ports;
  double open_ports;           ///< the sum of their transmissions
  bool needs_squares = false;  ///< of the mode amplitudes, for probes
};

struct Sampling {
  EnsembleMethod method = EnsembleMethod::automatic;
  kernels::ModeSum sum;
};

/// With the method and the modes settled. Throws UsageError if those that were asked for cannot serve the system.
Sampling sampling_of(const PortSystem& system, EnsembleMethod method, std::optional<int> modes);

}  // namespace cavistat::ensemble
