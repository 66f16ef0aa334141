// Whether the power balance holds for each cavity of a scene at one frequency.
#pragma once

#include "cavistat/analysis/balance/steady_state.hpp"
#include "cavistat/physics/box.hpp"

namespace cavistat::balanced {

/// A cube, if only the volume is known.
physics::Box box_of(const Scene::Cavity& cavity);

struct Finding {
  Doubt doubt = Doubt::none;
  std::string_view item;  ///< the name of the loss, the aperture or the cavity that causes it
};

/// One for each cavity, given its modal overlap.
std::vector<Finding> judge_cavities(const Scene& scene, double frequency_hz, const SteadyState& state,
                                    std::span<const double> overlaps);

}  // namespace cavistat::balanced
