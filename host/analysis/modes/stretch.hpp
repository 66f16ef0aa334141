// A stretch of a sweep that one model describes, and the division of a sweep into such stretches.
//
// Stretches overlap. Each answers for the poles in its core, and its margins keep those well away from its ends.
#pragma once

#include "cavistat/analysis/modes/model.hpp"

namespace cavistat::modal {

/// What is known of a fitted pole, besides its place and residue.
struct PoleQuality {
  kernels::PoleFit fit;
  double variance = 0;        ///< of one real number, with the misfit round the pole
  double noise_variance = 0;  ///< without it
  double excess_power = 0;    ///< the mean square of that misfit
};

struct Stretch {
  std::size_t sweep = 0;  ///< within its batch
  std::size_t first = 0;
  std::size_t count = 0;
  double core_start = -HUGE_VAL;
  double core_stop = HUGE_VAL;

  Model model;                       ///< its poles are in the order of their centres
  std::vector<PoleQuality> quality;  ///< of each pole; empty until the back end has fitted them
  double squares = 0;                ///< that the model leaves
  double noise_variance = 0;         ///< of the white noise, for one real number

  [[nodiscard]] Trace within(const Trace& whole) const { return whole.part(first, count); }
  [[nodiscard]] bool owns(const Pole& pole) const { return pole.centre >= core_start && pole.centre < core_stop; }
};

/// The most poles that the search gives a trace.
std::size_t most_poles(const Trace& trace);

/// As many as can follow the antenna and the cables without taking up the resonances of the model so far.
std::size_t background_terms(const Model& model, const Trace& trace);

/// Stretches that each hold a few of the sweep's visible resonances, with those as their starting poles.
std::vector<Stretch> first_stretches(const Trace& whole, std::size_t sweep);

/// Two stretches that share the core and the poles of one that is too full. None if it cannot be made smaller.
std::vector<Stretch> halves_of(const Stretch& stretch, const Trace& whole);

/// Moves the border between two cores into a gap between poles, so that no pole is in both or in neither.
void settle_border(Stretch& lower, Stretch& upper, const Trace& whole);

/// The model of the whole sweep at each sample: that of each core, faded into the next at their border.
SampleCopy joined_model(std::span<const Stretch> stretches, const Trace& whole);

}  // namespace cavistat::modal
