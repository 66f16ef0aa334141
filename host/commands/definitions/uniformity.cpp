#include "cavistat/analysis/uniformity.hpp"

#include <algorithm>

#include "cavistat/commands/flags/readings.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat::commands {
namespace {

/// A preset, a level such as 3.5dB, or a file, which is then added to `inputs`.
UniformityLimit limit_named(const std::string& text, std::vector<std::string>& inputs) {
  std::vector<std::string> names;
  for (const UniformityLimit& preset : uniformity_presets()) {
    if (preset.name == lower_case(text)) return preset;
    names.push_back(preset.name);
  }
  std::error_code ignored;
  if (std::filesystem::exists(text, ignored)) {
    inputs.push_back(text);
    return read_uniformity_limit(text);
  }
  if (text.find_first_of("0123456789") != 0)
    throw UsageError("'" + text + "' is no file, no level in dB, and none of " + join(names) +
                     did_you_mean(text, names));
  return {text, {{.limit_db = parse_quantity(text, Unit::decibel)}}};
}

Table run_uniformity(const Arguments& arguments, Context& context) {
  UniformitySettings settings;
  std::vector<std::string> limit_files;
  if (const auto limit =
          arguments.parsed("--limit", [&](const std::string& text) { return limit_named(text, limit_files); }))
    settings.limit = *limit;
  settings.start_hz = arguments.positive("--start-frequency", Unit::hertz);
  settings.target_v_m = arguments.positive("--target", Unit::volt_per_metre);
  settings.probe_floor_v_m = arguments.positive("--probe-floor", Unit::volt_per_metre);
  const Readings readings = open_readings(arguments, context, "READINGS", ReadingsOptions::Need::field);
  if (arguments.has("--loaded"))
    settings.loaded = open_readings(arguments, context, "--loaded", ReadingsOptions::Need::transfer);
  Table table = uniformity(readings, settings, context.engine());
  table.inputs.insert(table.inputs.end(), limit_files.begin(), limit_files.end());
  return table;
}

}  // namespace

Command uniformity_command() {
  const std::vector<Flag> own = {
      {"READINGS", "", "A table of a probe's readings in the empty chamber, or a folder of them", Flag::Kind::value,
       true},
      {"--loaded", "FILE", "Readings with the device or absorber inside, or a folder of them, for the loading factors"},
      {"--limit", "NAME|FILE", "iec (default), ford, a level such as 3.5dB, or your own table"},
      {"--start-frequency", "FREQUENCY", "Above ten times this, three locations suffice (default: as the limit says)"},
      {"--target", "FIELD", "Give the forward power for this field, such as 100V/m"},
      {"--probe-floor", "FIELD", "The least that the probe can read (default: a least value that recurs)"},
      {"--locations", "FILE", "Write each location's normalised fields to a file", Flag::Kind::detail_file},
  };
  return {"uniformity", "Chamber validation: field uniformity, loading and test power, from a probe's readings",
          "cavistat uniformity empty.csv --report validation.html\n"
          "cavistat uniformity empty.csv --loaded device.csv --target 100V/m -o validation.csv",
          own + readings_flags(), run_uniformity};
}

}  // namespace cavistat::commands
