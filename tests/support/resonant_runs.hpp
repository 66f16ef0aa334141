// Runs made of sweeps whose resonances are known.
#pragma once

#include <string>
#include <vector>

#include "cavistat/core/run.hpp"
#include "tests/oracles/resonant_sweep.hpp"

namespace cavistat::test {

inline Run run_of(const std::vector<oracle::ResonantSweep>& sweeps, Parameter parameter = s11, bool has_phase = true) {
  RunHeader header;
  header.name = "cavity";
  header.axis = sweeps[0].frequencies_hz;
  header.parameters = {parameter};
  header.has_phase = has_phase;
  std::vector<std::vector<std::complex<float>>> samples(1);
  for (const oracle::ResonantSweep& sweep : sweeps) {
    header.positions.push_back(std::to_string(header.positions.size()));
    for (const auto sample : sweep.as_floats()) samples[0].push_back(has_phase ? sample : std::abs(sample));
  }
  return {header, samples};
}

}  // namespace cavistat::test
