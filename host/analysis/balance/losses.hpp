// The cross section of each loss of a scene, at each frequency.
#pragma once

#include <span>
#include <vector>

#include "cavistat/analysis/balance/doubt.hpp"
#include "cavistat/core/progress.hpp"
#include "cavistat/core/scene.hpp"

namespace cavistat::balanced {

struct CrossSection {
  double m2 = 0;  ///< times a diffuse power density, the power that it takes
  Doubt doubt = Doubt::none;
};

/// The point of a curve from a file. Throws InputError, at the scene's `line`, for a frequency that it does not cover.
Curve::Point covered_point(const Scene& scene, std::size_t line, const std::string& origin, const Curve& curve,
                           double frequency_hz);

std::vector<CrossSection> loss_cross_sections(const Scene& scene, const Scene::Loss& loss,
                                              std::span<const double> frequencies_hz, const Progress& progress);

}  // namespace cavistat::balanced
