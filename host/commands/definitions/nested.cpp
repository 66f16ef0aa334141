#include "cavistat/analysis/nested.hpp"

#include "cavistat/commands/flags/curve.hpp"
#include "cavistat/commands/flags/run.hpp"
#include "cavistat/commands/flags/size.hpp"

namespace cavistat::commands {
namespace {

/// A transmission, and the reflection of the port that receives it if that was measured.
ParameterChoice received_at(Parameter transmission) {
  return {{transmission, {transmission.to_port, transmission.to_port}}, ParameterChoice::Keep::those_present, true};
}

Table run_nested(const Arguments& arguments, Context& context) {
  NestedSettings settings;
  settings.outside_parameter = arguments.parsed("--param", Parameter::parse).value_or(s21);
  settings.inside_parameter = arguments.parsed("--inside-param", Parameter::parse).value_or(settings.outside_parameter);
  settings.centers_hz = arguments.list("--center", Unit::hertz);
  settings.bandwidth = arguments.parsed("--bandwidth", Bandwidth::parse);
  settings.each_frequency = arguments.has("--each-frequency");
  if (const auto pair = arguments.tuple("--efficiency", 2, Unit::ratio))
    settings.efficiency = {pair->front(), pair->back()};
  settings.assume_matched = arguments.has("--assume-matched");
  settings.noise_floor = arguments.positive("--noise-floor", Unit::ratio);
  settings.volume_m3 = volume_m3(arguments);
  settings.dimensions_m = dimensions_m(arguments);
  const std::optional<CurveArgument> tau = CurveArgument::read(arguments, "--tau", Unit::second);
  if (tau) settings.decay_time_s = tau->decay_time_s();
  if (arguments.has("--noise"))
    settings.noise =
        context.open_run("--noise", {{settings.inside_parameter}, ParameterChoice::Keep::all_required, true});
  const Run outside = context.open_run("--outside", received_at(settings.outside_parameter));
  const Run inside = context.open_run("--inside", received_at(settings.inside_parameter));
  Table table = nested(outside, inside, settings, context.engine());
  if (tau) tau->record("tau_s", table);
  return table;
}

}  // namespace

Command nested_command() {
  const std::vector<Flag> own = {
      {"--outside", "RUN", "The run received in the chamber", Flag::Kind::run, true},
      {"--inside", "RUN", "The run received in the enclosure", Flag::Kind::run, true},
      {"--center", "LIST", "Centre frequencies: 3GHz,4GHz or 1GHz:6GHz:100MHz (default: the whole sweep)"},
      {"--bandwidth", "WIDTH", "Average over bands of 100MHz or 2% (default: 5%)"},
      {"--each-frequency", "", "Give a row for each frequency, from the stirrer alone", Flag::Kind::toggle},
      {"--param", "Sij", "The transmission to the receiving antenna (default: S21)"},
      {"--inside-param", "Sij", "That of the inside run, if it differs"},
      {"--efficiency", "OUTSIDE,INSIDE", "Radiation efficiencies of the two receiving antennas (default: 1,1)"},
      {"--assume-matched", "", "Take a reflection that was not measured as zero", Flag::Kind::toggle},
      {"--noise", "RUN", "A run with a load in place of the inner antenna, for the noise floor", Flag::Kind::run},
      {"--noise-floor", "LEVEL", "The noise's mean |S21|, such as -110dB (default: found in the delay profile)"},
      {"--tau", "TIME|FILE", "The enclosure's decay time, or a result of decay (default: from its reflection)"},
  };
  return {"nested", "Measured shielding and transmission cross section of an enclosure in a chamber",
          "cavistat nested --outside chamber/ --inside box/ --dimensions 600x500x300mm -o box.csv",
          own + size_flags() + run_flags(), run_nested};
}

}  // namespace cavistat::commands
