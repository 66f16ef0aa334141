// How much of a mode's loss is inside the cavity: loaded Q over unloaded Q.
//
// A dip is a zero of S beside the pole. The pole's half width is the sum of the inner and the outer loss; the zero's is
// their difference for a reflection, and the inner loss alone for a notch. Neither depends on the cables.
#pragma once

#include "cavistat/analysis/modes.hpp"
#include "cavistat/analysis/modes/model.hpp"

namespace cavistat::modal {

/// |S|^2 at a pole's centre, without the pole and with it.
std::array<double, 2> powers_at(const Model& model, std::size_t index, bool real_samples);

class InnerShares {
 public:
  /// The settings name the fit and the type of resonance.
  InnerShares(const Model& model, const ModesSettings& settings);

  /// For the model's pole of this index, or for one that differs from it a little. It may be out of range, or no value.
  [[nodiscard]] double of(std::size_t index, const Pole& pole) const;
  /// How far that is in doubt because the pole overlaps others, whatever the noise.
  [[nodiscard]] double ambiguity(std::size_t index) const { return ambiguities_[index]; }

 private:
  const ModesSettings& settings_;
  std::vector<Complex> levels_;  ///< the rest of the model, at each pole's zero or, for a power, at its centre
  std::vector<double> ambiguities_;
};

}  // namespace cavistat::modal
