// Lays out the resonances of a run, and sums them up by position and by band.
#pragma once

#include <string>

#include "cavistat/analysis/modes/resonance.hpp"

namespace cavistat::modal {

struct PositionResult {
  std::string name;
  std::vector<Resonance> resonances;  ///< in the order of frequency
  double delay_s = no_value;
  double noise_rms = no_value;
  double misfit_db = no_value;
  std::int64_t poles = 0;  ///< in the model, modes or not
  std::vector<FrequencyBand> overmoded;
};

/// Adds the columns, the details "positions" and "summary", and notes and warnings on the whole.
void tabulate(std::span<const PositionResult> positions, FrequencyBand band, Table& table);

}  // namespace cavistat::modal
