// Takes the poles of stretches to their least-squares values, in rounds. A round's fits are one batch for the back end.
//
// Between rounds a stretch gains the weak resonances that vector fitting lost in the noise. Then it loses the poles
// that only mend the shape of a stronger one.
#pragma once

#include "cavistat/analysis/engine.hpp"
#include "cavistat/analysis/modes/stretch.hpp"

namespace cavistat::modal {

/// The samples of a batch, sweep after sweep, and a view of each sweep.
struct BatchSamples {
  Samples all;
  std::span<const Trace> traces;
};

enum class Polish {
  with_interference,  ///< a pole of real samples is symmetric unless the data call for more
  symmetric,          ///< it always is
  as_given,           ///< no pole is added, and only those that split a resonance are dropped
};

/// Sets the model and the quality of each stretch.
void polish(std::span<Stretch> stretches, const BatchSamples& samples, Polish kind, Engine& engine);

}  // namespace cavistat::modal
