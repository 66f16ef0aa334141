// Where in a run a decay may lie: in which parameter, and under which sign of phase.
#pragma once

#include <vector>

#include "cavistat/analysis/decay.hpp"

namespace cavistat::decay_analysis {

/// The parameter that the settings name, or else all that the run holds, transmissions first. Throws InputError if
/// that leaves none.
std::vector<Parameter> candidate_parameters(const Run& run, const DecaySettings& settings);

/// Whether the parameter has one value at every position, as far as the start of the sweep shows.
bool is_filler(const Run& run, Parameter parameter);

/// The run with every sample conjugated, as it would be under the other sign of time.
Run with_reversed_phase(const Run& run);

}  // namespace cavistat::decay_analysis
