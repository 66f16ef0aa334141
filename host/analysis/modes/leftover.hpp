// What a model leaves of a trace: its noise, and the resonances that may still be in it.
#pragma once

#include "cavistat/analysis/modes/model.hpp"
#include "cavistat/analysis/modes/scan.hpp"

namespace cavistat::modal {

/// Variances are of one real number.
class Leftover {
 public:
  Leftover(const Trace& trace, const Model& model);

  [[nodiscard]] double squares() const { return squares_; }
  /// The strongest first.
  [[nodiscard]] std::vector<Candidate> candidates() const;

  /// Of the white noise where it is usual.
  [[nodiscard]] double usual_variance() const;
  /// Of the noise that bears on a pole: white, or correlated over the pole's width.
  [[nodiscard]] double noise_variance(const Pole& pole) const;
  /// The same, or that of white noise as harmful as the misfit round the pole, if that is clearly more.
  [[nodiscard]] double misfit_variance(const Pole& pole) const;
  /// Of white noise that would hold as much as the part of the misfit round a pole that no further pole could mend.
  [[nodiscard]] double distortion_variance(const Pole& pole) const;
  /// The mean square within two widths of a pole, less that of the white noise.
  [[nodiscard]] double excess_power(const Pole& pole) const;

 private:
  [[nodiscard]] double white_variance(const Pole& pole) const;
  [[nodiscard]] std::pair<std::size_t, std::size_t> samples_round(const Pole& pole) const;
  [[nodiscard]] Complex at(std::size_t i) const {
    return {residual_.real[i], residual_.imaginary.empty() ? 0.0 : residual_.imaginary[i]};
  }

  Trace trace_;
  SampleCopy residual_;
  std::vector<float> noise_power_;
  Scan scan_;
  double squares_ = 0;
};

}  // namespace cavistat::modal
