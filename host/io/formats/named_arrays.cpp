#include "cavistat/io/formats/named_arrays.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <utility>

#include "cavistat/io/formats/array_choice.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

/// Makes an array positions x points.
void orient(NamedArray& array, std::size_t points, const Request& request, SweepFile& sweep) {
  if (array.shape.size() > 2 || (std::ranges::count(array.shape, points) == 0 && points != 1)) {
    throw InputError(request.file, fmt::format("{} does not suit an axis of {} points", describe(array), points));
  }
  if (array.size() / points > limits::positions) {
    throw InputError(request.file,
                     fmt::format("{} is over the limit of {} positions", describe(array), limits::positions));
  }
  if (array.shape.size() < 2) return;
  if (points == 1)
    throw InputError(request.file, "the axis has one point, but " + excerpt(array.name) + " is a matrix");
  const bool square = array.shape[0] == array.shape[1];
  const bool by_columns = square ? array.first_index_fastest : array.shape[0] == points;
  if (square) {
    sweep.warnings.push_back(fmt::format("{} is square; each {} was taken as a position", excerpt(array.name),
                                         by_columns ? "column" : "row"));
  }
  if (by_columns == array.first_index_fastest) return;  // each sweep is in one piece already
  array = Slicer(array)(array.name, by_columns ? std::vector<std::size_t>{1, 0} : std::vector<std::size_t>{0, 1}, 0);
}

}  // namespace

std::size_t NamedArray::size() const {
  if (std::ranges::count(shape, 0) > 0) return 0;
  std::size_t product = 1;
  for (const std::size_t length : shape) {
    if (__builtin_mul_overflow(product, length, &product)) return SIZE_MAX;
  }
  return product;
}

SweepFile sweep_from_arrays(std::vector<NamedArray> arrays, const std::string& format, const Request& request) {
  using Role = ColumnName::Role;
  for (NamedArray& array : arrays) std::erase(array.shape, 1);
  const bool any_vector = std::ranges::any_of(arrays, [](const NamedArray& array) { return array.size() > 1; });
  std::erase_if(arrays, [&](const NamedArray& array) { return array.size() < (any_vector ? 2U : 1U); });
  const std::string contents = describe(arrays);
  choose_arrays(arrays, request);

  std::vector<ColumnName> names;
  for (const NamedArray& array : arrays) {
    names.push_back(parse_column_name(array.name));
    if (names.back().role == Role::position) names.back().role = Role::other;
  }
  const bool has_values = std::ranges::count(names, Role::value, &ColumnName::role) > 0;
  if (!has_values) {
    throw NotASweep(request.file, 0, "no S-parameter is among " + contents + "; name what to read with --columns",
                    NotASweep::Kind::other);
  }
  if (!names_a_sweep(names)) {
    const std::vector<double>& given = request.layout.frequencies_hz;
    if (given.empty())
      throw InputError(request.file, "the file holds no frequencies; give them with --sweep START:STOP:STEP");
    arrays.push_back({"", "frequency_hz", {given.size()}, false, false, [&given] { return ColumnValues{given, {}}; }});
    names.push_back(parse_column_name(arrays.back().name));
  }

  SweepFile sweep;
  sweep.format = format;
  const ColumnPlan plan = plan_columns(std::move(names), std::nullopt, request, sweep);
  const NamedArray& axis = arrays[plan.axes.front()];
  if (axis.shape.size() > 1) throw InputError(request.file, "the axis " + excerpt(axis.name) + " is not a vector");
  const std::size_t points = axis.size();
  if (points > limits::points) {
    throw InputError(request.file, fmt::format("{} points are over the limit of {}", points, limits::points));
  }
  std::optional<std::size_t> positions;
  for (const std::size_t column : plan.used_columns()) {
    orient(arrays[column], points, request, sweep);
    if (plan.names[column].role != Role::value) continue;
    const std::size_t count = arrays[column].size() / points;
    if (positions.value_or(count) != count) throw InputError(request.file, "the arrays differ in size: " + contents);
    positions = count;
  }
  std::vector<ColumnValues> columns(arrays.size());
  for (const std::size_t column : plan.used_columns()) columns[column] = std::exchange(arrays[column].load, nullptr)();
  sweep.positions = positions.value_or(1);
  build_from_columns(plan, columns, request, sweep);
  return sweep;
}

}  // namespace cavistat::io
