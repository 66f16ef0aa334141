// Finds the parts of a sweep where the cavity is over-moded.
//
// There the model still follows the sweep, but each pole stands for several modes, and another order gives other poles.
#pragma once

#include "cavistat/analysis/modes.hpp"
#include "cavistat/analysis/modes/selection.hpp"

namespace cavistat::modal {

/// In order, and with gaps between them. The modes are the sweep's own.
std::vector<FrequencyBand> overmoded_bands(const SweepFit& sweep, std::span<const Mode> modes);

}  // namespace cavistat::modal
