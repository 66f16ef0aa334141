// Seeded sweeps of a cavity of separate modes, each with its own decay rate. As with random_sweeps.hpp, the CPU makes
// them whatever the back end.
#pragma once

#include "cavistat/kernels/backend.hpp"
#include "cavistat/kernels/jobs/random_sweeps.hpp"

namespace cavistat::kernels {

/// A mode's power decays at `common_rate`, plus `channel_rate` times the mean square of its couplings to the channels,
/// which are standard normal. So the profile is exp(-common_rate t) (1 + 2 channel_rate t / K)^(-K / 2).
struct ModeLosses {
  int channels = 1;
  double channel_rate = 0;  ///< 1/s
  double common_rate = 0;

  /// The integral of that profile, in s.
  [[nodiscard]] double decay_time() const;
};

struct ModalCavity {
  ModeLosses losses;
  double modes_per_hz3 = 0;  ///< there are this times f^3 modes below f
  double start_hz = 0;
  double step_hz = 0;

  /// How many modes a sweep of `points` sums, those beyond its ends included.
  [[nodiscard]] double modes_summed(std::size_t points) const;
};

/// Fills the samples with the scattering between two ports, at unit mean power. Every position is another cavity, and
/// every pair of ports sees the same modes there; the job's stream is not used.
void draw_modal_sweeps(const RandomSweepsJob& job, const ModalCavity& cavity, int to_port, int from_port,
                       const ItemsDone& positions_done);

}  // namespace cavistat::kernels
