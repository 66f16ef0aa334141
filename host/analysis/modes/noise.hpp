// The white noise along a sweep, from differences of neighbouring samples.
#pragma once

#include "cavistat/analysis/modes/sweep.hpp"

namespace cavistat::modal {

/// The mean of |noise|^2 at each sample, given samples that are smooth apart from their noise and a few resonances.
std::vector<float> noise_power(const Trace& trace);

}  // namespace cavistat::modal
