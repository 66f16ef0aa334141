// Dense linear algebra on plain arrays, so that its callers need not compile Eigen. A matrix lies column after column.
#pragma once

#include <complex>
#include <span>
#include <vector>

namespace cavistat::physics {

/// Replaces each column of `values` by the x for which `matrix` x equals it. A singular matrix gives values that are
/// not finite.
void solve_linear(std::span<const std::complex<double>> matrix, std::span<std::complex<double>> values);

/// Replaces each column of `values`, which are `points` long, by its least-squares fit with the columns of `basis`.
/// `ridge` times the sum of the squared weights is added to the cost.
void fit_with_ridge(std::span<const double> basis, std::span<double> values, std::size_t points, double ridge);

/// In rising order. Only the lower triangle is read.
std::vector<double> symmetric_eigenvalues(std::span<const double> matrix);
/// The same, of a tridiagonal matrix.
std::vector<double> tridiagonal_eigenvalues(std::span<const double> diagonal, std::span<const double> couplings);

}  // namespace cavistat::physics
