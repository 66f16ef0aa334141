#include "tests/oracles/stochastic_green.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <numbers>
#include <numeric>
#include <utility>

namespace cavistat::oracle {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Solver = Eigen::SelfAdjointEigenSolver<MatrixXd>;

using std::numbers::pi;
constexpr double light_m_s = 299792458;
constexpr double impedance_ohm = 376.730313668;
constexpr std::complex<double> j{0, 1};

Eigen::RowVectorXd as_row(const std::vector<double>& values) {
  return Eigen::RowVectorXd::Map(values.data(), std::ssize(values));
}

/// The modal part of eq. 3 between all pairs of currents, whose tested eigenfunctions are the rows.
MatrixXcd modal_sum(const MatrixXd& eigenfunctions, const std::vector<double>& levels, double alpha) {
  MatrixXcd sum = MatrixXcd::Zero(eigenfunctions.rows(), eigenfunctions.rows());
  for (Index m = 0; m < eigenfunctions.cols(); ++m) {
    const std::complex<double> weight = -j / pi / (levels[m] - j * alpha);
    for (Index column = 0; column < sum.cols(); ++column) {
      sum.col(column) += weight * eigenfunctions(column, m) * eigenfunctions.col(m);
    }
  }
  return sum;
}

ComplexMatrix as_nested(const MatrixXcd& matrix) {
  ComplexMatrix nested;
  for (const auto& row : matrix.rowwise()) nested.emplace_back(row.begin(), row.end());
  return nested;
}

}  // namespace

LeakingCavity::LeakingCavity(MatrixXd conductance, MatrixXd susceptance, double volume_m3, double frequency_hz,
                             double alpha)
    : conductance_(std::move(conductance)),
      susceptance_(std::move(susceptance)),
      volume_m3_(volume_m3),
      frequency_hz_(frequency_hz),
      alpha_(alpha) {
  // Any root of the conductance gives eigenfunctions of the right covariance. This one gives each row of the draws the
  // meaning that it has in a reduced system.
  const Solver radiating(conductance_);
  const MatrixXd any_root = radiating.eigenvectors() * radiating.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal();
  const Solver channels(MatrixXd(any_root.transpose() * susceptance_.partialPivLu().solve(any_root)));
  std::vector<Index> order(any_root.cols());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index channel) { return -std::abs(channels.eigenvalues()[channel]); });
  root_ = any_root * MatrixXd(channels.eigenvectors()(Eigen::all, order));
}

MatrixXd LeakingCavity::normal_matrix(Index rows, Index columns) {
  std::normal_distribution<double> normal;
  MatrixXd matrix(rows, columns);
  for (double& entry : matrix.reshaped()) entry = normal(generator_);
  return matrix;
}

double LeakingCavity::quality_factor(const std::vector<double>& levels, const std::vector<std::vector<double>>& draws,
                                     int probes, Probes kind) {
  const Index modes = std::ssize(levels);
  const Index unknowns = conductance_.rows();
  const Index dipoles = 3 * probes;
  const Index size = unknowns + dipoles;

  // Short dipoles with a triangular current, a hundred times as long as their radius.
  const double wavelength_m = light_m_s / frequency_hz_;
  const double length_m = wavelength_m / 1000;
  const double resistance_ohm = pi * impedance_ohm / 6 * std::pow(length_m / wavelength_m, 2);
  const double reactance_ohm = -impedance_ohm / pi * (std::log(50.0) - 1) / std::tan(pi * length_m / wavelength_m);

  MatrixXd aperture_draws = normal_matrix(unknowns, modes);
  for (Index channel = 0; channel + 1 < std::ssize(draws); ++channel)
    aperture_draws.row(channel) = as_row(draws[channel]);
  MatrixXd probe_draws = normal_matrix(dipoles, modes);
  if (kind == Probes::complete) {
    probe_draws *=
        Solver(MatrixXd(probe_draws.transpose() * probe_draws / static_cast<double>(dipoles))).operatorInverseSqrt();
  }
  MatrixXd eigenfunctions(size + 1, modes);
  eigenfunctions << root_ * aperture_draws, std::sqrt(resistance_ohm) * probe_draws,
      std::sqrt(resistance_ohm) * as_row(draws.back());
  const MatrixXcd modal = modal_sum(eigenfunctions, levels, alpha_);

  const MatrixXcd exterior = conductance_ + j * susceptance_;
  const Eigen::VectorXcd dipole_impedance = modal.diagonal().segment(unknowns, dipoles).array() + j * reactance_ohm;
  MatrixXcd system = modal.topLeftCorner(size, size);
  system.topLeftCorner(unknowns, unknowns) += exterior + j * susceptance_;
  system.bottomRightCorner(dipoles, dipoles) = dipole_impedance.asDiagonal();  // the probes do not couple to each other
  const Eigen::VectorXcd currents = system.partialPivLu().solve(modal.col(size).head(size));

  const Eigen::VectorXcd magnetic = currents.head(unknowns);
  const double leaked_w = magnetic.dot(exterior * magnetic).real() / 2;
  const Eigen::VectorXcd field_v_m = 2 / length_m * dipole_impedance.cwiseProduct(currents.tail(dipoles));
  const double density_j_m3 = field_v_m.squaredNorm() / (impedance_ohm * light_m_s) / probes / 2;
  return 2 * pi * frequency_hz_ * density_j_m3 * volume_m3_ / leaked_w;
}

ComplexMatrix normalised_impedance(const std::vector<double>& levels, const std::vector<std::vector<double>>& draws,
                                   double alpha) {
  MatrixXd eigenfunctions(draws.size(), levels.size());
  for (Index port = 0; port < eigenfunctions.rows(); ++port) eigenfunctions.row(port) = as_row(draws[port]);
  return as_nested(modal_sum(eigenfunctions, levels, alpha));
}

ComplexMatrix MatrixCavity::impedance(double alpha) const {
  MatrixXcd lossy = hamiltonian.cast<std::complex<double>>();
  lossy.diagonal().array() -= j * alpha;
  const MatrixXcd ports = couplings.cast<std::complex<double>>();
  const MatrixXcd fields = lossy.partialPivLu().solve(ports);
  return as_nested(-j / pi * ports.transpose().lazyProduct(fields));
}

std::vector<std::complex<double>> MatrixCavity::amplitudes(double alpha,
                                                           const std::vector<std::complex<double>>& currents) const {
  const Solver modes(hamiltonian);
  std::vector<std::complex<double>> result(hamiltonian.rows());
  for (Index m = 0; m < hamiltonian.rows(); ++m) {
    for (Index port = 0; port < couplings.cols(); ++port) {
      result[m] += modes.eigenvectors().col(m).dot(couplings.col(port)) * currents[port];
    }
    result[m] *= -j / pi / (modes.eigenvalues()[m] - j * alpha);
  }
  return result;
}

std::vector<std::complex<double>> port_currents(const ComplexMatrix& impedance,
                                                const std::vector<std::complex<double>>& loads,
                                                const std::vector<std::complex<double>>& voltages) {
  const Index size = std::ssize(loads);
  MatrixXcd loaded(size, size);
  for (Index row = 0; row < size; ++row) {
    for (Index column = 0; column < size; ++column) loaded(row, column) = impedance[row][column];
    loaded(row, row) += loads[row];
  }
  const MatrixXcd currents = loaded.partialPivLu().solve(MatrixXcd(MatrixXcd::Map(voltages.data(), size, 1)));
  return {currents.data(), currents.data() + size};
}

ComplexMatrix scattering_matrix(const ComplexMatrix& impedance) {
  const Index ports = std::ssize(impedance);
  MatrixXcd z(ports, ports);
  for (Index row = 0; row < ports; ++row) z.row(row) = Eigen::RowVectorXcd::Map(impedance[row].data(), ports);
  const MatrixXcd one = MatrixXcd::Identity(ports, ports);
  return as_nested(MatrixXcd(z + one).partialPivLu().solve(MatrixXcd(z - one)));
}

}  // namespace cavistat::oracle
