// Tells the cavity's modes from the other poles of a model, which belong to the antenna, the cables or the background.
#pragma once

#include "cavistat/analysis/modes/sweep_fit.hpp"

namespace cavistat::modal {

/// A pole in the core of a stretch, within the sweep.
struct Mode {
  const Stretch* stretch = nullptr;
  const Stretch* check = nullptr;
  std::size_t index = 0;  ///< among the stretch's poles
  /// The same pole in the check. If that splits it, the pole that stands for the parts together.
  Pole checked;
  std::optional<std::size_t> checked_index;  ///< among the check's poles, unless it is split or gone

  [[nodiscard]] const Pole& pole() const { return stretch->model.poles[index]; }
  [[nodiscard]] const PoleQuality& quality() const { return stretch->quality[index]; }
  /// The standard uncertainty of the half width.
  [[nodiscard]] double width_uncertainty() const {
    return std::sqrt(quality().fit.covariance[1][1] * quality().variance);
  }
  /// Whether a change of order and band leaves it where it is.
  [[nodiscard]] bool is_stable() const;
};

/// In the order of frequency.
std::vector<Mode> cavity_modes(const SweepFit& sweep);

}  // namespace cavistat::modal
