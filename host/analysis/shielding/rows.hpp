// The rows of `shielding`, and the table that they make.
#pragma once

#include <string>

#include "cavistat/analysis/shielding/geometry.hpp"

namespace cavistat::shielded {

/// For an incident field of 1 V/m.
struct Levels {
  double electric = no_value;  ///< |E| over that of the wave
  double magnetic = no_value;  ///< the same for H
  double start_v = no_value;
  double end_v = no_value;
};

struct Row {
  ShieldingMethod method = ShieldingMethod::modal;
  std::size_t point = 0;
  double frequency_hz = 0;
  Levels own = {};
  /// The highest of each within the row's step, which reaches half-way to its neighbours. None if it was not searched.
  Levels highest = {};
  double highest_electric_hz = no_value;

  bool unsearched = false;  ///< though its step may hide a resonance
  bool under_moded = false;
  bool direct_field = false;  ///< of `balance`: the wave from the slot is as strong here as the diffuse field
};

std::string name_of(ShieldingMethod method);
std::string point_name(const physics::Vector3& point_m);

/// With the status and its warnings. The columns of the highest levels are there only `with_steps`.
void add_columns(const std::vector<Row>& rows, const ShieldingSettings& settings, const Geometry& geometry,
                 bool with_steps, Table& table);

}  // namespace cavistat::shielded
