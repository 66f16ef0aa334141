// The channels of an admittance: with G = F F^T, the eigenvalues of the small matrix F^T B^-1 F are 1 / x.
#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "cavistat/core/order.hpp"
#include "cavistat/physics/aperture/admittance.hpp"
#include "cavistat/physics/dense.hpp"

namespace cavistat::physics::aperture_mesh {
namespace {

/// A matrix with the same F F^T and as few columns as its rank. It stops at the rank, which Eigen's pivoted QR does
/// not.
Eigen::MatrixXd compressed(Eigen::MatrixXd radiation) {
  constexpr double least_relative_power = 1e-16;
  Eigen::MatrixXd columns(radiation.rows(), std::min(radiation.rows(), radiation.cols()));
  Eigen::VectorXd powers = radiation.rowwise().squaredNorm();
  const double least_power = least_relative_power * powers.maxCoeff();
  Eigen::Index rank = 0;
  for (Eigen::Index row = 0; rank < columns.cols() && powers.maxCoeff(&row) > least_power; ++rank) {
    const Eigen::VectorXd pattern = radiation.row(row).normalized();
    columns.col(rank).noalias() = radiation * pattern;
    powers.setZero();
    for (Eigen::Index j = 0; j < radiation.cols(); ++j) {
      radiation.col(j) -= pattern[j] * columns.col(rank);
      powers += radiation.col(j).cwiseAbs2();
    }
  }
  return columns.leftCols(rank);
}

std::vector<double> inverse_reactances(AdmittanceBlock& block) {
  const Eigen::MatrixXd radiation = compressed(std::move(block.radiation));
  const Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXd>> factors(block.susceptance);
  // With plain matrices on both sides, a unity build shares this product's code with dense.cpp.
  const Eigen::MatrixXd coupling = Eigen::MatrixXd(radiation.transpose()) * Eigen::MatrixXd(factors.solve(radiation));
  return symmetric_eigenvalues({coupling.data(), static_cast<std::size_t>(coupling.size())});
}

}  // namespace

std::vector<double> channel_reactances(Admittance admittance, int threads, const Progress& progress) {
  std::array<std::vector<double>, std::tuple_size_v<Admittance>> inverses;
  for (std::size_t first = 0; first < inverses.size(); first += threads) {
    const std::size_t end = std::min(inverses.size(), first + threads);
#pragma omp parallel for num_threads(threads)
    for (std::size_t block = first; block < end; ++block) inverses[block] = inverse_reactances(admittance[block]);
    if (progress) progress("aperture: channels", end, inverses.size());
  }

  std::vector<double> reactances;
  for (const std::vector<double>& block : inverses) {
    for (const double inverse : block) reactances.push_back(1 / inverse);
  }
  sort_by(reactances, [](double reactance) { return std::abs(reactance); });
  return reactances;
}

}  // namespace cavistat::physics::aperture_mesh
