// The oracle's probe readings, in memory and as a lab's table.
#pragma once

#include <string>
#include <vector>

#include "cavistat/core/readings.hpp"
#include "tests/oracles/probe_chamber.hpp"

namespace cavistat::test {

/// Locations are named from "1".
Readings readings_of(const std::vector<oracle::ProbeReading>& rows);
std::string readings_csv(const std::vector<oracle::ProbeReading>& rows);

}  // namespace cavistat::test
