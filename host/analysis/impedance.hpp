// The random coupling model's normalised impedance and scattering matrices, and the voltage that they induce.
#pragma once

#include <array>
#include <complex>
#include <optional>
#include <vector>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/analysis/ensemble.hpp"

namespace cavistat {

/// alpha = k^3 V / (2 pi^2 Q): half of the half-power bandwidth, in mean spacings of the electromagnetic modes.
double loss_parameter(double quality_factor, double volume_m3, double frequency_hz);

/// Throws UsageError unless each is above 0 and at most 1.
void check_efficiencies(const std::array<double, 2>& efficiencies);

/// A source at port 1 and a load at port 2. Any other ports are matched.
struct VoltageCircuit {
  double power_w = 1;  ///< available from the source
  std::complex<double> source_ohm = 50;
  std::complex<double> load_ohm = 50;
  std::array<std::complex<double>, 2> antenna_ohm{50, 50};  ///< of each port in free space, its loss included
  std::array<double, 2> efficiency{1, 1};                   ///< the share of that resistance that radiates
};

/// Ten of them exceed the voltage that has a probability of 1e-6.
inline constexpr std::uint64_t default_voltage_samples = 10'000'000;

struct ImpedanceSettings {
  EnsembleSettings ensemble;
  double alpha = 1;
  int ports = 1;
  std::optional<int> modes;  ///< unset: 512, or more for many ports
  std::optional<VoltageCircuit> circuit;
  std::vector<Doubt> doubts;  ///< about the cavity that alpha came from; they hold for every row
};

/// A row for each part of the diagonal and off-diagonal entries of z and s, with the columns of `goe`, and the detail
/// "histogram". With a circuit those rows are the detail "statistics", and the table has the voltage against its
/// probability.
Table impedance(const ImpedanceSettings& settings, Engine& engine);

/// What keeps the model from holding in a cavity of this size, or the cube of this volume, and this Q.
std::vector<Doubt> doubts_about_cavity(const std::optional<std::array<double, 3>>& dimensions_m, double volume_m3,
                                       double frequency_hz, double quality_factor);

}  // namespace cavistat
