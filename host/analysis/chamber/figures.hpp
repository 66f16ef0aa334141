// The figures of one row of `chamber`, each with its standard uncertainty.
#pragma once

#include <array>

#include "cavistat/analysis/chamber/antennas.hpp"
#include "cavistat/analysis/chamber/estimate.hpp"

namespace cavistat::stirring {

/// A figure has no value where a parameter that it needs is missing.
struct Figures {
  Estimate q;
  Estimate q_stirred;
  Estimate k_factor;
  Estimate enhanced_backscatter;
  Estimate decay_time_s;
  std::array<Estimate, 2> efficiency_one_antenna;
  std::array<Estimate, 2> efficiency_two_antenna;
  std::array<Estimate, 2> radiation_efficiency;
  Estimate coherence_bandwidth_hz;
  Estimate measured_coherence_bandwidth_hz;
  Estimate modal_overlap;

  // For the status alone.
  bool reflection_above_one = false;
  Estimate implied_q;        ///< the best Q that the run gives, if need be with the antennas taken as matched
  Estimate mean_efficiency;  ///< the geometric mean of the radiation efficiencies behind that Q
};

/// The parameters whose stirred power holds too much noise.
struct NoisyParameters {
  bool transmission = false;
  std::array<bool, 2> reflections{};

  [[nodiscard]] bool includes_chosen(const AntennaRoles& roles) const {
    return roles.chosen.is_reflection() ? reflections[roles.source] : transmission;
  }
};

/// The published Q: Lin et al.'s eq. 8 for a transmission, and the one-port formula for a reflection. It needs no
/// position model.
double frequency_domain_q(const AntennaStatistics& statistics, PointRange points);

Estimate modal_overlap(double volume_m3, double frequency_hz, Estimate q);

/// The modal overlap is that of the decay time, which depends on no antenna. A noisy parameter gives no figure,
/// unless the chosen one is noisy too, which the status then says.
Figures row_figures(const AntennaStatistics& statistics, const Row& row, Estimate decay_time_s, NoisyParameters noisy);

}  // namespace cavistat::stirring
