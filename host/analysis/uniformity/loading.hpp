// What a device or absorber does to a validated chamber.
#pragma once

#include "cavistat/analysis/uniformity/gain_curve.hpp"
#include "cavistat/analysis/uniformity/turns.hpp"
#include "cavistat/core/uniformity_limit.hpp"

namespace cavistat::lab {

struct Loading {
  Estimate cvf;                ///< the AVF with the load inside
  Estimate clf;                ///< that over the empty chamber's
  double sigma_db = no_value;  ///< the largest of the four, if a probe was read with the load inside at this frequency
  double locations = 0;        ///< of that probe
};

class LoadedChamber {
 public:
  /// Adds the readings, and their probe's faults, to the record of `table`.
  LoadedChamber(const Readings& readings, const UniformityLimit& limit, Table& table);

  /// No value beyond the frequencies of the readings.
  [[nodiscard]] Loading at(double frequency_hz, const Estimate& empty_avf) const;

 private:
  struct ProbedFrequency {
    double frequency_hz = 0;
    double sigma_db = no_value;
    double locations = 0;
  };

  GainCurve cvf_;
  std::vector<ProbedFrequency> probed_;
};

}  // namespace cavistat::lab
