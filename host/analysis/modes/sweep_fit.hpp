// One sweep and its model: the cables' delay and echoes, and the stretches with their poles.
#pragma once

#include "cavistat/analysis/modes/delay.hpp"
#include "cavistat/analysis/modes/stretch.hpp"

namespace cavistat::modal {

class SweepFit {
 public:
  /// Fills `storage` with the samples to fit: S if it has room for an imaginary part, else |S|^2. With `reversed`, S is
  /// the conjugate of what was measured. A delay that is not given is taken from the sweep.
  SweepFit(std::span<const double> frequencies_hz, std::span<const std::complex<float>> measured, Samples storage,
           bool reversed, std::optional<double> delay_s);

  [[nodiscard]] Trace trace() const { return {frequencies_hz_, samples_, noise_gain_, largest_, least_chi_squared_}; }
  [[nodiscard]] double delay_s() const { return delay_s_; }
  [[nodiscard]] const std::vector<Echo>& echoes() const { return echoes_; }

  /// Takes a better delay, or echoes, out of the samples, given the poles so far. Returns whether they need a new fit.
  bool refine_cables();

  /// |S| of the whole model at each sample.
  [[nodiscard]] std::vector<double> fitted_magnitudes() const;
  /// The median distance between the levels of the sweep and of the model.
  [[nodiscard]] double median_misfit_db() const;
  [[nodiscard]] double noise_rms() const;
  /// Lower for the better of two fits of the same samples, in units of what a pole must bring.
  [[nodiscard]] double cost() const;

  std::vector<Stretch> stretches;  ///< in order; their cores cover the sweep
  std::vector<Stretch> checks;     ///< each of them again, with other ends and a higher order

 private:
  [[nodiscard]] std::vector<Pole> prominent_poles() const;
  /// |S| of samples like those fitted, with the echoes put back.
  [[nodiscard]] std::vector<double> magnitudes_with_echoes(SampleCopy values) const;
  bool refine_delay(std::span<const Pole> poles);
  bool remove_echoes(std::span<const Pole> poles);

  std::span<const double> frequencies_hz_;
  Samples samples_;
  std::vector<float> noise_gain_;
  double largest_ = 0;
  double least_chi_squared_;
  bool delay_is_given_;
  double delay_s_ = 0;
  std::vector<Echo> echoes_;  ///< with delays from that of the main path
};

}  // namespace cavistat::modal
