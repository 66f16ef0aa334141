// Picks the parameter and the band of a run that are to be searched, and checks them.
#pragma once

#include "cavistat/analysis/modes.hpp"

namespace cavistat::modal {

struct Sweeps {
  std::vector<double> frequencies_hz;  ///< strictly ascending
  Band band;
};

/// Whether every sample has the same value, as where an instrument fills in a parameter that it did not measure.
bool is_constant(const Run& run, Parameter parameter);

/// The one asked for, or else the first that was measured, from S11 on. The table's notes say which, and why.
Parameter chosen_parameter(const Run& run, const std::optional<Parameter>& asked_for, Table& table);

/// Throws InputError if the band has too few points, or a sample is not finite.
Sweeps chosen_sweeps(const Run& run, Parameter parameter, const std::optional<FrequencyBand>& limits);

}  // namespace cavistat::modal
