// The field strength that a power gives in a stirred cavity, empty and with a load (Xu et al., eqs. 7 to 10).
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "cavistat/core/curve.hpp"

namespace cavistat {

struct FieldSettings {
  double volume_m3 = 0;
  double power_w = 1;                ///< net, into the cavity
  double samples = 12;               ///< independent stirrer positions, over which the maximum is taken
  std::optional<double> target_v_m;  ///< a maximum field to find the power for

  std::optional<Curve> cross_section_m2;  ///< of a load
  /// The cross section was measured against these very decay times, so its uncertainty holds theirs already.
  bool cross_section_shares_decay_time = false;

  /// They give the first resonance and the walls' area, for the statuses. Unset: those of a cube.
  std::optional<std::array<double, 3>> dimensions_m = {};
  /// Of the rows. Empty: those of the decay time, or else of the cross section.
  std::vector<double> frequencies_hz = {};
  /// The volume that the decay times were measured in, if it is known. Another one than `volume_m3` is a doubt.
  std::optional<double> decay_time_volume_m3 = {};
  /// As measured with the load. It then takes the place of the one that follows from the cross section.
  std::optional<Curve> loaded_decay_time_s = {};
};

/// A row for each frequency. Fields are the RMS magnitude of one rectangular component, with the load if there is one:
/// frequency_hz, e_mean_v_m, e_max_v_m, their uncertainties, quantiles of the maximum, the unloaded fields, the powers
/// for the target, tau_s and status.
Table field(const Curve& unloaded_decay_time_s, const FieldSettings& settings);

}  // namespace cavistat
