// What passes through each aperture of a scene, at each frequency.
#pragma once

#include "cavistat/analysis/balance/losses.hpp"
#include "cavistat/physics/slotted_box.hpp"

namespace cavistat::balanced {

struct ApertureFlow {
  std::vector<CrossSection> cross_sections;
  std::vector<double> incoming_w;  ///< from the scene's sources outside
  std::string model;               ///< as used
};

ApertureFlow aperture_flow(const Scene& scene, std::size_t aperture, std::span<const double> frequencies_hz,
                           const physics::Workers& workers);

}  // namespace cavistat::balanced
