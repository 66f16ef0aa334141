// The Galerkin admittance matrix G + jB, in siemens, of magnetic currents on a conducting plane that radiate into the
// half space before it:
//
//   G + jB = (2j / (k eta)) integral of (k^2 f_m . f_n - div f_m div' f_n) exp(-jkR) / (4 pi R).
//
// A basis function is a Rao-Wilton-Glisson function of unit flux with its three mirror images. Images of each choice
// of signs couple to no other choice, so the matrix is four blocks.
#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "cavistat/physics/aperture/mesh.hpp"

namespace cavistat::physics::aperture_mesh {

struct AdmittanceBlock {
  Eigen::MatrixXd susceptance;
  /// F, with G = F F^T: the far field of each basis function in weighted directions and polarisations. Taking G from
  /// it keeps G positive semi-definite to the last digit, which the weak channels depend on.
  Eigen::MatrixXd radiation;
};

using Admittance = std::array<AdmittanceBlock, 4>;

/// The result does not depend on `threads`.
Admittance half_space_admittance(const Mesh& mesh, int threads, const Progress& progress = {});

/// The x of B m = x G m for every m that radiates, the least in magnitude first.
std::vector<double> channel_reactances(Admittance admittance, int threads, const Progress& progress = {});

}  // namespace cavistat::physics::aperture_mesh
