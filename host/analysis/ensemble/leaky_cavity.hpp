// The deterministic half of a leakage study: what is possible, and the cavity's loss channels at each frequency.
#pragma once

#include <string>

#include "cavistat/analysis/ensemble/distributed_loss.hpp"
#include "cavistat/analysis/ensemble/doubts.hpp"
#include "cavistat/analysis/leakage.hpp"
#include "cavistat/kernels/jobs/leakage.hpp"

namespace cavistat::ensemble {

struct LossChannel {
  std::string source;  ///< "aperture 1", "absorbers"
  double reactance;
};

struct LeakyCavity {
  double frequency_hz = 0;
  double alpha = 0;
  DistributedLoss distributed;        ///< where alpha came from
  Sampling sampling;                  ///< with no modes for the diffuse limit
  std::vector<LossChannel> channels;  ///< the counted ones first
  int counted_channels = 0;
  double mesh_error = no_value;  ///< the largest among the apertures
  int unknowns = 0;              ///< of the largest mesh
  std::string aperture_model;    ///< that of the aperture with the largest error

  // Of the counted losses alone.
  double transmission = 0;        ///< the sum over the channels
  double effective_channels = 0;  ///< (sum T)^2 / sum T^2
  double q_transmission = 0;      ///< power balance with the solved transmission
  double q_power_balance = 0;     ///< power balance with the small- and large-aperture formulas

  /// Its seed depends on the frequency, so a frequency has the same samples alone as in a list.
  [[nodiscard]] kernels::LeakageJob job(const LeakageSettings& settings, kernels::Realisations realisations) const;
};

double cavity_volume_m3(const LeakageSettings& settings);

/// Throws UsageError for anything impossible, before any mesh is solved.
void check_leakage(const LeakageSettings& settings);

LeakyCavity leaky_cavity(const LeakageSettings& settings, double frequency_hz, const Engine& engine);

/// The gravest first.
std::vector<Doubt> doubts_about(const LeakyCavity& cavity, const LeakageSettings& settings);

}  // namespace cavistat::ensemble
