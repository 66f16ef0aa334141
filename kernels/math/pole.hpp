// The plain data of a modal fit, which the host and a device both read. kernels/jobs/modal_fit.hpp gives the model.
#pragma once

#include <cmath>
#include <cstdint>

namespace cavistat::kernels {

inline constexpr int max_window_poles = 28;
inline constexpr int max_background_terms = 8;

struct Pole {
  double centre = 0.0;
  double half_width = 0.0;  ///< positive
  double residue_re = 0.0;
  double residue_im = 0.0;
  bool symmetric = false;  ///< holds residue_re at zero, which makes a real peak a plain Lorentzian
};

/// A pole that leaves these is dropped. Outside its window, or wider than it, a pole mimics the background, and its
/// residue can grow without limit.
struct PoleBounds {
  double lowest_centre = -HUGE_VAL;
  double highest_centre = HUGE_VAL;
  double half_width = HUGE_VAL;
};

struct ModalWindow {
  std::int32_t sweep = 0;
  std::int32_t first_sample = 0;  ///< within the sweep
  std::int32_t samples = 0;
  std::int32_t first_pole = 0;
  std::int32_t poles = 0;             ///< 1 to max_window_poles
  std::int32_t background_terms = 3;  ///< 1 to max_background_terms
  PoleBounds bounds{};

  /// Complex samples have two parts to share the unknowns between them.
  [[nodiscard]] int unknowns_per_part(bool real_samples) const {
    return background_terms + (real_samples ? 4 : 2) * poles;
  }
};

struct ModalFitLimits {
  int iterations = 50;
  /// A fit has converged when one more step would lower chi-squared by less than this.
  double chi_squared_step = 1e-4;
};

/// The poles of a singular window are not to be used.
enum class WindowStatus : std::int32_t { converged, out_of_iterations, singular };

struct WindowFit {
  double background_re[max_background_terms] = {};
  double background_im[max_background_terms] = {};
  double residual_variance = 0.0;  ///< of one real number: the sum of squares over the degrees of freedom
  std::int32_t iterations = 0;
  WindowStatus status = WindowStatus::singular;
};

/// Variances are for noise of unit variance in each real number, with everything else in the window free.
struct PoleFit {
  Pole pole;
  /// Covariance of centre, half_width, residue_re and residue_im.
  double covariance[4][4] = {};
  /// The rise in the sum of squares if this pole were taken out and the others fitted again, to second order.
  double explained_squares = 0.0;
  bool dropped = false;  ///< the others were fitted without it
};

}  // namespace cavistat::kernels
