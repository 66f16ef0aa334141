#include "cavistat/io/formats/axis_order.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <numeric>

#include "cavistat/core/order.hpp"

namespace cavistat::io {
namespace {

/// Reorders each stretch of `order.size()` values.
template <class Value>
void reorder(std::vector<Value>& values, std::span<const std::size_t> order) {
  const std::vector<Value> before = values;
  for (std::size_t start = 0; start < values.size(); start += order.size()) {
    for (std::size_t index = 0; index < order.size(); ++index) values[start + index] = before[start + order[index]];
  }
}

void reorder_rows(SweepFile& sweep, std::span<const std::size_t> order) {
  reorder(sweep.axis, order);
  reorder(sweep.lines, order);
  for (Trace& trace : sweep.traces) reorder(trace.values, order);
}

std::vector<std::size_t> rows_in_order(std::size_t count) {
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

void fold_into_positions(SweepFile& sweep, std::size_t points) {
  sweep.positions = sweep.axis.size() / points;
  sweep.axis.resize(points);
  if (!sweep.lines.empty()) sweep.lines.resize(points);
}

/// Sweeps written one after another are positions. Merged into one axis they would pass for a single sweep.
void split_repeated_sweeps(SweepFile& sweep, const std::string& file) {
  const std::vector<double>& axis = sweep.axis;
  if (sweep.positions > 1 || axis.size() < 4 || axis[0] == axis[1]) return;
  const auto again = std::find(axis.begin() + 2, axis.end(), axis[0]);
  const auto points = static_cast<std::size_t>(again - axis.begin());
  if (axis.size() - points < 2 || again[1] != axis[1]) return;
  if (axis.size() % points != 0 || !std::equal(again, axis.end(), axis.begin())) {
    throw InputError(file, sweep.line_of(points), "the sweep starts again here, but not with all the same points");
  }
  fold_into_positions(sweep, points);
  sweep.warnings.push_back(
      fmt::format("the file holds its sweep {} times; each was taken as a position", sweep.positions));
}

std::string place_of(const SweepFile& sweep, std::size_t point) {
  return sweep.lines.empty() ? fmt::format("point {}", point + 1) : fmt::format("line {}", sweep.lines[point]);
}

}  // namespace

std::optional<std::size_t> first_difference(std::span<const double> first, std::span<const double> second) {
  if (first.size() == second.size() && std::memcmp(first.data(), second.data(), first.size_bytes()) == 0)
    return std::nullopt;
  const std::size_t shared = std::min(first.size(), second.size());
  for (std::size_t point = 0; point < shared; ++point) {
    if (first[point] == second[point]) continue;
    const double step_down = point > 0 ? std::abs(first[point] - first[point - 1]) : 0;
    const double step_up = point + 1 < first.size() ? std::abs(first[point + 1] - first[point]) : 0;
    const double size = std::abs(first[point]);
    // Six printed digits or more, and never a noticeable share of a step.
    const double slack = std::min(1e-5 * size, 0.02 * std::max(step_down, step_up)) + 1e-14 * size;
    if (!(std::abs(first[point] - second[point]) <= slack)) return point;
  }
  return first.size() == second.size() ? std::nullopt : std::optional(shared);
}

void split_positions(SweepFile& sweep, std::span<const double> position_of_row, const std::string& file) {
  const auto not_finite = std::ranges::find_if(position_of_row, [](double value) { return !std::isfinite(value); });
  if (not_finite != position_of_row.end()) {
    throw InputError(file, sweep.line_of(not_finite - position_of_row.begin()), "the position is not a number");
  }
  std::vector<std::size_t> order = rows_in_order(sweep.axis.size());
  const auto position = [&](std::size_t row) { return position_of_row[row]; };
  if (!std::ranges::is_sorted(position_of_row)) {
    sort_by(order, position);
    reorder_rows(sweep, order);
  }
  const std::span<const double> axis = sweep.axis;
  const std::size_t points = std::ranges::upper_bound(order, position(order[0]), {}, position) - order.begin();
  for (std::size_t start = points; start < axis.size(); start += points) {
    const std::size_t end = std::ranges::upper_bound(order, position(order[start]), {}, position) - order.begin();
    if (const auto point = first_difference(axis.first(points), axis.subspan(start, end - start))) {
      throw InputError(file, sweep.line_of(std::min(start + *point, end - 1)),
                       fmt::format("position {:g} is on another grid than position {:g}", position(order[start]),
                                   position(order[0])));
    }
  }
  fold_into_positions(sweep, points);
}

void order_axis(SweepFile& sweep, const std::string& file) {
  if (std::ranges::adjacent_find(sweep.axis, std::greater_equal()) == sweep.axis.end()) return;
  if (!std::ranges::is_sorted(sweep.axis)) split_repeated_sweeps(sweep, file);
  const std::vector<double>& axis = sweep.axis;
  if (const auto break_at = std::ranges::is_sorted_until(axis); break_at != axis.end()) {
    std::vector<std::size_t> order = rows_in_order(axis.size());
    if (std::ranges::is_sorted(axis, std::greater())) {
      std::ranges::reverse(order);
      sweep.notes.emplace_back("the sweep descends, and was reversed");
    } else {
      sort_by(order, [&](std::size_t row) { return axis[row]; });
      sweep.warnings.push_back(place_of(sweep, break_at - axis.begin()) + ": rows out of order were sorted");
    }
    reorder_rows(sweep, order);
  }
  if (const auto repeat = std::ranges::adjacent_find(axis); repeat != axis.end()) {
    const auto repeats =
        std::transform_reduce(repeat + 1, axis.end(), repeat, std::size_t{0}, std::plus(), std::equal_to());
    if (repeats > 2 + axis.size() / 10) {
      sweep.warnings.push_back(
          fmt::format("{} rows repeat the axis value before them; a spreadsheet may have rounded them", repeats));
    }
    sweep.notes.push_back(fmt::format("{}: a {} is repeated; every row was kept",
                                      place_of(sweep, repeat - axis.begin() + 1),
                                      sweep.domain == Domain::time ? "time" : "frequency"));
  }
}

}  // namespace cavistat::io
