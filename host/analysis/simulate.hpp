// A stirred run of known decay time, K-factor, efficiencies and position correlation.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/core/run.hpp"

namespace cavistat {

struct FrequencySweep {
  double start_hz = 0;
  double step_hz = 0;
  std::size_t points = 0;

  /// 4001 points from 1 GHz, at a round step whose period holds 12 to 30 decay times.
  static FrequencySweep suited_to(double decay_time_s);
};

struct SimulateSettings {
  double decay_time_s = 0;              ///< without the load
  std::optional<FrequencySweep> sweep;  ///< unset: one suited to the decay time
  std::size_t positions = 36;
  /// Of ports 1 and 2. A parameter's samples do not depend on which others are asked for.
  std::vector<Parameter> parameters{s11, s21, s12, s22};
  std::uint64_t seed = 1;

  /// How far each parameter's delay profile has its noise floor below the start of its decay. Unset: no noise.
  std::optional<double> snr_db = 50;
  double k_factor = 0;              ///< unstirred over stirred power of S21
  double position_correlation = 0;  ///< of the stirred field at neighbouring positions of one full turn
  double delay_s = 0;               ///< of the unstirred paths and the start of the decay

  /// Sets the level to Q / C, which falls as 1 / f^2. Unset: -30 dB between ideal antennas at every frequency.
  std::optional<double> volume_m3;
  double load_cross_section_m2 = 0;        ///< needs the volume
  std::array<double, 2> efficiency{1, 1};  ///< radiation efficiency of each antenna
  std::array<double, 2> reflection{0, 0};  ///< |<S11>| and |<S22>|
  double enhanced_backscatter = 2;
  /// Makes a cavity of separate modes that lose energy through this many channels, so that its decay is curved. Needs
  /// the volume. The decay time is then the stored energy over the power. Unset: one exponential.
  std::optional<int> loss_channels = std::nullopt;

  /// The decay time that the run shows.
  [[nodiscard]] double loaded_decay_time_s() const;
};

/// Throws UsageError for settings out of range.
Run simulate(const SimulateSettings& settings, Engine& engine);

}  // namespace cavistat
