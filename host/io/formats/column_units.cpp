// Builds a sweep from its columns, and settles the units that their names leave out.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cavistat/io/formats/axis_order.hpp"
#include "cavistat/io/formats/column_plan.hpp"
#include "cavistat/io/formats/trace.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

struct Range {
  double least = 0;
  double most = 0;
};

/// With zero, and without NaN, which is refused later with its line.
Range range_of(std::span<const double> values) {
  Range range;
  for (const double value : values) {
    range.least = std::min(range.least, value);
    range.most = std::max(range.most, value);
  }
  return range;
}

class Units {
 public:
  Units(const Request& request, SweepFile& sweep) : layout_(request.layout), file_(request.file), sweep_(sweep) {}

  AxisUnit of_axis(const ColumnName& name, std::span<const double> values) {
    if (name.unit) return *name.unit;
    if (const auto given = axis_unit_named(lower_case(layout_.axis_unit))) {
      if (given->domain != name.domain) fail(name, "cannot be in " + layout_.axis_unit);
      return *given;
    }
    // No sweep ends at 100 GHz written in MHz, nor below 100 kHz; no cavity rings for 10 ms.
    const double most = range_of(values).most;
    if (name.domain == Domain::frequency ? most > 1.2e5 : most < 1e-2) return {name.domain, 0};
    fail(name, fmt::format("has no unit and ends at {:g}; give one with --axis-unit", most));
  }

  bool in_decibels(const ColumnName& name, bool beside_linear, std::span<const double> values) {
    if (name.part == Part::decibels || name.part == Part::linear) return name.part == Part::decibels;
    if (layout_.magnitude_unit != FileLayout::MagnitudeUnit::unknown) {
      return layout_.magnitude_unit == FileLayout::MagnitudeUnit::decibels;
    }
    const Range range = range_of(values);
    if (beside_linear || range.least < 0) return true;
    constexpr double most_passive = 1.5;  // with room for a poor calibration
    if (range.most > most_passive) fail(name, "could be in dB or linear; say which with --magnitude-unit");
    sweep_.notes.push_back(excerpt(name.text) + " has no unit and is never negative, so it was taken as linear");
    return false;
  }

  bool in_radians(const ColumnName& name, bool from_librevna, std::span<const double> values) {
    if (name.part != Part::phase) return name.part == Part::radians;
    if (layout_.phase_unit != FileLayout::PhaseUnit::unknown)
      return layout_.phase_unit == FileLayout::PhaseUnit::radians;
    const auto [least, most] = range_of(values);
    const double largest = std::max(-least, most);
    if (largest > 361 && !from_librevna) {
      sweep_.warnings.push_back(excerpt(name.text) +
                                " is unwrapped and has no unit; it was taken as degrees (--phase-unit)");
    }
    if (largest == 0 || largest > 2 * std::numbers::pi + 0.01) return false;
    const bool fills_one_turn = values.size() >= 20 && most - least > 5.5 && most - least < 2 * std::numbers::pi + 0.02;
    if (fills_one_turn) {
      sweep_.warnings.push_back(excerpt(name.text) +
                                " has no unit and spans 2 pi; it was taken as radians (--phase-unit)");
    } else if (!from_librevna) {
      fail(name, "could be in degrees or radians; say which with --phase-unit");
    }
    return fills_one_turn;
  }

  /// Makers differ on the sign of a loss, but a passive device has no gain.
  void turn_loss_into_gain(const ColumnName& name, std::span<double> decibels) {
    const auto positive = std::ranges::count_if(decibels, [](double value) { return value > 0; });
    if (positive <= std::ranges::count_if(decibels, [](double value) { return value < 0; })) return;
    for (double& value : decibels) value = -value;
    sweep_.notes.push_back(
        fmt::format("{} was taken as the negative of {}", name.parameter->name(), excerpt(name.text)));
  }

  [[noreturn]] void fail(const ColumnName& name, const std::string& cause) const {
    throw InputError(file_, sweep_.header_line, excerpt(name.text) + " " + cause);
  }

 private:
  const FileLayout& layout_;
  const std::string& file_;
  SweepFile& sweep_;
};

Trace build_trace(const ColumnPlan::Source& source, std::span<const ColumnName> names, std::span<ColumnValues> columns,
                  Units& units, const Origin& origin) {
  const ColumnName& name = names[source.first];
  const ColumnValues& first = columns[source.first];
  if (name.part == Part::whole && !first.imaginary.empty()) {
    return make_trace(source.parameter, first.real, first.imaginary, PairForm::real_imaginary, origin);
  }
  if (name.part == Part::real) {
    return make_trace(source.parameter, first.real, columns[*source.second].real, PairForm::real_imaginary, origin);
  }
  if (name.loss) units.turn_loss_into_gain(name, columns[source.first].real);
  const bool decibels = units.in_decibels(name, source.beside_linear, first.real);
  std::vector<double> degrees(first.real.size());
  if (source.second) {
    degrees = std::move(columns[*source.second].real);
    const bool from_librevna = decibels && lower_case(name.text).ends_with("magnitude");
    if (units.in_radians(names[*source.second], from_librevna, degrees)) {
      for (double& angle : degrees) angle *= 180 / std::numbers::pi;
    }
  }
  const PairForm form = decibels ? PairForm::decibels_degrees : PairForm::magnitude_degrees;
  Trace trace = make_trace(source.parameter, first.real, degrees, form, origin);
  trace.has_phase = source.second.has_value();
  return trace;
}

}  // namespace

void build_from_columns(const ColumnPlan& plan, std::span<ColumnValues> columns, const Request& request,
                        SweepFile& sweep) {
  Units units(request, sweep);
  for (const std::size_t column : plan.used_columns()) {
    const ColumnName& name = plan.names[column];
    const bool may_be_complex = name.role == ColumnName::Role::value && name.part == Part::whole;
    if (!may_be_complex && std::ranges::any_of(columns[column].imaginary, [](double value) { return value != 0; })) {
      units.fail(name, "holds complex numbers");
    }
  }
  sweep.axis = columns[plan.axes.front()].real;
  scale_axis(sweep, units.of_axis(plan.names[plan.axes.front()], sweep.axis), request.file);
  for (const std::size_t other : std::span(plan.axes).subspan(1)) {
    SweepFile second;
    second.axis = std::move(columns[other].real);
    second.lines = sweep.lines;
    scale_axis(second, units.of_axis(plan.names[other], second.axis), request.file);
    if (first_difference(sweep.axis, second.axis))
      units.fail(plan.names[other], "is a second axis; choose with --columns");
  }
  for (const ColumnPlan::Source& source : plan.sources) {
    sweep.traces.push_back(build_trace(source, plan.names, columns, units, {request.file, sweep.lines}));
  }
  if (plan.position) split_positions(sweep, columns[*plan.position].real, request.file);
}

}  // namespace cavistat::io
