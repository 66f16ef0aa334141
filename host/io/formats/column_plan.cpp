#include "cavistat/io/formats/column_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>

#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

/// The columns of one trace.
struct Group {
  std::optional<Parameter> parameter;
  std::vector<std::size_t> columns;
};

/// A loss stands for its parameter only where nothing else gives a magnitude.
void pass_over_spare_losses(std::span<ColumnName> names) {
  const bool spare = std::ranges::any_of(names, [](const ColumnName& name) {
    return name.role == ColumnName::Role::value && !name.loss && !is_phase(name.part);
  });
  for (ColumnName& name : names) {
    if (name.loss && spare) name.role = ColumnName::Role::foreign;
  }
}

std::vector<Group> group_columns(std::span<const ColumnName> names) {
  std::vector<Group> groups;
  for (std::size_t column = 0; column < names.size(); ++column) {
    if (names[column].role != ColumnName::Role::value) continue;
    std::optional<Parameter> parameter = names[column].parameter;
    // In "S21 (dB), Phase (deg)" the second column belongs to the first.
    const bool completes = is_phase(names[column].part) || names[column].part == Part::imaginary;
    if (!parameter && completes && column > 0 && names[column - 1].role == ColumnName::Role::value &&
        !is_phase(names[column - 1].part) && names[column - 1].part != Part::imaginary) {
      parameter = names[column - 1].parameter;
    }
    auto group = std::ranges::find(groups, parameter, &Group::parameter);
    if (group == groups.end()) group = groups.insert(group, {parameter, {}});
    group->columns.push_back(column);
  }
  if (groups.size() > 1) std::erase_if(groups, [](const Group& group) { return !group.parameter; });
  return groups;
}

ColumnPlan::Source choose_columns(const Group& group, Parameter parameter, std::span<const ColumnName> names,
                                  const Request& request, std::size_t line) {
  for (auto column = group.columns.begin(); column != group.columns.end(); ++column) {
    const auto twin = std::find_if(group.columns.begin(), column, [&](std::size_t other) {
      return names[other].part == names[*column].part && names[other].unwrapped == names[*column].unwrapped;
    });
    if (twin == column) continue;
    throw InputError(request.file, line,
                     fmt::format("both {} and {} could be {}; choose with --columns", excerpt(names[*twin].text),
                                 excerpt(names[*column].text), parameter.name()));
  }
  const auto find = [&](std::initializer_list<Part> parts) -> std::optional<std::size_t> {
    for (const std::size_t column : group.columns) {
      if (std::ranges::count(parts, names[column].part) > 0) return column;
    }
    return std::nullopt;
  };
  const auto real = find({Part::real});
  const auto imaginary = find({Part::imaginary});
  const auto whole = find({Part::whole});
  const auto magnitude = find({Part::decibels, Part::linear, Part::magnitude});
  const auto phase = find({Part::degrees, Part::radians, Part::phase});
  if (real && imaginary) return {parameter, *real, imaginary};
  if (magnitude && (phase || !whole)) return {parameter, *magnitude, phase, find({Part::linear}).has_value()};
  if (whole) return {parameter, *whole, phase};
  const char* missing = real ? "imaginary part, so no phase" : (imaginary ? "real part" : "magnitude");
  throw InputError(request.file, line, fmt::format("{} has no {}", parameter.name(), missing));
}

/// A column of times beside one of frequencies is a time stamp.
std::vector<std::size_t> axis_columns(std::span<const ColumnName> names) {
  std::vector<std::size_t> axes;
  for (const Domain domain : {Domain::frequency, Domain::time}) {
    for (std::size_t column = 0; column < names.size(); ++column) {
      if (names[column].role == ColumnName::Role::axis && names[column].domain == domain) axes.push_back(column);
    }
    if (!axes.empty()) break;
  }
  return axes;
}

}  // namespace

std::vector<std::size_t> ColumnPlan::used_columns() const {
  std::vector<std::size_t> used = axes;
  if (position) used.push_back(*position);
  for (const Source& source : sources) {
    used.push_back(source.first);
    if (source.second) used.push_back(*source.second);
  }
  std::ranges::sort(used);
  return used;
}

bool names_a_sweep(std::span<const ColumnName> names) {
  const auto foreign_half = [](const ColumnName& name) {
    return name.role == ColumnName::Role::foreign && (name.part == Part::imaginary || is_phase(name.part));
  };
  return !axis_columns(names).empty() && (std::ranges::count(names, ColumnName::Role::value, &ColumnName::role) > 0 ||
                                          std::ranges::any_of(names, foreign_half));
}

ColumnPlan plan_columns(std::vector<ColumnName> names, std::optional<Parameter> titled, const Request& request,
                        SweepFile& sweep) {
  ColumnPlan plan;
  pass_over_spare_losses(names);
  plan.axes = axis_columns(names);
  if (const auto found = std::ranges::find(names, ColumnName::Role::position, &ColumnName::role);
      found != names.end()) {
    plan.position = static_cast<std::size_t>(found - names.begin());
  }
  const std::vector<Group> groups = group_columns(names);
  if (groups.empty()) {
    const auto foreign = std::ranges::find(names, ColumnName::Role::foreign, &ColumnName::role);
    throw InputError(request.file, sweep.header_line,
                     fmt::format("traces such as {} are not S-parameters; to use one as such, name it with --columns",
                                 excerpt(foreign != names.end() ? foreign->text : "")));
  }
  for (const Group& group : groups) {
    std::optional<Parameter> parameter = group.parameter ? group.parameter : titled;
    if (!parameter) parameter = name_unnamed_trace(request, s21, sweep);
    sweep.held.push_back(*parameter);
    if (request.wants(*parameter)) {
      plan.sources.push_back(choose_columns(group, *parameter, names, request, sweep.header_line));
    }
  }
  plan.names = std::move(names);
  return plan;
}

}  // namespace cavistat::io

void cavistat::check_layout(const FileLayout& layout) {
  if (!layout.axis_unit.empty() && !io::axis_unit_named(lower_case(layout.axis_unit))) {
    throw UsageError("--axis-unit: " + io::excerpt(layout.axis_unit) + " is not a unit such as Hz, MHz, GHz, s or ns");
  }
  for (const std::string& column : layout.columns) {
    const std::string name = column.substr(column.find('=') + 1);
    const io::ColumnName::Role role = io::parse_column_name(name).role;
    if (name != "skip" && (role == io::ColumnName::Role::other || role == io::ColumnName::Role::foreign)) {
      throw UsageError("--columns: " + io::excerpt(name) +
                       " is not a name such as frequency_ghz, s21_re, s21_im, s21_db, s21_linear, s21_deg or skip");
    }
  }
}
