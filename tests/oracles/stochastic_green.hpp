// The cavity of Lin et al., "Statistical Characterization of Cavity Quality Factor due to Aperture Leakage", as the
// paper has it: eq. 4 in full, with every aperture unknown, a Tx dipole and Rx dipoles, in SI units; then eqs. 5 to 7
// and 1. Phasors are peak values, so eq. 7 has a factor 1/2.
#pragma once

#include <Eigen/Core>
#include <complex>
#include <random>
#include <vector>

namespace cavistat::oracle {

class LeakingCavity {
 public:
  /// The matrices are those of the aperture's basis functions in a half space, in siemens.
  LeakingCavity(Eigen::MatrixXd conductance, Eigen::MatrixXd susceptance, double volume_m3, double frequency_hz,
                double alpha);

  enum class Probes {
    random,    ///< each dipole sees its own standard normal eigenfunction values
    complete,  ///< those values made orthogonal over the probes, as they become for infinitely many
  };

  /// `draws` has a row of standard normal numbers for each of the strongest channels of the aperture, then one for the
  /// Tx dipole, and a column for each of `levels`. The draws for weaker channels and for the probes are made here.
  double quality_factor(const std::vector<double>& levels, const std::vector<std::vector<double>>& draws, int probes,
                        Probes kind);

 private:
  Eigen::MatrixXd normal_matrix(Eigen::Index rows, Eigen::Index columns);

  Eigen::MatrixXd conductance_;
  Eigen::MatrixXd susceptance_;
  Eigen::MatrixXd root_;  ///< times its transpose, the conductance; its columns are the channels, the strongest first
  double volume_m3_;
  double frequency_hz_;
  double alpha_;
  std::mt19937 generator_{7};
};

using ComplexMatrix = std::vector<std::vector<std::complex<double>>>;

/// (-j / pi) sum of w w^T / (level - j alpha), with a row of `draws` for each port.
ComplexMatrix normalised_impedance(const std::vector<double>& levels, const std::vector<std::vector<double>>& draws,
                                   double alpha);

/// A cavity as a real symmetric matrix in units of its mean level spacing, with a column of couplings for each port.
struct MatrixCavity {
  Eigen::MatrixXd hamiltonian;
  Eigen::MatrixXd couplings;

  /// (-j / pi) W^T (H - j alpha)^-1 W, by a dense solve with pivoting.
  [[nodiscard]] ComplexMatrix impedance(double alpha) const;

  /// The amplitude of each mode, for these currents in the ports.
  [[nodiscard]] std::vector<std::complex<double>> amplitudes(double alpha,
                                                             const std::vector<std::complex<double>>& currents) const;
};

/// The currents in a network of impedance matrix z with `loads` in series with its ports, for these voltages.
std::vector<std::complex<double>> port_currents(const ComplexMatrix& impedance,
                                                const std::vector<std::complex<double>>& loads,
                                                const std::vector<std::complex<double>>& voltages);

/// (z - 1) (z + 1)^-1
ComplexMatrix scattering_matrix(const ComplexMatrix& impedance);

}  // namespace cavistat::oracle
