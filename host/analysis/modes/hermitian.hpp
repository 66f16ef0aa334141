// The Cholesky factorisation of a small Hermitian matrix that may be singular within rounding.
#pragma once

#include "cavistat/analysis/modes/sweep.hpp"

namespace cavistat::modal {

/// An unknown that the ones before it make needless is held at zero, where a library's factorisation would fail.
class HermitianSystem {
 public:
  explicit HermitianSystem(std::size_t size) : size_(size), real_(size * size), imag_(size * size), scale_(size) {}

  /// Only the lower triangle is needed: `row` is at least `column`.
  void set(std::size_t row, std::size_t column, Complex value) {
    real_[column * size_ + row] = value.real();
    imag_[column * size_ + row] = value.imag();
  }
  void factorise();

  /// Replaces the right-hand side by the solution.
  void solve(std::vector<Complex>& values) const;
  /// An entry on the diagonal of the inverse.
  [[nodiscard]] double inverse_at(std::size_t index) const;

 private:
  [[nodiscard]] Complex at(std::size_t row, std::size_t column) const {
    return {real_[column * size_ + row], imag_[column * size_ + row]};
  }
  void forward_substitute(std::vector<Complex>& values, std::size_t first) const;

  std::size_t size_;
  std::vector<double> real_;  ///< column after column
  std::vector<double> imag_;
  std::vector<double> scale_;  ///< 1 / the factor's diagonal, or zero for an unknown that is held
};

}  // namespace cavistat::modal
