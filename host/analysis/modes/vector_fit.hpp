// Vector fitting, which moves all the poles of a trace at once and needs no good start.
//
// With g = 1 / (x - p) for the present poles p, a step fits S (d + sum c g) = polynomial + sum r g, which is linear in
// its unknowns. The zeros of the bracket are the new poles. Partial fractions give the normal equations from a few sums
// for each pole. Real samples have the mirror image of each pole as well.
#pragma once

#include <array>

#include "cavistat/analysis/modes/model.hpp"

namespace cavistat::modal {

struct LinearFit {
  Model model;
  std::vector<double> explained_squares;  ///< the rise in the sum of squares without each pole, if no other moves
};

class VectorFit {
 public:
  explicit VectorFit(const Trace& trace);

  /// One step, with this many terms of background. Residues are neither read nor set.
  [[nodiscard]] std::vector<Pole> relocated(std::span<const Pole> poles, std::size_t terms) const;
  /// The best residues and background for poles that stay where they are.
  [[nodiscard]] LinearFit with_poles(std::span<const Pole> poles, std::size_t terms) const;

 private:
  static constexpr std::size_t most_terms = kernels::max_background_terms;
  class Products;

  [[nodiscard]] std::vector<Complex> scaled(std::span<const Pole> poles) const;

  Trace trace_;
  Complex mean_;
  std::vector<double> x_;     ///< from -1 to 1
  std::vector<double> real_;  ///< less the mean, which only worsens the conditioning
  std::vector<double> imag_;
  std::array<double, 2 * most_terms - 1> moments_{};  ///< sums of x^i
  std::array<Complex, most_terms> sample_moments_{};  ///< sums of S x^i
  double power_ = 0;                                  ///< sum of |S|^2
};

}  // namespace cavistat::modal
