// The loss parameter of the closed cavity in a leakage study: as given, or as the closed run measured it.
#pragma once

#include <string>

#include "cavistat/analysis/leakage.hpp"

namespace cavistat::ensemble {

struct DistributedLoss {
  double alpha = 1;
  std::string source = "default";  ///< or "given", "q", "closed_decay", "closed_q"
  double q = no_value;             ///< if alpha came from one
  bool impossible_q = false;       ///< the closed run's Q is below that of black walls, and was not used
};

DistributedLoss distributed_loss(const LeakageSettings& settings, double frequency_hz);

}  // namespace cavistat::ensemble
