// Bremner's comparison: the Q of the decay and the Q that a power balance predicts, to set beside the modal Q.
#pragma once

#include "cavistat/analysis/modes.hpp"

namespace cavistat::modal {

/// Adds the detail "comparison", and notes on what it assumes. The settings hold the size, the parameter and the band.
void add_comparison(const Run& run, const ModesSettings& used, Engine& engine, Table& table);

}  // namespace cavistat::modal
