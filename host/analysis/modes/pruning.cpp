#include "cavistat/analysis/modes/pruning.hpp"

#include <numbers>

#include "cavistat/core/order.hpp"

namespace cavistat::modal {
namespace {

/// What each pole must explain to stay.
class Thresholds {
 public:
  Thresholds(std::span<const Pole> poles, std::span<const double> explained, const Leftover& leftover,
             const Trace& trace)
      : poles_(poles), explained_(explained), leftover_(leftover), trace_(trace), distortions_(poles.size(), -1) {}

  /// A pole narrower than a step can take up any one sample, so it must stand out from its neighbours' misfit.
  [[nodiscard]] double against_noise(const Pole& pole) const {
    const bool narrow = 2 * pole.half_width < trace_.step_near(pole.centre);
    return trace_.least_chi_squared * (narrow ? leftover_.misfit_variance(pole) : leftover_.noise_variance(pole));
  }

  /// A resonance that is pulled, or that drifts, is not quite a pole, and further poles mend a part of the difference.
  /// They leave a misfit as large as what they explain, which the second pole of a real doublet does not.
  double beside(const Pole& pole, std::size_t stronger, double explained) {
    const Pole& other = poles_[stronger];
    if (!is_inside(other) || other.half_width > trace_.span() / 2) return 0;
    const bool is_near = std::abs(pole.centre - other.centre) < 1.5 * other.half_width + pole.half_width;
    const bool is_background = pole.half_width > other.half_width || !is_inside(pole);
    if (!is_near && !(is_background && is_single(stronger))) return 0;
    // Parts of the stronger pole's height: below the first it is a flaw of the shape, and above the second it is not.
    double slightest = 0;
    const bool real = trace_.samples.is_real();
    if (likeness(pole, other) > (real ? 0.85 : 0.93) && is_single(stronger)) {
      // Two poles a quarter of a width apart are what a little jitter in frequency makes of one. A power has no
      // negative delays to give a pulled resonance away, and two poles only a little farther apart fit that.
      slightest = real ? 0.04 : 0.03;
    } else if (is_background && likeness(pole, other) < 0.7 && is_single(stronger)) {
      slightest = 0.005;
    } else if (likeness(pole, other) > 0.5) {
      slightest = 0.001;
    }
    constexpr double largest = 0.1;
    const double energy = energy_of(other);
    const double least = slightest * slightest * energy;
    const double most = largest * largest * energy;
    if (explained > std::min(most, trace_.least_chi_squared * leftover_.squares())) return least;
    if (distortions_[stronger] < 0) distortions_[stronger] = leftover_.distortion_variance(other);
    // Among other strong modes, most of the misfit is not this one's.
    const double weight = is_close(pole, stronger) ? 1.5 : 0.1;
    return std::clamp(weight * trace_.least_chi_squared * distortions_[stronger], least, most);
  }

  [[nodiscard]] bool is_close(const Pole& pole, std::size_t stronger) const {
    return likeness(pole, poles_[stronger]) > 0.7 || stands_alone(stronger);
  }

 private:
  [[nodiscard]] bool is_inside(const Pole& pole) const {
    return std::abs(pole.centre - trace_.middle()) < trace_.span() / 2;
  }

  /// The sum of the squares of its term.
  [[nodiscard]] double energy_of(const Pole& pole) const {
    return std::numbers::pi * std::pow(std::min(height(pole), 2 * trace_.largest), 2) * pole.half_width /
           trace_.step_near(pole.centre);
  }

  /// Whether the trace is that of one resonator, and not of a cavity, where modes do coincide.
  [[nodiscard]] bool is_single(std::size_t index) const {
    if (!trace_.is_whole_sweep) return false;
    for (std::size_t i = 0; i < poles_.size(); ++i) {
      if (explained_[i] > 1e-3 * explained_[index] && is_inside(poles_[i]) &&
          poles_[i].half_width < 2 * poles_[index].half_width && likeness(poles_[i], poles_[index]) < 0.3) {
        return false;
      }
    }
    return true;
  }

  [[nodiscard]] bool stands_alone(std::size_t index) const {
    for (std::size_t i = 0; i < poles_.size(); ++i) {
      if (i != index && explained_[i] > 0.03 * explained_[index] && likeness(poles_[i], poles_[index]) > 0.03)
        return false;
    }
    return true;
  }

  std::span<const Pole> poles_;
  std::span<const double> explained_;
  const Leftover& leftover_;
  const Trace& trace_;
  std::vector<double> distortions_;  ///< negative until needed
};

}  // namespace

std::vector<Needless> needless_poles(std::span<const Pole> poles, std::span<const double> explained_squares,
                                     const Leftover& leftover, const Trace& trace, double most_likeness) {
  const std::vector<std::size_t> order = rising_order({explained_squares.begin(), explained_squares.end()});
  Thresholds thresholds(poles, explained_squares, leftover, trace);
  std::vector<Needless> needless;
  for (auto weaker = order.begin(); weaker != order.end(); ++weaker) {
    const Pole& pole = poles[*weaker];
    const double explained = explained_squares[*weaker];
    if (std::ranges::any_of(needless,
                            [&](const Needless& other) { return likeness(poles[other.index], pole) > most_likeness; }))
      continue;
    double least = thresholds.against_noise(pole);
    bool is_satellite = false;
    for (auto stronger = weaker + 1; stronger != order.end(); ++stronger) {
      const double beside = thresholds.beside(pole, *stronger, explained);
      is_satellite = is_satellite || (explained < beside && thresholds.is_close(pole, *stronger));
      least = std::max(least, beside);
    }
    if (!(explained > least)) needless.push_back({*weaker, least, is_satellite});
  }
  return needless;
}

}  // namespace cavistat::modal
