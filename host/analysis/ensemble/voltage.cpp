#include "cavistat/analysis/ensemble/voltage.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "cavistat/analysis/ensemble/doubts.hpp"
#include "cavistat/analysis/row_columns.hpp"
#include "cavistat/core/error.hpp"

namespace cavistat::ensemble {
namespace {

struct Exceedance {
  double probability;
  Estimate voltage_v;
  std::int64_t samples_above;
  std::string status;
};

void check_circuit(const VoltageCircuit& circuit) {
  if (!(circuit.power_w > 0 && std::isfinite(circuit.power_w))) throw UsageError("--power must be positive");
  if (!(circuit.source_ohm.real() > 0)) throw UsageError("--source must have a positive resistance");
  if (!(circuit.load_ohm.real() >= 0)) throw UsageError("--load must not have a negative resistance");
  if (circuit.load_ohm == 0.0) throw UsageError("--load is a short circuit, which has no voltage");
  for (const int port : {0, 1}) {
    if (!(circuit.antenna_ohm.at(port).real() > 0)) throw UsageError("--antenna must have a positive resistance");
  }
  check_efficiencies(circuit.efficiency);
}

}  // namespace

NormalisedCircuit normalised_circuit(const VoltageCircuit& circuit) {
  check_circuit(circuit);
  // An antenna is its radiation resistance times z, in series with its reactance and its loss.
  double volts = std::sqrt(4 * circuit.source_ohm.real() * circuit.power_w) * 2 * std::abs(circuit.load_ohm);
  const auto reflection = [&](int port, std::complex<double> termination_ohm) {
    const double radiating_ohm = circuit.efficiency.at(port) * circuit.antenna_ohm.at(port).real();
    const std::complex<double> loop_ohm = termination_ohm + circuit.antenna_ohm.at(port);
    volts *= std::sqrt(radiating_ohm) / std::abs(loop_ohm);
    const std::complex<double> value = 1.0 - 2 * radiating_ohm / loop_ohm;
    return kernels::ComplexFloat{static_cast<float>(value.real()), static_cast<float>(value.imag())};
  };
  const kernels::Terminations ends{reflection(0, circuit.source_ohm), reflection(1, circuit.load_ohm)};
  return {ends, volts};
}

void record_circuit(const VoltageCircuit& circuit, Table& table) {
  const auto parts = [](std::complex<double> value) { return std::vector{value.real(), value.imag()}; };
  table.set("power_w", circuit.power_w);
  table.set("source_ohm", parts(circuit.source_ohm));
  table.set("load_ohm", parts(circuit.load_ohm));
  table.set("antenna1_ohm", parts(circuit.antenna_ohm[0]));
  table.set("antenna2_ohm", parts(circuit.antenna_ohm[1]));
  table.set("efficiency", std::vector(circuit.efficiency.begin(), circuit.efficiency.end()));
}

void tabulate_voltages(const Distribution& transfer, double volts_per_transfer, const std::vector<Doubt>& doubts,
                       Table& table) {
  constexpr double least_samples_above = 9.5;
  constexpr double last_fixed_probability = 1e-6;
  const auto samples = static_cast<double>(transfer.cumulative().total());
  StatusLog log(table);
  std::vector<Exceedance> rows;
  for (const double probability : {0.99, 0.9, 0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10}) {
    const bool reached = std::min(probability, 1 - probability) * samples >= least_samples_above;
    if (!reached && probability < last_fixed_probability) break;
    std::vector<Doubt> own = doubts;
    if (!reached) {
      own.push_back(
          {"few_samples",
           fmt::format("the samples are too few for a probability of {:g}; 1e-6 needs --samples 10M", probability)});
    }
    Estimate level = transfer.quantile(1 - probability);
    if (std::isnan(level.uncertainty)) level = {};
    rows.push_back({probability,
                    {volts_per_transfer * level.value, volts_per_transfer * level.uncertainty},
                    std::llround(probability * samples),
                    log.status(own)});
  }
  table.add("exceedance", "", column_of(rows, &Exceedance::probability));
  table.add("voltage_v", "V", column_of(rows, [](const Exceedance& row) { return row.voltage_v.value; }));
  table.add("voltage_u_v", "V", column_of(rows, [](const Exceedance& row) { return row.voltage_v.uncertainty; }));
  table.add("voltage_peak_v", "V",
            column_of(rows, [](const Exceedance& row) { return std::numbers::sqrt2 * row.voltage_v.value; }));
  table.add("samples_above", "", column_of(rows, &Exceedance::samples_above));
  table.add("status", "", column_of(rows, &Exceedance::status));
  table.notes.emplace_back("voltage_v is the RMS voltage on the load that is exceeded with the probability in its row");
}

}  // namespace cavistat::ensemble
