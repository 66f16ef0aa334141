#include "cavistat/physics/dense.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>

// Each expression here has the types of one in slot/ or aperture/, so a unity build compiles Eigen's code for it once.
namespace cavistat::physics {

void solve_linear(std::span<const std::complex<double>> matrix, std::span<std::complex<double>> values) {
  const Eigen::Index size = std::lround(std::sqrt(matrix.size()));
  // A Y or Z file has a small system at every point, so the storage is kept from call to call.
  thread_local struct {
    Eigen::MatrixXcd columns, solution;
    Eigen::PartialPivLU<Eigen::MatrixXcd> factors;
  } work;
  work.factors.compute(Eigen::MatrixXcd::Map(matrix.data(), size, size));
  work.columns = Eigen::MatrixXcd::Map(values.data(), size, std::ssize(values) / size);
  work.solution = work.factors.solve(work.columns);
  std::copy_n(work.solution.data(), values.size(), values.begin());
}

void fit_with_ridge(std::span<const double> basis, std::span<double> values, std::size_t points, double ridge) {
  const auto rows = static_cast<Eigen::Index>(points);
  const Eigen::MatrixXd functions = Eigen::MatrixXd::Map(basis.data(), rows, std::ssize(basis) / rows);
  const Eigen::MatrixXd columns = Eigen::MatrixXd::Map(values.data(), rows, std::ssize(values) / rows);
  const Eigen::MatrixXd transposed = functions.transpose();
  Eigen::MatrixXd normal = transposed * functions;
  for (Eigen::Index i = 0; i < normal.rows(); ++i) normal(i, i) += ridge;
  const Eigen::MatrixXd projections = transposed * columns;
  const Eigen::MatrixXd weights = Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXd>>(normal).solve(projections);
  const Eigen::MatrixXd fit = functions * weights;
  std::copy_n(fit.data(), values.size(), values.begin());
}

// Eigen's solver for a full matrix would bring in the code for its eigenvectors, too.
std::vector<double> symmetric_eigenvalues(std::span<const double> matrix) {
  if (matrix.empty()) return {};
  const Eigen::Index size = std::lround(std::sqrt(matrix.size()));
  const Eigen::Tridiagonalization<Eigen::MatrixXd> reduced(Eigen::MatrixXd::Map(matrix.data(), size, size));
  std::vector<double> diagonal(size);
  std::vector<double> couplings(size - 1);
  for (Eigen::Index i = 0; i < size; ++i) diagonal[i] = reduced.packedMatrix()(i, i);
  for (Eigen::Index i = 1; i < size; ++i) couplings[i - 1] = reduced.packedMatrix()(i, i - 1);
  return tridiagonal_eigenvalues(diagonal, couplings);
}

std::vector<double> tridiagonal_eigenvalues(std::span<const double> diagonal, std::span<const double> couplings) {
  // The solver's test of convergence holds for entries of about 1.
  double scale = std::numeric_limits<double>::min();
  for (const std::span<const double> entries : {diagonal, couplings}) {
    for (const double entry : entries) scale = std::max(scale, std::abs(entry));
  }
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(Eigen::VectorXd::Map(diagonal.data(), std::ssize(diagonal)) / scale,
                                Eigen::VectorXd::Map(couplings.data(), std::ssize(couplings)) / scale,
                                Eigen::EigenvaluesOnly);
  std::vector<double> eigenvalues(diagonal.size());
  for (Eigen::Index i = 0; i < std::ssize(diagonal); ++i) eigenvalues[i] = scale * solver.eigenvalues()[i];
  return eigenvalues;
}

}  // namespace cavistat::physics
