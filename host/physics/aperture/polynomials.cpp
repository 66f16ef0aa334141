#include "cavistat/physics/aperture/polynomials.hpp"

#include <cmath>

#include "cavistat/core/order.hpp"
#include "cavistat/physics/aperture/admittance.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/slot/reaction.hpp"

namespace cavistat::physics {
namespace {

using aperture_mesh::AdmittanceBlock;

constexpr int spare_degrees = 2;

/// The reactances of a wide aperture's open channels are zero to rounding, which makes B singular. B + shift G has
/// the same channels, with this added to every reactance. Few lie near its negative.
constexpr double reactance_shift = 3.7;

/// Lengths are in radians, so the wavenumber is 1.
Slot slot_in_radians(const Aperture& rectangle, double frequency_hz) {
  return {rectangle.length_m * wavenumber_per_m(frequency_hz), rectangle.width_m * wavenumber_per_m(frequency_hz)};
}

SlotOrders aperture_orders(const Aperture& rectangle, double frequency_hz) {
  return slot_orders({rectangle.length_m, rectangle.width_m}, frequency_hz, spare_degrees);
}

Eigen::MatrixXd reaction_matrix(const slot::Reaction& reaction, Eigen::Index size) {
  Eigen::MatrixXd matrix(size, size);
  for (Eigen::Index i = 0, entry = 0; i < size; ++i) {
    for (Eigen::Index j = 0; j <= i; ++j, ++entry)
      matrix(i, j) = matrix(j, i) = reaction.charge[entry] - reaction.field[entry];
  }
  return matrix;
}

/// F with F F^T = G, by a pivoted Cholesky factorisation that stops where the error of G's quadrature begins.
Eigen::MatrixXd radiating_part(const Eigen::MatrixXd& conductance) {
  constexpr double least_relative_power = 1e-8;
  Eigen::MatrixXd columns(conductance.rows(), conductance.rows());
  Eigen::VectorXd left = conductance.diagonal();
  const double least = least_relative_power * left.maxCoeff();
  Eigen::Index rank = 0;
  for (Eigen::Index row = 0; rank < columns.cols() && left.maxCoeff(&row) > least; ++rank) {
    Eigen::VectorXd column = conductance.col(row);
    for (Eigen::Index earlier = 0; earlier < rank; ++earlier) column -= columns(row, earlier) * columns.col(earlier);
    columns.col(rank) = column / std::sqrt(left[row]);
    left -= columns.col(rank).cwiseAbs2();
  }
  return columns.leftCols(rank);
}

std::vector<double> unshifted_reactances(aperture_mesh::Admittance shifted, int threads, const Progress& progress) {
  std::vector<double> reactances = aperture_mesh::channel_reactances(std::move(shifted), threads, progress);
  for (double& reactance : reactances) reactance -= reactance_shift;
  sort_by(reactances, [](double reactance) { return std::abs(reactance); });
  return reactances;
}

/// The part of a block that the functions of lower degrees make.
AdmittanceBlock lower_degrees(const AdmittanceBlock& block, const std::vector<slot::BasisFunction>& basis,
                              SlotOrders orders) {
  std::vector<Eigen::Index> kept;
  for (Eigen::Index i = 0; i < std::ssize(basis); ++i) {
    if (static_cast<int>(basis[i].order_x) + spare_degrees <= orders.along_x &&
        static_cast<int>(basis[i].order_y) + spare_degrees <= orders.along_y)
      kept.push_back(i);
  }
  return {block.susceptance(kept, kept), block.radiation(kept, Eigen::all)};
}

}  // namespace

int polynomial_unknowns(const Aperture& rectangle, double frequency_hz) {
  return aperture_orders(rectangle, frequency_hz).unknowns();
}

ApertureChannels polynomial_channels(const Aperture& rectangle, double frequency_hz, int threads,
                                     const Progress& progress) {
  const Slot slot = slot_in_radians(rectangle, frequency_hz);
  SlotOrders orders = aperture_orders(rectangle, frequency_hz);
  ApertureChannels channels{{}, 0, orders.unknowns(), "polynomials"};
  const slot::AxisRule in_x = slot::offset_rule(slot::x_axis(slot, orders));
  const slot::AxisRule in_y = slot::offset_rule(slot::y_axis(slot, orders));
  aperture_mesh::Admittance fine;
  aperture_mesh::Admittance coarse;
  for (std::size_t block = 0; block < fine.size(); ++block) {
    if (progress) progress("aperture: near field", block, fine.size());
    orders.parity_x = block % 2 == 0 ? Parity::even : Parity::odd;
    orders.parity_y = block / 2 == 0 ? Parity::even : Parity::odd;
    const std::vector<slot::BasisFunction> basis = slot::basis_functions(orders);
    // G + jB is -j times the reaction through exp(-jR) / R, up to a positive factor that no channel depends on.
    const auto through = [&](double (*kernel)(double)) {
      return reaction_matrix(slot::react(in_x, in_y, basis, kernel), std::ssize(basis));
    };
    const Eigen::MatrixXd conductance = through([](double distance) { return -std::sin(distance) / distance; });
    const Eigen::MatrixXd susceptance = through([](double distance) { return -std::cos(distance) / distance; });
    fine[block] = {susceptance + reactance_shift * conductance, radiating_part(conductance)};
    coarse[block] = lower_degrees(fine[block], basis, orders);
  }
  channels.reactances = unshifted_reactances(std::move(fine), threads, progress);
  const double coarse_total = total_transmission(unshifted_reactances(std::move(coarse), threads, {}));
  channels.mesh_error = std::abs(coarse_total / total_transmission(channels.reactances) - 1);
  const double least = least_relative_transmission * channel_transmission(channels.reactances.front());
  std::erase_if(channels.reactances, [&](double reactance) { return channel_transmission(reactance) < least; });
  return channels;
}

}  // namespace cavistat::physics
