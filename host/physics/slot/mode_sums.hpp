// Sums over a guide's modes of their reactions on a slot's basis functions, one axis at a time.
//
// A mode's projection on a function is a factor along the slot's longer axis, which depends only on the function's
// order and the mode's half waves along that axis, times a factor across it. So the modes that share those half waves,
// a "family", are first summed over the few "kinds" of function across the slot, and only the families over all orders.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "cavistat/physics/slot/guide.hpp"

namespace cavistat::physics::slot {

class ModeSums {
 public:
  ModeSums(const Slot& slot, SlotOrders orders, std::span<const GuideMode> modes);

  /// Adds the sum of each mode's reaction and normalisation times the outer product of its projections.
  void add_reactions(const Eigen::VectorXcd& reactions, Eigen::MatrixXcd& sum) const;

  /// Of each mode, for a field in the slot.
  [[nodiscard]] Eigen::VectorXcd amplitudes(const Eigen::VectorXcd& field) const;

 private:
  /// The functions that differ only in their order along the longer axis.
  struct Kind {
    std::vector<Eigen::Index> functions;
    Eigen::MatrixXd along;  ///< functions x families
  };

  std::vector<Kind> kinds_;
  std::vector<Eigen::Index> families_;  ///< of each mode
  std::vector<double> normalisations_;
  Eigen::MatrixXd across_;  ///< kinds x modes
  Eigen::Index family_count_ = 0;
};

/// What a mode's projection on a function has besides the two axes' cosine projections.
double projection_scale(const GuideMode& mode, bool field_along_y);

}  // namespace cavistat::physics::slot
