// The regions that meet at a slot, each as its matrix of reactions at any frequency up to a highest one.
#pragma once

#include <Eigen/Core>
#include <Eigen/LU>
#include <cmath>
#include <optional>

#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/slot/guide.hpp"
#include "cavistat/physics/slot/mode_sums.hpp"
#include "cavistat/physics/slot/small_system.hpp"
#include "cavistat/physics/slot/smooth_reaction.hpp"

namespace cavistat::physics::slot {

using Complex = std::complex<double>;
using Eigen::MatrixXcd;
using Eigen::VectorXcd;

/// Modes whose cutoff is below this multiple of the highest wavenumber are not interpolated. The others' nearest
/// singularity then makes the interpolation error fall by a factor of 3.5 a point.
inline constexpr double exact_mode_margin = 1.2;
inline constexpr int guide_points = 9;

template <class RealMatrix>
VectorXcd times(const RealMatrix& matrix, const VectorXcd& vector) {
  VectorXcd product(matrix.rows());
  product.real() = matrix * VectorXd(vector.real());
  product.imag() = matrix * VectorXd(vector.imag());
  return product;
}

/// The reaction through a half space, whose kernel is exp(-j k R) / (2 pi R).
class HalfSpace {
 public:
  HalfSpace(const Slot& slot, SlotOrders orders, double highest_wavenumber, const Progress& progress)
      : HalfSpace(offset_rule(x_axis(slot, orders)), offset_rule(y_axis(slot, orders)), orders,
                  {highest_wavenumber,
                   5 + static_cast<int>(0.65 * highest_wavenumber * std::hypot(slot.length_m, slot.width_m))},
                  progress) {}

  void add_to(MatrixXcd& reaction, double wavenumber) const {
    stored_.add_to(reaction.real(), wavenumber);
    radiated_.add_to(reaction.imag(), wavenumber, wavenumber);
  }

 private:
  HalfSpace(const AxisRule& in_x, const AxisRule& in_y, SlotOrders orders, const Interpolation& interpolation,
            const Progress& progress)
      : stored_(
            in_x, in_y, orders, interpolation, [](double r, double k) { return std::cos(k * r) / (2.0 * pi * r); },
            counter(progress, 0, interpolation.points())),
        radiated_(
            in_x, in_y, orders, interpolation, [](double r, double k) { return -std::sin(k * r) / (2.0 * pi * k * r); },
            counter(progress, interpolation.points(), interpolation.points())) {}

  static std::function<void()> counter(const Progress& progress, std::size_t done, std::size_t points) {
    if (!progress) return {};
    return [&progress, done, points]() mutable { progress("preparing the slot", ++done, 2 * points); };
  }

  SmoothReaction stored_;
  SmoothReaction radiated_;
};

/// A column for each mode: its field tested with each basis function.
inline MatrixXd mode_projections(const Slot& slot, SlotOrders orders, std::span<const GuideMode> modes) {
  const std::vector<BasisFunction> basis = basis_functions(orders);
  MatrixXd projections(orders.unknowns(), static_cast<Index>(modes.size()));
  double* entry = projections.data();
  for (const GuideMode& mode : modes) {
    const std::vector<double> in_x = x_axis(slot, orders).cosine_projections(mode.wavenumber_x);
    const std::vector<double> in_y = y_axis(slot, orders).cosine_projections(mode.wavenumber_y);
    for (const auto& [along_y, p, q] : basis) {
      *entry++ = projection_scale(mode, along_y) * in_x[p] * in_y[q];
    }
  }
  return projections;
}

/// The reaction through a length of guide that is shorted at its far end, or open there (E free, H zero).
class GuideReaction {
 public:
  GuideReaction(const Box& guide, const Slot& slot, SlotOrders orders, double highest_wavenumber, bool shorted)
      : modes_(guide_modes(guide, exact_mode_margin * highest_wavenumber, orders)),
        unknowns_(orders.unknowns()),
        sums_(slot, orders, modes_),
        evanescent_(spectral_rule(x_axis(slot, orders), guide.width_m, exact_mode_margin * highest_wavenumber,
                                  slot.width_m / 2.0),
                    spectral_rule(y_axis(slot, orders), guide.height_m, exact_mode_margin * highest_wavenumber,
                                  slot.length_m / 2.0),
                    orders, {highest_wavenumber, guide_points}, [&](double cutoff, double wavenumber) {
                      if (cutoff < exact_mode_margin * highest_wavenumber) {
                        return 0.0;
                      }
                      constexpr double saturated = 18.0;
                      const double decay = std::sqrt(cutoff * cutoff - wavenumber * wavenumber);
                      const double tangent = decay * guide.depth_m > saturated ? 1.0 : std::tanh(decay * guide.depth_m);
                      return shorted ? 1.0 / (tangent * decay) : tangent / decay;
                    }) {
    tabulate_products(slot, orders);
  }

  [[nodiscard]] const std::vector<GuideMode>& exact_modes() const { return modes_; }

  /// Of the exact modes, for a field in the slot.
  [[nodiscard]] VectorXcd amplitudes(const VectorXcd& field) const { return sums_.amplitudes(field); }

  /// Given the reaction of each exact mode.
  [[nodiscard]] MatrixXcd at(double wavenumber, const VectorXcd& reactions) const {
    MatrixXcd sum = MatrixXcd::Zero(unknowns_, unknowns_);
    if (mode_products_.empty()) {
      sums_.add_reactions(reactions, sum);
    } else {
      mode_products_.add_to(sum.real(), reactions.real());
      mode_products_.add_to(sum.imag(), reactions.imag());
    }
    evanescent_.add_to(sum.real(), wavenumber);
    return sum;
  }

 private:
  /// While the table stays in the cache, it is the quicker way to sum.
  void tabulate_products(const Slot& slot, SlotOrders orders) {
    constexpr Index most_entries = 1 << 15;
    const Index entries = unknowns_ * (unknowns_ + 1) / 2;
    if (entries * std::ssize(modes_) > most_entries) return;
    const MatrixXd projections = mode_projections(slot, orders, modes_);
    MatrixXd triangles(entries, projections.cols());
    for (Index mode = 0; mode < projections.cols(); ++mode) {
      for (Index i = 0, next = 0; i < unknowns_; ++i) {
        for (Index j = 0; j <= i; ++j) {
          triangles(next++, mode) = modes_[mode].normalisation * projections(i, mode) * projections(j, mode);
        }
      }
    }
    mode_products_ = SymmetricTerms(triangles);
  }

  std::vector<GuideMode> modes_;
  Index unknowns_;
  ModeSums sums_;
  SmoothReaction evanescent_;
  SymmetricTerms mode_products_;
};

/// The system is symmetric, so its order in memory does not matter.
inline MatrixXcd solve_system(const MatrixXcd& system, MatrixXcd drive) {
  const auto size = static_cast<std::size_t>(system.rows());
  if (size > small_system_limit || drive.cols() > 1) return system.partialPivLu().solve(drive);
  solve_small_system({system.data(), size * size}, {drive.data(), size});
  return drive;
}

/// The passage through a thick wall, as the reactions of its two halves to equal and to opposite fields on its faces.
class Passage {
 public:
  Passage(const Slot& slot, SlotOrders orders, double highest_wavenumber)
      : half_{slot.length_m, slot.width_m, slot.thickness_m / 2.0},
        equal_(half_, filling(slot), orders, highest_wavenumber, false),
        opposite_(half_, filling(slot), orders, highest_wavenumber, true) {}

  /// The field on the inner face.
  [[nodiscard]] MatrixXcd solve(double wavenumber, const MatrixXcd& outside, const MatrixXcd& inside,
                                const MatrixXcd& drive) const {
    const MatrixXcd sum = (outside + inside) / 2.0;
    const MatrixXcd difference = (outside - inside) / 2.0;
    const Index size = drive.rows();
    MatrixXcd system(2 * size, 2 * size);
    system << sum, difference, difference, sum;
    system.topLeftCorner(size, size).real() += reaction(equal_, wavenumber, false);
    system.bottomRightCorner(size, size).real() += reaction(opposite_, wavenumber, true);
    const MatrixXcd parts = solve_system(system, drive.replicate(2, 1) / 2.0);
    return parts.topRows(size) - parts.bottomRows(size);
  }

 private:
  static Slot filling(const Slot& slot) {
    return {slot.length_m, slot.width_m, slot.length_m / 2.0, slot.width_m / 2.0, 0.0};
  }

  [[nodiscard]] MatrixXd reaction(const GuideReaction& guide, double wavenumber, bool shorted) const {
    VectorXcd lines(static_cast<Index>(guide.exact_modes().size()));
    Index line = 0;
    for (const GuideMode& mode : guide.exact_modes()) {
      // The small imaginary part keeps a line finite exactly at cutoff.
      const Complex squared(mode.cutoff * mode.cutoff - wavenumber * wavenumber, 1e-13 * wavenumber * wavenumber);
      const Complex tangent = std::tanh(std::sqrt(squared) * half_.depth_m);
      const Complex kernel = (shorted ? 1.0 / tangent : tangent) / std::sqrt(squared);
      lines[line++] = (mode.transverse_electric ? squared : -wavenumber * wavenumber) * kernel;
    }
    return guide.at(wavenumber, lines).real();
  }

  Box half_;
  GuideReaction equal_;
  GuideReaction opposite_;
};

/// A slot in its wall, with the half space before it.
class Opening {
 public:
  Opening(const Slot& slot, SlotOrders orders, double highest_wavenumber, const Progress& progress)
      : slot_(slot), orders_(orders), half_space_(slot, orders, highest_wavenumber, progress) {
    // A wall far thinner than the slot is narrow changes nothing, but would ruin the passage's conditioning.
    constexpr double thinnest = 1e-6;
    if (slot.thickness_m > thinnest * std::min(slot.length_m, slot.width_m)) {
      passage_.emplace(slot, orders, highest_wavenumber);
    }
  }

  [[nodiscard]] Index unknowns() const { return orders_.unknowns(); }
  [[nodiscard]] MatrixXcd half_space(double wavenumber) const {
    MatrixXcd reaction = MatrixXcd::Zero(unknowns(), unknowns());
    half_space_.add_to(reaction, wavenumber);
    return reaction;
  }

  [[nodiscard]] VectorXcd drive(const PlaneWave& wave, double wavenumber) const {
    return VectorXcd::Map(plane_wave_drive(slot_, orders_, wave, wavenumber).data(), orders_.unknowns());
  }

  /// The field on the inner face.
  [[nodiscard]] MatrixXcd solve(double wavenumber, const MatrixXcd& outside, const MatrixXcd& inside,
                                const MatrixXcd& drive) const {
    return passage_ ? passage_->solve(wavenumber, outside, inside, drive) : solve_system(outside + inside, drive);
  }

 private:
  Slot slot_;
  SlotOrders orders_;
  HalfSpace half_space_;
  std::optional<Passage> passage_;
};

}  // namespace cavistat::physics::slot
