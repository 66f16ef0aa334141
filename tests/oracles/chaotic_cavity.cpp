#include "tests/oracles/chaotic_cavity.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <unsupported/Eigen/FFT>

#include "tests/oracles/random_matrix.hpp"

namespace cavistat::oracle {
namespace {

/// What each mode is multiplied by in one step. The levels come from Dumitriu and Edelman's tridiagonal matrix.
Eigen::VectorXcf turns_of_modes(int modes, double alpha, std::mt19937& generator) {
  std::vector<double> diagonal;
  std::vector<double> off_diagonal;
  for (int row = 0; row < modes; ++row) {
    diagonal.push_back(std::normal_distribution<double>(0, std::numbers::sqrt2)(generator));
    if (row > 0) off_diagonal.push_back(std::sqrt(std::chi_squared_distribution<double>(row)(generator)));
  }
  const std::vector<double> levels = tridiagonal_eigenvalues(diagonal, off_diagonal);
  const double radians = 2 * std::numbers::pi / modes;
  Eigen::VectorXcf turns(modes);
  for (int mode = 0; mode < modes; ++mode) {
    turns[mode] = std::polar(std::exp(-radians * alpha), radians * unfolded(levels[mode], modes));
  }
  return turns;
}

}  // namespace

CavitySweep sweep(const ChaoticCavity& cavity, unsigned seed) {
  const int modes = cavity.modes_in_band * 16 / 15;  // and as many steps in a Heisenberg time
  std::mt19937 generator(seed);
  const Eigen::VectorXcf turns = turns_of_modes(modes, cavity.alpha, generator);
  std::normal_distribution<float> normal;
  const auto direction = [&] {
    Eigen::VectorXf vector(modes);
    for (float& entry : vector) entry = normal(generator);
    return vector;
  };
  Eigen::MatrixXf channels(modes, cavity.loss_channels);
  for (int channel = 0; channel < cavity.loss_channels; ++channel) {
    Eigen::VectorXf vector = direction();
    for (int other = 0; other < channel; ++other) vector -= channels.col(other).dot(vector) * channels.col(other);
    channels.col(channel) = vector.normalized();
  }
  const Eigen::VectorXf receiver = direction();
  Eigen::VectorXf real = direction().normalized();
  Eigen::VectorXf imaginary = Eigen::VectorXf::Zero(modes);

  CavitySweep result;
  std::vector<std::complex<float>> response(static_cast<std::size_t>(modes) * cavity.points_per_spacing);
  double energy = 1;
  for (std::size_t step = 0; energy > 1e-9; ++step) {
    const float share = step == 0 ? 0.5F : 1;  // the first step stands for half its time
    result.decay_time += share * energy / modes;
    response[step % response.size()] += std::sqrt(share) * std::complex(receiver.dot(real), receiver.dot(imaginary));
    for (int mode = 0; mode < modes; ++mode) {
      const std::complex<float> turned = turns[mode] * std::complex(real[mode], imaginary[mode]);
      real[mode] = turned.real();
      imaginary[mode] = turned.imag();
    }
    for (const auto& channel : channels.colwise()) {
      real -= channel.dot(real) * channel;
      imaginary -= channel.dot(imaginary) * channel;
    }
    energy = real.squaredNorm() + imaginary.squaredNorm();
  }
  Eigen::FFT<float>().fwd(result.s21, response);
  // The levels run from -modes / 2 to modes / 2, and the band is their middle.
  const std::ptrdiff_t half = std::ptrdiff_t{cavity.modes_in_band} * cavity.points_per_spacing / 2;
  std::rotate(result.s21.begin(), result.s21.end() - half, result.s21.end());
  result.s21.resize(2 * half + 1);
  return result;
}

}  // namespace cavistat::oracle
