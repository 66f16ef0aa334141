// What the random coupling model predicts for a normalised run, and the alpha at which it predicts what was measured.
#pragma once

#include <functional>
#include <map>

#include "cavistat/analysis/ensemble/method.hpp"
#include "cavistat/analysis/impedance/spread.hpp"
#include "cavistat/analysis/measured_impedance.hpp"

namespace cavistat::coupling {

inline constexpr double least_fitted_alpha = 1e-3;
inline constexpr double most_fitted_alpha = 1e5;

class Prediction {
 public:
  Prediction(const Treatment& treatment, const MeasuredImpedanceSettings& settings, Engine& engine);

  /// The alpha that gives this mean returned power; nothing if it lies outside the range above.
  ensemble::Estimate fitted_alpha(const ensemble::Estimate& power);

  std::vector<ensemble::Distribution> distributions(double alpha);

  /// The efficiency, the same for each antenna, with which `alpha` gives this power; NaN if that needs more than 1.
  double implied_efficiency(double alpha, double power);

  [[nodiscard]] ensemble::Sampling sampling(double alpha) const;

 private:
  using Take = std::function<void(const PortMatrix& seen, const PortMatrix& scattering)>;

  /// Whole sets of positions.
  std::vector<PortMatrix> drawn(double alpha, std::uint64_t samples);
  /// Normalises them as the run was, and gives their mean returned power.
  [[nodiscard]] ensemble::Estimate treated(std::span<const PortMatrix> cavities,
                                           const std::array<double, 2>& efficiency, const Take& take = {}) const;
  ensemble::Estimate power_on_grid(int index);

  Treatment treatment_;
  const MeasuredImpedanceSettings& settings_;
  Engine& engine_;
  std::map<int, ensemble::Estimate> grid_;
};

}  // namespace cavistat::coupling
