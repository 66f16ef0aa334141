#include "cavistat/commands/flags/antenna.hpp"

#include "cavistat/commands/flags/size.hpp"

namespace cavistat::commands {

std::optional<std::array<double, 2>> antenna_values(const Arguments& arguments, const std::string& flag, Unit unit) {
  return arguments.parsed(flag, [unit](const std::string& text) {
    const std::vector<double> values = parse_tuple(text, ',', unit);
    if (values.size() > 2) throw UsageError("give one value for both antennas, or one for each of the two");
    return std::array{values.front(), values.back()};
  });
}

std::vector<Flag> antenna_flags() {
  return {
      {"--param", "Sij", "A transmission for the two-port Q, a reflection for the one-port Q (default: S21, else S11)"},
      {"--efficiency", "E[,E]", "Radiation efficiency of both antennas, or of each, for Q (default: 1)"},
      {"--assume-matched", "", "Take a reflection that was not measured as zero", Flag::Kind::toggle},
  };
}

ChamberSetup chamber_setup(const Arguments& arguments) {
  ChamberSetup setup;
  setup.volume_m3 = required_volume_m3(arguments);
  setup.dimensions_m = dimensions_m(arguments);
  setup.parameter = arguments.parsed("--param", Parameter::parse);
  setup.efficiency = antenna_values(arguments, "--efficiency", Unit::ratio).value_or(setup.efficiency);
  setup.assume_matched = arguments.has("--assume-matched");
  return setup;
}

ParameterChoice chamber_parameters(const ChamberSetup& setup) {
  return {setup.useful_parameters(), ParameterChoice::Keep::those_present, true};
}

}  // namespace cavistat::commands
