#include "cavistat/io/formats/sweep_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace cavistat::io {

bool Request::wants(Parameter parameter) const {
  return wanted.empty() || std::ranges::find(wanted, parameter) != wanted.end();
}

const Trace* SweepFile::find(Parameter parameter) const {
  const auto found = std::ranges::find(traces, parameter, &Trace::parameter);
  return found == traces.end() ? nullptr : &*found;
}

std::optional<AxisUnit> axis_unit_named(std::string_view word) {
  using Named = std::pair<std::string_view, int>;
  constexpr std::array<Named, 6> frequencies{
      {{"hz", 0}, {"hertz", 0}, {"khz", 3}, {"mhz", 6}, {"ghz", 9}, {"thz", 12}}};
  constexpr std::array<Named, 12> times{{{"s", 0},
                                         {"sec", 0},
                                         {"seconds", 0},
                                         {"ms", -3},
                                         {"msec", -3},
                                         {"us", -6},
                                         {"\u00B5s", -6},
                                         {"usec", -6},
                                         {"ns", -9},
                                         {"nsec", -9},
                                         {"ps", -12},
                                         {"psec", -12}}};
  for (const auto& [name, exponent] : frequencies) {
    if (word == name) return AxisUnit{Domain::frequency, exponent};
  }
  for (const auto& [name, exponent] : times) {
    if (word == name) return AxisUnit{Domain::time, exponent};
  }
  return std::nullopt;
}

void scale_axis(SweepFile& sweep, AxisUnit unit, const std::string& file) {
  constexpr double highest = 1e15;
  const bool frequency = unit.domain == Domain::frequency;
  const double factor = std::pow(10.0, std::abs(unit.exponent));
  sweep.domain = unit.domain;
  for (std::size_t point = 0; point < sweep.axis.size(); ++point) {
    double& value = sweep.axis[point];
    if (unit.exponent < 0) value /= factor;
    if (unit.exponent > 0) value *= factor;
    if (!(value <= highest && value >= (frequency ? 0 : -highest))) {
      throw InputError(file, sweep.line_of(point),
                       fmt::format("the {} is {}, which no sweep can have", frequency ? "frequency" : "time",
                                   std::isnan(value) ? "NaN" : fmt::format("{:g} {}", value, frequency ? "Hz" : "s")));
    }
    if (unit.exponent > 0) {
      // 1.001 GHz times 1e9 misses its whole number of hertz by a rounding error.
      const double whole = std::rint(value);
      if (std::abs(value - whole) <= 3e-16 * value) value = whole;
    }
  }
}

Parameter name_unnamed_trace(const Request& request, Parameter guess, SweepFile& sweep) {
  if (request.unnamed) return *request.unnamed;
  sweep.warnings.push_back(
      fmt::format("the parameter has no name and was taken as {}; name it with --param", guess.name()));
  return guess;
}

bool same_reference(std::complex<double> first_ohm, std::complex<double> second_ohm) {
  return std::abs(first_ohm - second_ohm) <= 0.005 * std::abs(first_ohm);
}

}  // namespace cavistat::io
