// Lays the bands of `decay` on a sweep's points.
#pragma once

#include <vector>

#include "cavistat/analysis/decay.hpp"
#include "cavistat/analysis/decay/segments.hpp"

namespace cavistat::decay_analysis {

/// The points that one centre's window covers.
struct DecayBand {
  double center_hz = 0;
  std::size_t first = 0;
  int points = 0;
  double step = 0;  ///< in Hz; of a time-domain run, in s
};

/// In the order of the centres. Whatever it picks, it notes in `table`. Throws InputError for an uneven sweep, or a
/// band that the sweep does not hold.
std::vector<DecayBand> plan_bands(const RunHeader& header, const DecaySettings& settings, Table& table);

/// `band` made `bandwidth_hz` wide, as far as its segment allows, and at most half as wide as its centre is high. It
/// never becomes narrower.
DecayBand widened(const std::vector<Segment>& segments, const DecayBand& band, double bandwidth_hz);

/// Whether the band starts or stops within a few per cent of an end of its segment.
bool reaches_an_end(const std::vector<Segment>& segments, const DecayBand& band);

/// The automatic centres over the frequencies that both sweeps cover.
std::vector<double> common_centers_hz(const RunHeader& first, const RunHeader& second, const DecaySettings& settings);

}  // namespace cavistat::decay_analysis
