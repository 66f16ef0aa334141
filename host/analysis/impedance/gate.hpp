// Keeps the early part of a sweep: what an antenna reflects before the first echo of the walls comes back.
#pragma once

#include <span>
#include <vector>

#include "cavistat/analysis/impedance/port_matrix.hpp"

namespace cavistat::coupling {

/// The least-squares fit of the sweep by delays from -`gate_s` to `gate_s`. Unlike a transform, a fit does not ring at
/// the ends of the sweep, and needs no even steps. Delays of both signs suit either sign of phase.
std::vector<PortMatrix> gated(std::span<const double> frequencies_hz, std::span<const PortMatrix> sweep, double gate_s);

}  // namespace cavistat::coupling
