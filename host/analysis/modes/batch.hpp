// Fits several sweeps together, so that the stretches of all of them share the threads and the back end's batches.
#pragma once

#include <atomic>
#include <functional>

#include "cavistat/analysis/modes.hpp"
#include "cavistat/analysis/modes/polish.hpp"
#include "cavistat/analysis/modes/sweep_fit.hpp"

namespace cavistat::modal {

/// Sweeps that share their frequencies.
struct BatchInput {
  std::span<const double> frequencies_hz;
  std::vector<std::span<const std::complex<float>>> sweeps;
  bool reversed = false;  ///< their phase has the other sign
};

class Batch {
 public:
  /// `progress` is told what part of the work is done, on the calling thread. The settings name the fit.
  Batch(const BatchInput& input, const ModesSettings& settings, Engine& engine, std::function<void(double)> progress);

  /// Finds each sweep's model.
  void fit();
  /// Then fits each stretch again in another way.
  void check();

  [[nodiscard]] std::size_t size() const { return sweeps_.size(); }
  [[nodiscard]] const SweepFit& sweep(std::size_t i) const { return *sweeps_[i]; }

 private:
  void fit_sweeps(std::span<const std::size_t> which, bool counts_as_progress);
  void advance(const Stretch& stretch);
  void report() const;

  Engine& engine_;
  std::function<void(double)> progress_;
  Polish polish_;
  std::vector<double> real_;
  std::vector<double> imaginary_;
  std::vector<std::optional<SweepFit>> sweeps_;
  std::vector<Trace> traces_;
  std::atomic<std::size_t> samples_done_ = 0;  ///< once for each step: search, polish and check
};

/// Whether a sweep's phase has the sign opposite to an analyser's, which puts every pole on the wrong side of the axis.
bool has_reversed_phase(const BatchInput& input, const ModesSettings& settings, Engine& engine);

}  // namespace cavistat::modal
