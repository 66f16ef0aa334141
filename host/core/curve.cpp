#include "cavistat/core/curve.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/order.hpp"

namespace cavistat {
namespace {

/// `otherwise` in every row if there is no such column.
std::vector<double> numbers_or(const Table& table, const std::string& name, double otherwise,
                               const std::string& source) {
  const Column* column = table.find(name);
  std::vector<double> numbers(table.rows(), otherwise);
  if (column == nullptr) return numbers;
  if (const auto* values = std::get_if<std::vector<double>>(&column->values)) return *values;
  if (const auto* values = std::get_if<std::vector<std::int64_t>>(&column->values)) {
    return {values->begin(), values->end()};
  }
  const std::vector<std::string>& texts = table.texts(name);
  if (std::ranges::all_of(texts, &std::string::empty)) return numbers;
  throw InputError(source, fmt::format("the column {} must hold numbers", name));
}

const Column* status_of(const Table& table, std::string_view name) {
  const Column* own = table.find(fmt::format("{}_status", name));
  return own ? own : table.find("status");
}

bool has_value(const Curve::Point& point) { return !std::isnan(point.value); }

}  // namespace

Curve::Curve(std::vector<Point> points) : points_(std::move(points)) {
  const auto lacks_frequency = [](const Point& point) { return !std::isfinite(point.frequency_hz); };
  if (points_.empty() || (points_.size() > 1 && std::ranges::any_of(points_, lacks_frequency))) {
    throw UsageError("a curve needs one point, or several that each have a frequency");
  }
  sort_by(points_, &Point::frequency_hz);
}

Curve Curve::constant(double value) {
  return Curve({{no_value, value, std::isnan(value) ? no_value : 0, 0, std::isnan(value) ? "no_value" : "ok"}});
}

Curve Curve::from_table(const Table& table, std::string_view name, std::string_view unit, const std::string& source) {
  const std::string value_column = fmt::format("{}_{}", name, unit);
  if (table.find(value_column) == nullptr) throw InputError(source, "it has no column " + value_column);
  if (table.rows() == 0) throw InputError(source, "it has no rows");
  const std::vector<double> frequencies = numbers_or(table, "frequency_hz", no_value, source);
  const std::vector<double> values = numbers_or(table, value_column, no_value, source);
  const std::vector<double> uncertainties = numbers_or(table, fmt::format("{}_u_{}", name, unit), no_value, source);
  const std::vector<double> bandwidths = numbers_or(table, "bandwidth_hz", 0, source);
  const Column* status_column = status_of(table, name);
  const auto* statuses = status_column ? std::get_if<std::vector<std::string>>(&status_column->values) : nullptr;

  std::vector<Point> points;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.rows() > 1 && !std::isfinite(frequencies[row])) {
      throw InputError(source, fmt::format("row {} of {} has no frequency_hz", row + 1, table.rows()));
    }
    points.push_back({frequencies[row], values[row], uncertainties[row],
                      std::isnan(bandwidths[row]) ? 0 : bandwidths[row], statuses ? (*statuses)[row] : "ok"});
    if (points.back().status.empty()) points.back().status = "ok";
    if (!has_value(points.back()) && points.back().status == "ok") points.back().status = "no_value";
  }
  Curve curve(std::move(points));
  const auto twin = std::ranges::adjacent_find(curve.points_, [](const Point& left, const Point& right) {
    return left.frequency_hz == right.frequency_hz && has_value(left) && has_value(right) && left.value != right.value;
  });
  if (twin != curve.points_.end()) {
    throw InputError(source, fmt::format("it has two values of {} at {} Hz; give the result of one run", value_column,
                                         twin->frequency_hz));
  }
  return curve;
}

bool Curve::depends_on_frequency() const { return !std::isnan(points_.front().frequency_hz); }

Curve::Point Curve::at(double frequency_hz) const {
  if (!depends_on_frequency()) return points_.front();
  const auto next = std::ranges::lower_bound(points_, frequency_hz, {}, &Point::frequency_hz);
  const Point& above = next == points_.end() ? points_.back() : *next;
  const Point& below = next == points_.begin() ? points_.front() : *(next - 1);
  const auto distance = [&](const Point& point) { return std::abs(point.frequency_hz - frequency_hz); };
  const Point& nearer = distance(below) < distance(above) ? below : above;
  const Point& farther = &nearer == &below ? above : below;
  const double print_rounding = 1e-9 * frequency_hz;
  if (distance(nearer) <= print_rounding) return nearer;

  if (&below != &above && has_value(below) && has_value(above)) {
    const double share = distance(below) / (above.frequency_hz - below.frequency_hz);
    return {frequency_hz, std::lerp(below.value, above.value, share), below.u + share * (above.u - below.u),
            nearer.bandwidth_hz, nearer.status == "ok" ? farther.status : nearer.status};
  }
  for (const Point* neighbour : {&nearer, &farther}) {
    if (has_value(*neighbour) && distance(*neighbour) <= neighbour->bandwidth_hz) return *neighbour;
  }
  return {frequency_hz, no_value, no_value, 0, has_value(nearer) ? "outside_range" : nearer.status};
}

}  // namespace cavistat
