// Hands the bands of one parameter to the back end, and judges what comes back.
#pragma once

#include "cavistat/analysis/decay/rows.hpp"
#include "cavistat/kernels/jobs/decay.hpp"

namespace cavistat::decay_analysis {

class Fitter {
 public:
  /// Throws InputError if the sweeps have no phase.
  Fitter(Run run, Parameter parameter, const DecaySettings& settings);

  /// Fills in the rows that `which` lists, from their `band`, `curving` and `keep_profile`.
  void fit(std::vector<Row>& rows, std::vector<std::size_t> which, Engine& engine) const;

  [[nodiscard]] const RunHeader& header() const { return run_.header(); }
  [[nodiscard]] Parameter parameter() const { return parameter_; }
  /// What all its jobs have in common.
  [[nodiscard]] const kernels::DecayJob& job() const { return job_; }

 private:
  kernels::DecayWindow make_window(Row& row) const;

  Run run_;
  Parameter parameter_;
  std::optional<TimeRange> range_;
  kernels::DecayJob job_;
};

}  // namespace cavistat::decay_analysis
