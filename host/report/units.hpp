// Numbers and units as an engineer reads them: 1.5 µs, 2.98 ± 0.03, m².
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "cavistat/core/table.hpp"

namespace cavistat {

struct DisplayUnit {
  std::string symbol;  ///< "GHz"; empty for a pure number
  double size = 1;     ///< in the SI unit
};

/// With the prefix, if the unit takes one, that brings `typical` between 1 and 1000. Angles are in degrees.
DisplayUnit display_unit(std::string_view unit, double typical);

/// The median magnitude of the finite values other than zero; zero if there is none.
double typical_size(std::span<const double> values);

/// "1.5 µs"
std::string with_unit(double value, std::string_view unit, int digits = 6);
/// "2.981 ± 0.034": two digits of the uncertainty, and the value to the same place.
std::string with_uncertainty(double value, double uncertainty);
/// `digits` significant digits, and more rather than an exponent up to 1e7.
std::string rounded(double value, int digits);

/// A column's or a setting's name, taken apart: "tau_s" is "tau", "_s" and "s".
struct NameParts {
  std::string stem;
  std::string suffix;
  std::string unit;
};
NameParts parts_of(std::string_view name);

/// The standard uncertainty of a column: "tau_u_s" for "tau_s". Null if the table has none.
const Column* uncertainty_of(const Table& table, std::string_view column);

}  // namespace cavistat
