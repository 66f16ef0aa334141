// Runs made of the oracle's echoes, and what many independent bands of one say of a decay fit.
#pragma once

#include <map>
#include <string>

#include "cavistat/analysis/decay.hpp"
#include "tests/oracles/echoes.hpp"

namespace cavistat::test {

inline constexpr double echo_start_hz = 1e9;
inline constexpr double echo_step_hz = 50e3;
inline constexpr double echo_period_s = 1 / echo_step_hz;

RunHeader sweep_header(std::size_t positions, std::size_t points, Parameter parameter = s21);
Run echo_run(const oracle::Echoes& echoes);

/// `settings` with as many bands of `points` as fit side by side in the run.
DecaySettings with_adjacent_bands(const Run& run, int points, DecaySettings settings = {});

struct Trials {
  double bias = 0;         ///< relative, over the rows that have a value
  double scatter = 0;      ///< relative
  double uncertainty = 0;  ///< relative, as a root mean square
  double coverage = 0;     ///< of tau +- 1.96 u
  double curved = 0;       ///< the share of all rows whose model is
  std::map<std::string, double> share_of_status;
};

Trials summarise(const Table& table, double decay_time_s);

}  // namespace cavistat::test
