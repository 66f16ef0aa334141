// What one receiving antenna of a nested measurement gives in a band.
#pragma once

#include "cavistat/analysis/nested/level.hpp"
#include "cavistat/analysis/nested/mismatch.hpp"
#include "cavistat/analysis/nested/noise_floor.hpp"

namespace cavistat::nesting {

struct Reception {
  Level level;
  Mismatch mismatch;
  DelayFloor floor;
};

class Receiver {
 public:
  /// Throws InputError unless the run is a frequency sweep with the transmission. A chamber has a stirrer if it has
  /// positions; whether an enclosure has one shows in its reflection.
  Receiver(Run run, Parameter transmission, bool in_enclosure);

  /// Bands in ascending order share the work on their surroundings.
  Reception receive(const FrequencyBand& band);

  [[nodiscard]] const Run& run() const { return run_; }
  [[nodiscard]] Parameter reflection() const { return {transmission_.to_port, transmission_.to_port}; }
  /// With its phase, as the mismatch needs it.
  [[nodiscard]] bool has_reflection() const { return run_.header().has(reflection()) && run_.header().has_phase; }

 private:
  Run run_;
  Parameter transmission_;
  bool may_be_unstirred_;

  Points surroundings_;
  DelayFloor floor_;
  std::optional<Mismatch> unstirred_;
};

}  // namespace cavistat::nesting
