#include "cavistat/analysis/uniformity/gain_curve.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"

namespace cavistat::lab {
namespace {

std::vector<Curve::Point> on_logarithmic_axes(std::vector<Curve::Point> points) {
  constexpr double rounding_in_print = 1e-5;
  for (Curve::Point& point : points) {
    point = {std::log(point.frequency_hz), point.value > 0 ? std::log(point.value) : no_value, point.u / point.value,
             rounding_in_print, point.status};
  }
  return points;
}

/// Curve reads a quantity with a unit, so the column and its uncertainty are lent one.
std::vector<Curve::Point> column_points(const Table& table, const std::string& column, const std::string& source) {
  if (table.find(column) == nullptr || table.find("frequency_hz") == nullptr)
    throw InputError(source, "it needs the columns frequency_hz and " + column + ", as a result of `uniformity` has");
  Table lent;
  for (const Column& each : table.columns) {
    if (each.name == "frequency_hz" || each.name == "status") lent.columns.push_back(each);
    if (each.name == column || each.name == column + "_u")
      lent.columns.push_back({each.name + "_ratio", "", each.values});
  }
  std::vector<Curve::Point> points = Curve::from_table(lent, column, "ratio", source).points();
  if (std::ranges::none_of(points, [](const Curve::Point& point) { return point.value > 0; }))
    throw InputError(source, "no frequency has a positive " + column + ", which needs forward and received power");
  if (!(points.front().frequency_hz > 0)) throw InputError(source, "every frequency_hz must be positive");
  return points;
}

}  // namespace

GainCurve::GainCurve(std::vector<Curve::Point> points) : logarithms_(on_logarithmic_axes(std::move(points))) {}

GainCurve::GainCurve(const Table& table, const std::string& column, const std::string& source)
    : GainCurve(column_points(table, column, source)) {}

Curve::Point GainCurve::at(double frequency_hz) const {
  const Curve::Point point = logarithms_.at(std::log(frequency_hz));
  const double value = std::exp(point.value);
  return {frequency_hz, value, value * point.u, 0, point.status};
}

}  // namespace cavistat::lab
