// The source, the load and the antennas between which `impedance` finds an induced voltage.
#pragma once

#include "cavistat/analysis/impedance.hpp"
#include "cavistat/commands/command.hpp"

namespace cavistat::commands {

std::vector<Flag> circuit_flags();

/// Nothing without --power.
std::optional<VoltageCircuit> voltage_circuit(const Arguments& arguments);

}  // namespace cavistat::commands
