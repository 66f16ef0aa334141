// What the name of a column or an array says about its content.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/io/formats/sweep_file.hpp"

namespace cavistat::io {

enum class Part {
  whole,  ///< a complex number
  real,
  imaginary,
  decibels,
  linear,
  magnitude,  ///< in no stated unit
  degrees,
  radians,
  phase,  ///< in no stated unit
};

constexpr bool is_phase(Part part) { return part == Part::degrees || part == Part::radians || part == Part::phase; }

struct ColumnName {
  enum class Role {
    other,
    axis,
    position,
    value,    ///< of an S-parameter, which may have no name
    foreign,  ///< the real part, phase, ... of something else, such as a receiver or an impedance
  };

  std::string text;
  Role role = Role::other;
  Domain domain = Domain::frequency;
  std::optional<AxisUnit> unit;
  std::optional<Parameter> parameter;
  Part part = Part::whole;
  bool unwrapped = false;
  bool loss = false;  ///< a return or insertion loss, which has the other sign than its parameter in dB
};

/// Understands "Freq(Hz)", "frequency_ghz", "S21(DB)", "re:Trc1_S21", "S11_Magnitude (linear)", "angS21", ...
/// A name with any word that is not known is never taken for an axis or an S-parameter.
ColumnName parse_column_name(std::string_view text);

/// What a column of values holds if its cells end in `unit`. Nothing if that is no unit, or contradicts the name.
std::optional<Part> part_with_unit(const ColumnName& name, std::string_view unit);

/// Each S-parameter that a line of prose names.
std::vector<Parameter> parameters_named_in(std::string_view text);

}  // namespace cavistat::io
