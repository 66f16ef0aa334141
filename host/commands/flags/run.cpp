#include "cavistat/commands/flags/run.hpp"

#include "cavistat/core/text.hpp"

namespace cavistat::commands {

std::vector<Flag> run_flags() {
  return {
      {"--include", "PATTERN", "Read only the files whose names match, such as 'pos*.csv'"},
      {"--columns", "NAMES", "Name a file's columns or arrays: frequency_ghz,s21_db,s21_deg,skip or H=s21"},
      {"--axis-unit", "UNIT", "Hz, MHz, GHz, s, ns, ..., where a header gives none"},
      {"--magnitude-unit", "db|linear", "Where a header gives none"},
      {"--phase-unit", "deg|rad", "Where a header gives none"},
      {"--sweep", "START:STOP:STEP", "The frequencies of NumPy or MATLAB arrays that come without any"},
  };
}

ReadOptions read_options(const Arguments& arguments) {
  ReadOptions options;
  options.include = arguments.text("--include").value_or("");
  FileLayout& layout = options.layout;
  if (const std::optional<std::string> columns = arguments.text("--columns")) {
    for (const std::string_view name : split(*columns, ',')) layout.columns.emplace_back(name);
  }
  layout.axis_unit = arguments.text("--axis-unit").value_or("");
  if (arguments.has("--magnitude-unit")) {
    using enum FileLayout::MagnitudeUnit;
    layout.magnitude_unit = arguments.choice("--magnitude-unit", {"db", "linear"}) == "db" ? decibels : linear;
  }
  if (arguments.has("--phase-unit")) {
    using enum FileLayout::PhaseUnit;
    layout.phase_unit = arguments.choice("--phase-unit", {"deg", "rad"}) == "deg" ? degrees : radians;
  }
  layout.frequencies_hz = arguments.list("--sweep", Unit::hertz);
  check_layout(layout);
  return options;
}

std::vector<Parameter> parameter_list(const Arguments& arguments) {
  const auto parse = [](const std::string& text) {
    std::vector<Parameter> parameters;
    for (const std::string_view name : split(text, ',')) parameters.push_back(Parameter::parse(name));
    return parameters;
  };
  return arguments.parsed("--param", parse).value_or(std::vector<Parameter>());
}

}  // namespace cavistat::commands
