// Checks the settings of `shielding`, and turns them into the models' terms.
#pragma once

#include "cavistat/analysis/shielding.hpp"
#include "cavistat/physics/microstrip.hpp"

namespace cavistat::shielded {

struct Geometry {
  physics::SlottedBox enclosure;
  physics::PlaneWave wave;
  physics::SlotOrders orders;
  std::vector<physics::Vector3> points_m;
  std::optional<physics::LoadedTrace> trace;
  double trace_clearance_m = std::numeric_limits<double>::infinity();  ///< from the slot
};

/// Throws UsageError. Records the settings as used in `table`.
Geometry checked_geometry(const ShieldingSettings& settings, Table& table);

}  // namespace cavistat::shielded
