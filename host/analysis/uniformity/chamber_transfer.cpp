// A chamber's AVF and insertion loss, from readings without a probe.
#include <algorithm>
#include <cmath>

#include "cavistat/analysis/emission.hpp"
#include "cavistat/analysis/row_writer.hpp"
#include "cavistat/analysis/uniformity/turns.hpp"

namespace cavistat {

Table chamber_transfer(const Readings& readings) {
  constexpr double fewest_positions = 6;
  Table table("chamber_transfer");
  lab::record_readings(readings, table);
  const std::vector<std::span<const Turn>> frequencies = readings.by_frequency();
  const std::vector<lab::TunerCorrelation> correlations = lab::received_correlations(readings, frequencies);
  for (std::size_t i = 0; i < frequencies.size(); ++i) {
    const std::span<const Turn> turns = frequencies[i];
    const lab::Transfer transfer = lab::transfer_of(readings, turns, correlations[i]);
    RowWriter out(table);
    out.put("frequency_hz", "Hz", turns.front().frequency_hz);
    out.put("avf", "", transfer.mean.value).put("avf_u", "", transfer.mean.u);
    out.put("insertion_loss", "", transfer.largest.value).put("insertion_loss_u", "", transfer.largest.u);
    out.put("mean_positions", "", transfer.positions);
    const double independent = transfer.positions * static_cast<double>(turns.size()) / correlations[i].step;
    out.text("status", !(independent >= fewest_positions)             ? "too_few_positions"
                       : std::ranges::any_of(turns, &Turn::ambiguous) ? "repeated_reading"
                                                                      : "ok");
  }
  return table;
}

}  // namespace cavistat
