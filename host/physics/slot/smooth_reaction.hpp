// Reactions that vary smoothly with frequency, computed at a few frequencies and interpolated between them.
#pragma once

#include <Eigen/Core>
#include <cmath>

#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/slot/reaction.hpp"

namespace cavistat::physics::slot {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Polynomial interpolation in k^2, from zero to a highest wavenumber.
class Interpolation {
 public:
  Interpolation(double highest_wavenumber, int points) : squares_(points), barycentric_(points) {
    for (Index i = 0; i < points; ++i) {
      const double angle = pi * (static_cast<double>(i) + 0.5) / points;
      squares_[i] = std::pow(highest_wavenumber * std::cos(angle / 2.0), 2);
      barycentric_[i] = (i % 2 == 0 ? 1.0 : -1.0) * std::sin(angle);
    }
  }

  [[nodiscard]] Index points() const { return squares_.size(); }
  [[nodiscard]] double wavenumber(Index point) const { return std::sqrt(squares_[point]); }

  [[nodiscard]] VectorXd weights(double wavenumber) const {
    VectorXd weights(points());
    for (Index i = 0; i < points(); ++i) {
      const double distance = wavenumber * wavenumber - squares_[i];
      if (distance == 0.0) {
        return VectorXd::Unit(points(), i);
      }
      weights[i] = barycentric_[i] / distance;
    }
    return weights / weights.sum();
  }

 private:
  VectorXd squares_;
  VectorXd barycentric_;
};

/// Symmetric matrices of one size, from which weighted sums are made. Entries that are zero in all of them, as symmetry
/// makes most, are not kept.
class SymmetricTerms {
 public:
  SymmetricTerms() = default;

  /// Each column is the lower triangle of one matrix, row after row.
  explicit SymmetricTerms(const MatrixXd& triangles) {
    std::vector<Index> kept;
    for (Index i = 0, next = 0; next < triangles.rows(); ++i) {
      for (Index j = 0; j <= i; ++j, ++next) {
        if (triangles.row(next).isZero(0)) continue;
        kept.push_back(next);
        places_.emplace_back(i, j);
      }
    }
    entries_ = triangles(kept, Eigen::all);
  }

  [[nodiscard]] bool empty() const { return places_.empty(); }

  /// Adds the sum to a real matrix, or to one part of a complex one.
  template <class Target>
  void add_to(Target target, const VectorXd& weights) const {
    const VectorXd sums = entries_ * weights;
    const double* sum = sums.data();
    for (const auto& [i, j] : places_) target(j, i) = target(i, j) += *sum++;
  }

 private:
  std::vector<std::pair<Index, Index>> places_;
  MatrixXd entries_;
};

/// A real reaction as a function of frequency. Its two parts are interpolated apart, so that the term in k^2 keeps its
/// precision at low frequencies, where it alone holds the currents that carry no charge.
class SmoothReaction {
 public:
  /// `point_done` is called after each point of the interpolation.
  template <class Kernel>
  SmoothReaction(const AxisRule& in_x, const AxisRule& in_y, SlotOrders orders, Interpolation interpolation,
                 const Kernel& kernel, const std::function<void()>& point_done = {})
      : interpolation_(std::move(interpolation)) {
    const std::vector<BasisFunction> basis = basis_functions(orders);
    MatrixXd charge(orders.unknowns() * (orders.unknowns() + 1) / 2, interpolation_.points());
    MatrixXd field(charge.rows(), charge.cols());
    for (Index i = 0; i < interpolation_.points(); ++i) {
      const double wavenumber = interpolation_.wavenumber(i);
      const Reaction reaction = react(in_x, in_y, basis, [&](double radius) { return kernel(radius, wavenumber); });
      charge.col(i) = VectorXd::Map(reaction.charge.data(), charge.rows());
      field.col(i) = VectorXd::Map(reaction.field.data(), charge.rows());
      if (point_done) point_done();
    }
    charge_ = SymmetricTerms(charge);
    field_ = SymmetricTerms(field);
  }

  template <class Target>
  void add_to(const Target& target, double wavenumber, double scale = 1) const {
    VectorXd weights = interpolation_.weights(wavenumber);
    charge_.add_to(target, weights *= scale);
    field_.add_to(target, weights *= -wavenumber * wavenumber);
  }

 private:
  Interpolation interpolation_;
  SymmetricTerms charge_;
  SymmetricTerms field_;
};

}  // namespace cavistat::physics::slot
