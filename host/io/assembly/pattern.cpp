#include "cavistat/io/assembly/pattern.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cavistat/core/quantity.hpp"
#include "cavistat/io/assembly/position_checks.hpp"
#include "cavistat/io/assembly/selection.hpp"
#include "cavistat/io/formats/axis_order.hpp"
#include "cavistat/io/formats/parsers.hpp"

namespace cavistat::io {
namespace {

std::string axis_value(double value, Domain domain) {
  return format_quantity(value, domain == Domain::time ? Unit::second : Unit::hertz, 12);
}

}  // namespace

Pattern::Pattern(std::string_view bytes, const std::string& file, const ReadOptions& options, SweepFile& sweep)
    : options_(options), parameters_(options.choice.parameters) {
  const bool first_measured = options.choice.keep == ParameterChoice::Keep::first_measured;
  if (first_measured && !parameters_.empty()) parameters_.resize(1);
  sweep = parse_sweep_file(bytes, request(file));
  const std::vector<Parameter> candidates = candidates_among(sweep.held, options.choice, file, sweep.header_line);
  if (candidates.empty()) throw InputError(file, sweep.header_line, missing_parameter(parameters_.front(), sweep.held));
  parameters_.clear();
  // A filler stays among the parameters read, so that a position where it was measured does not go unnoticed.
  for (const Parameter candidate : candidates) {
    parameters_.push_back(candidate);
    if (!first_measured) continue;
    if (sweep.find(candidate) == nullptr) sweep = parse_sweep_file(bytes, request(file));
    if (sweep.find(candidate)->measured) break;
  }
  header_.axis_file = file;
  settle_phase(sweep);
  for (const Parameter parameter : parameters_) {
    (sweep.find(parameter)->measured ? header_.parameters : header_.all_zero).push_back(parameter);
  }
  header_.format = sweep.format;
  header_.domain = sweep.domain;
  header_.axis = sweep.axis;
  header_.axis_lines = sweep.lines;
  header_.parameters_in_files = sweep.held;
  header_.reference_ohm = sweep.reference_ohm;
  check_and_order_traces(sweep, file);
}

Request Pattern::request(const std::string& file) const {
  const std::vector<Parameter>& chosen = options_.choice.parameters;
  return {file, options_.layout, parameters_, chosen.size() == 1 ? std::optional(chosen.front()) : std::nullopt};
}

/// A run has phase for all its parameters or for none.
void Pattern::settle_phase(SweepFile& sweep) {
  const auto lacks_phase = [&](Parameter parameter) {
    return sweep.find(parameter)->measured && !sweep.find(parameter)->has_phase;
  };
  const auto has_phase = [&](Parameter parameter) {
    return sweep.find(parameter)->measured && sweep.find(parameter)->has_phase;
  };
  const auto lacking = std::ranges::find_if(parameters_, lacks_phase);
  if (lacking == parameters_.end()) return;
  const ParameterChoice& choice = options_.choice;
  const bool may_drop = choice.parameters.empty() || choice.keep == ParameterChoice::Keep::those_present;
  const bool mixed = std::ranges::any_of(parameters_, has_phase);
  if (mixed ? !may_drop : !choice.magnitude_suffices) {
    throw InputError(header_.axis_file, sweep.header_line, missing_phase(*lacking));
  }
  header_.has_phase = mixed;
  if (!mixed) return;
  for (const Parameter parameter : parameters_) {
    if (lacks_phase(parameter)) header_.warnings.push_back(parameter.name() + " has no phase, and was left out");
  }
  std::erase_if(parameters_, lacks_phase);
}

SweepFile Pattern::parse(std::string_view bytes, const std::string& file) const {
  SweepFile sweep = parse_sweep_file(bytes, request(file));
  check_axis(sweep, file);
  check_and_order_traces(sweep, file);
  const std::vector<double>& references = header_.reference_ohm;
  const std::size_t ports = std::min(references.size(), sweep.reference_ohm.size());
  if (!std::equal(references.data(), references.data() + ports, sweep.reference_ohm.begin(), same_reference)) {
    throw InputError(file, sweep.header_line, "its reference impedance differs from that of " + header_.axis_file);
  }
  return sweep;
}

void Pattern::check_axis(const SweepFile& sweep, const std::string& file) const {
  const std::vector<double>& axis = header_.axis;
  const std::string& other = header_.axis_file;
  if (sweep.domain != header_.domain) {
    throw InputError(file, sweep.header_line,
                     fmt::format("of this file and {}, one is against time and one against frequency", other));
  }
  const std::optional<std::size_t> point = first_difference(axis, sweep.axis);
  if (!point) return;
  constexpr const char* shorter =
      "the sweep ends after {} points, but {} has {}: the file is cut off, or on a different grid";
  if (*point == sweep.axis.size()) {
    throw InputError(file, sweep.line_of(*point - 1), fmt::format(shorter, *point, other, axis.size()));
  }
  if (*point == axis.size()) {
    throw InputError(other, header_.axis_lines.empty() ? 0 : header_.axis_lines.back(),
                     fmt::format(shorter, *point, file, sweep.axis.size()));
  }
  throw InputError(
      file, sweep.line_of(*point),
      fmt::format(
          "the positions are on different grids: point {} of {} is at {} here, but point {} of {} is at {} in {}",
          *point + 1, sweep.axis.size(), axis_value(sweep.axis[*point], sweep.domain), *point + 1, axis.size(),
          axis_value(axis[*point], sweep.domain), other));
}

void Pattern::check_and_order_traces(SweepFile& sweep, const std::string& file) const {
  std::vector<Trace> ordered;
  for (const Parameter parameter : parameters_) {
    const auto trace = std::ranges::find(sweep.traces, parameter, &Trace::parameter);
    if (trace == sweep.traces.end())
      throw InputError(file, sweep.header_line, missing_parameter(parameter, sweep.held));
    // Of the two files, the one without the data is at fault.
    if (trace->measured != header_.has(parameter)) {
      throw InputError(trace->measured ? header_.axis_file : file,
                       fmt::format("{} is zero throughout, so it was not measured, though it was in {}",
                                   parameter.name(), trace->measured ? file : header_.axis_file));
    }
    if (trace->measured && trace->has_phase != header_.has_phase) {
      throw InputError(trace->has_phase ? header_.axis_file : file, trace->has_phase ? 0 : sweep.header_line,
                       missing_phase(parameter));
    }
    require_every_position(*trace, sweep.axis.size(), file);
    ordered.push_back(std::move(*trace));
  }
  sweep.traces = std::move(ordered);
}

}  // namespace cavistat::io
