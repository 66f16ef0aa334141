// Sets measured leakage Q beside its predicted distribution.
#pragma once

#include "cavistat/analysis/ensemble/columns.hpp"

namespace cavistat::ensemble {

/// Frequencies that span the band of `measured`, a table of measured_leakage().
std::vector<double> frequencies_across(const Table& measured);

/// Whether the runs show a leak at all: `swapped`, `no_leak` or `weak_leak`.
std::vector<Doubt> doubts_about_measurement(const Table& measured);

/// Adds the measured columns to `table` and its `histogram`, with the measurement's record. `predicted` has a
/// distribution for each frequency, which meets the measured points nearest to it, and perhaps a pooled one after them.
void add_measured(const Table& measured, const std::vector<double>& frequencies_hz,
                  const std::vector<Distribution>& predicted, Table& table, Table& histogram);

}  // namespace cavistat::ensemble
