// The random coupling model on a measured run: its normalised impedance, its loss parameter, and what the model
// predicts.
#pragma once

#include "cavistat/analysis/decay.hpp"
#include "cavistat/analysis/impedance.hpp"

namespace cavistat {

struct MeasuredImpedanceSettings {
  std::optional<Parameter> parameter;  ///< a reflection for its port alone, a transmission for both of its ports
  std::optional<int> ports;            ///< unset: two if the run has their whole matrix
  std::vector<double> centers_hz;      ///< empty: bands that tile the sweep
  std::optional<Bandwidth> bandwidth;
  std::optional<double> gate_s;  ///< unset: the radiation impedance is the mean over positions
  std::array<double, 2> efficiency{1, 1};

  std::optional<std::array<double, 3>> dimensions_m;
  std::optional<double> volume_m3;  ///< without it, the decay time gives no alpha

  std::optional<double> alpha;           ///< for the prediction; unset: the one that fits the distribution
  std::optional<double> quality_factor;  ///< in place of that

  std::uint64_t samples = 100'000;  ///< of each predicted distribution
  std::uint64_t seed = 1;
  EnsembleMethod method = EnsembleMethod::automatic;
  std::optional<int> modes;
  bool keep_values = false;  ///< every normalised value, as the detail "measured"
};

/// A row for each band. The details are "histogram" and "radiation". docs/impedance.md lists the columns.
Table measured_impedance(const Run& run, const MeasuredImpedanceSettings& settings, Engine& engine);

}  // namespace cavistat
