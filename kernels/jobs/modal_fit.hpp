// A batch of independent least-squares fits of resonances, each to one window of a sweep.
//
// In a window the model is a polynomial background and a sum of poles,
//
//     m(x) = sum_i background_i t^i + sum_k residue_k / (x - position_k),
//
// where t runs from -1 at the window's first sample to +1 at its last. Complex samples are fitted with m(x), real
// samples with Re m(x). With time as exp(+j w t), a position is the centre plus j times the half width.
#pragma once

#include <cstddef>
#include <span>
#include <stdexcept>
#include <vector>

#include "cavistat/kernels/backend.hpp"
#include "cavistat/kernels/math/pole.hpp"

namespace cavistat::kernels {

struct ModalFitJob {
  std::span<const double> abscissa;   ///< x, ascending, the same for every sweep
  std::span<const double> real;       ///< sweep after sweep, abscissa.size() samples each; windows may overlap
  std::span<const double> imaginary;  ///< empty for real samples
  std::span<const ModalWindow> windows;
  std::span<const Pole> poles;  ///< starting values, window after window. The residues are not read.
  ModalFitLimits limits;

  [[nodiscard]] double cpu_seconds() const {
    constexpr double seconds_per_sample_and_pole = 8e-9;
    double work = 0;
    for (const ModalWindow& window : windows) work += 1.0 * window.samples * window.poles;
    return work * seconds_per_sample_and_pole;
  }

  /// Throws std::invalid_argument unless each window lies within the arrays and has more samples than unknowns.
  void validate() const {
    const auto require = [](bool condition, const char* fault) {
      if (!condition) throw std::invalid_argument(fault);
    };
    require(imaginary.empty() || imaginary.size() == real.size(), "modal fit: the samples' parts differ in length");
    std::size_t next_pole = 0;
    for (const ModalWindow& window : windows) {
      require(window.poles >= 1 && window.poles <= max_window_poles && window.background_terms >= 1 &&
                  window.background_terms <= max_background_terms,
              "modal fit: a window has too few or too many terms");
      require(window.samples > window.unknowns_per_part(imaginary.empty()), "modal fit: a window has too few samples");
      require(window.sweep >= 0 && (window.sweep + std::size_t{1}) * abscissa.size() <= real.size() &&
                  window.first_sample >= 0 && window.first_sample + std::size_t{0} + window.samples <= abscissa.size(),
              "modal fit: a window lies outside the samples");
      require(static_cast<std::size_t>(window.first_pole) == next_pole, "modal fit: the poles are out of order");
      next_pole += window.poles;
    }
    require(next_pole == poles.size(), "modal fit: the windows do not match the poles");
  }
};

struct ModalFitResult {
  std::vector<WindowFit> windows;
  std::vector<PoleFit> poles;  ///< in the order of the job's poles
};

}  // namespace cavistat::kernels
