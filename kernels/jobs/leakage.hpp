// The Q of localised losses in a chaotic cavity: Lin's stochastic Green's function system, reduced to loss channels.
//
// For each realisation:
//  1. Draw xi of the K channels and the transmitter (math/mode_sum.hpp or math/band.hpp).
//  2. Solve (1 + 2 j x + xi_KK) u = -xi_Kt for the channel currents u, with x the diagonal of channel reactances.
//  3. Form the mode amplitudes, the stored energy, the lost power and Q (math/leakage.hpp).
#pragma once

#include <optional>

#include "cavistat/kernels/backend.hpp"
#include "cavistat/kernels/jobs/ensemble.hpp"
#include "cavistat/kernels/math/leakage.hpp"

namespace cavistat::kernels {

struct LeakageJob {
  enum QuantityIndex { q, inverse_q };

  Realisations realisations;
  ModeSum sum;
  /// Of each channel: its susceptance over its conductance in a half space. Its transmission is 1 / (1 + x^2).
  std::vector<float> reactances;
  LeakageMeter meter;
  std::optional<DiffuseLoss> diffuse = {};  ///< if set, it stands in for `sum` and `reactances`

  [[nodiscard]] int channels() const { return static_cast<int>(reactances.size()); }

  /// A sample is Q.
  [[nodiscard]] static RecordLayout layout() { return {leakage_record_width, 1, {{q, 1, 0}, {inverse_q, 1, 0}}}; }

  [[nodiscard]] double cpu_seconds() const {
    return realisations.workload() * (diffuse ? 1e-7 : realisation_cpu_seconds(sum, channels() + 1));
  }
};

struct LeakageResult : EnsembleResult {};

}  // namespace cavistat::kernels
