#include "cavistat/commands/flags/circuit.hpp"

#include <algorithm>

#include "cavistat/commands/flags/antenna.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat::commands {
namespace {

/// "50", "1Mohm", "30-20j", "30-j20ohm", "1kohm+2kohmj", or "(30-20j)" as Python prints it.
std::complex<double> parse_impedance(std::string_view given) {
  std::string text(given);
  std::erase_if(text, [](char letter) { return letter == ' ' || letter == '(' || letter == ')'; });
  const std::size_t unit = text.find('j');
  if (unit == std::string::npos) return parse_quantity(text, Unit::ohm);
  // The reactance starts at the last sign before the j that is no exponent's.
  std::size_t start = unit;
  while (start > 0 && !((text[start] == '+' || text[start] == '-') && text[start - 1] != 'e' && text[start - 1] != 'E'))
    --start;
  text.erase(unit, 1);
  const std::string reactance = text.substr(text[start] == '+' ? start + 1 : start);
  return {start == 0 ? 0 : parse_quantity(text.substr(0, start), Unit::ohm), parse_quantity(reactance, Unit::ohm)};
}

std::array<std::complex<double>, 2> parse_antennas(const std::string& text) {
  const std::vector<std::string_view> parts = split(text, ',');
  if (parts.empty() || parts.size() > 2)
    throw UsageError("give one impedance for both antennas, or one for each of the two");
  return {parse_impedance(parts.front()), parse_impedance(parts.back())};
}

}  // namespace

std::vector<Flag> circuit_flags() {
  return {
      {"--power", "P", "The power available from a source at port 1; gives the voltage on a load at port 2"},
      {"--load", "Z", "That load, such as 50, 1Mohm or 30-20j (default: 50)"},
      {"--source", "Z", "The impedance of the source (default: 50)"},
      {"--antenna", "Z[,Z]", "The free-space impedance of both antennas, or of each (default: 50, or from --run)"},
      {"--statistics", "FILE", "With --power, also write the moments of the voltage, z and s", Flag::Kind::detail_file},
  };
}

std::optional<VoltageCircuit> voltage_circuit(const Arguments& arguments) {
  const std::optional<double> power_w = arguments.positive("--power", Unit::watt);
  if (!power_w) {
    for (const Flag& flag : circuit_flags()) {
      if (arguments.has(flag.name)) arguments.reject(flag.name, "it needs --power");
    }
    return std::nullopt;
  }
  VoltageCircuit circuit;
  circuit.power_w = *power_w;
  circuit.load_ohm = arguments.parsed("--load", parse_impedance).value_or(circuit.load_ohm);
  circuit.source_ohm = arguments.parsed("--source", parse_impedance).value_or(circuit.source_ohm);
  circuit.antenna_ohm = arguments.parsed("--antenna", parse_antennas).value_or(circuit.antenna_ohm);
  circuit.efficiency = antenna_values(arguments, "--efficiency", Unit::ratio).value_or(circuit.efficiency);
  return circuit;
}

}  // namespace cavistat::commands
