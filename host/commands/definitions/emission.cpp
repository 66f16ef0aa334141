#include "cavistat/analysis/emission.hpp"

#include "cavistat/commands/flags/readings.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/io/read_result.hpp"

namespace cavistat::commands {
namespace {

/// "1.7", "2.3dB" or "2.3dBi".
double parse_directivity(const std::string& text) {
  return parse_quantity(lower_case(text).ends_with("dbi") ? text.substr(0, text.size() - 1) : text, Unit::ratio);
}

Table run_emission(const Arguments& arguments, Context& context) {
  EmissionSettings settings;
  settings.efficiency = arguments.positive("--efficiency", Unit::ratio).value_or(settings.efficiency);
  settings.directivity = arguments.parsed("--directivity", parse_directivity).value_or(settings.directivity);
  settings.distance_m = arguments.positive("--distance", Unit::metre).value_or(settings.distance_m);
  settings.from_maximum = arguments.choice("--method", {"mean", "maximum"}) == "maximum";
  if (const auto positions = arguments.count("--positions", 1)) settings.positions = static_cast<double>(*positions);
  settings.noise_floor_w = arguments.positive("--noise-floor", Unit::watt);
  if (arguments.has("--noise"))
    settings.noise = open_readings(arguments, context, "--noise", ReadingsOptions::Need::received);

  const std::string name = *arguments.text("--validation");
  Table validation;
  if (is_validation_result(name)) {
    validation = read_result(name);
    validation.inputs = {name};
    validation.notes = validation.warnings = {};
  } else {
    validation = chamber_transfer(open_readings(arguments, context, "--validation", ReadingsOptions::Need::transfer));
    validation.notes.push_back(name + " gives the chamber's gain; its uniformity is not checked");
  }
  Table table = emission(open_readings(arguments, context, "READINGS", ReadingsOptions::Need::received), validation,
                         name, settings, context.engine());
  for (const auto list : {&Table::inputs, &Table::notes, &Table::warnings})
    (table.*list).insert((table.*list).end(), (validation.*list).begin(), (validation.*list).end());
  if (!arguments.has("--efficiency"))
    table.notes.emplace_back("took an efficiency of 0.75, as of a log-periodic antenna; a horn has 0.9");
  return table;
}

}  // namespace

Command emission_command() {
  const std::vector<Flag> own = {
      {"READINGS", "", "A table of the power received from the device, or a folder of them", Flag::Kind::value, true},
      {"--validation", "READINGS|FILE", "A result of uniformity, or readings of forward and received power",
       Flag::Kind::value, true},
      {"--efficiency", "SHARE", "Of the antenna that transmitted in the validation (default: 0.75)"},
      {"--directivity", "D", "Of the device, such as 1.7 (default) or 5dBi"},
      {"--distance", "LENGTH", "At which to give the equivalent field in free space (default: 3m)"},
      {"--method", "mean|maximum", "Use a turn's mean received power (default) or its largest"},
      {"--positions", "N", "Each reading is already the mean, or the largest, of N independent positions"},
      {"--noise", "FILE", "Readings with the device switched off"},
      {"--noise-floor", "POWER", "The receiver's mean noise, such as -100dBm"},
  };
  return {"emission", "Total radiated power of a device, and the equivalent field at a distance",
          "cavistat uniformity empty.csv --loaded device-off.csv -o validation.csv\n"
          "cavistat emission device-on.csv --validation validation.csv --efficiency 0.9 --distance 10m",
          own + readings_flags(), run_emission};
}

}  // namespace cavistat::commands
