// The voltage that a source at one port of a cavity induces on a load at another.
#pragma once

#include "cavistat/analysis/ensemble/distribution.hpp"
#include "cavistat/analysis/impedance.hpp"
#include "cavistat/kernels/math/impedance.hpp"

namespace cavistat::ensemble {

/// The circuit as the normalised cavity sees it.
struct NormalisedCircuit {
  kernels::Terminations terminations;
  double volts_per_transfer;  ///< RMS
};

/// Throws UsageError for a circuit that is not passive or can carry no voltage.
NormalisedCircuit normalised_circuit(const VoltageCircuit& circuit);

void record_circuit(const VoltageCircuit& circuit, Table& table);

/// Gives `table` a row for each probability, with the voltage that is exceeded so often.
void tabulate_voltages(const Distribution& transfer, double volts_per_transfer, const std::vector<Doubt>& doubts,
                       Table& table);

}  // namespace cavistat::ensemble
