// What one band cannot tell alone, the bands beside it often can: whether there is a floor, and whether profiles bend.
#pragma once

#include "cavistat/analysis/decay/rows.hpp"

namespace cavistat::decay_analysis {

/// The rows that kept one exponential for want of evidence, although the profiles round them are curved.
std::vector<std::size_t> rows_among_curved(const std::vector<Row>& rows);

/// Judges each row again. The uncertainty that allows for a floor under a wrapped tail, or for a slight bend, falls as
/// far as the neighbours rule those out.
void judge_among_neighbours(std::vector<Row>& rows);

}  // namespace cavistat::decay_analysis
