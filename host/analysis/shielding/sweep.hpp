// A sweep by one of the deterministic methods, with what lies between its steps.
#pragma once

#include "cavistat/analysis/shielding/rows.hpp"

namespace cavistat::shielded {

/// Appends a row for each point and frequency to `rows`, and one for each minimum of a point's electric shielding to
/// `minima`.
void sweep_box(const ShieldingSettings& settings, const Geometry& geometry, ShieldingMethod method,
               const physics::Workers& workers, std::vector<Row>& rows, std::vector<Row>& minima);

}  // namespace cavistat::shielded
