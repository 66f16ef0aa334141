#include "cavistat/analysis/uniformity/verdicts.hpp"

#include <algorithm>
#include <cmath>

namespace cavistat::lab {
namespace {

std::string_view own_status(const Validated& row) {
  if (static_cast<double>(row.fields.locations.size()) < row.limit.locations) return "too_few_locations";
  if (row.fewest_positions / row.fields.correlation.step < row.limit.positions) return "too_few_positions";
  if (row.fields.at_floor) return "probe_floor";
  if (row.fields.ambiguous) return "repeated_reading";
  if (row.sigma.db <= row.limit.limit_db) return "ok";
  return row.sigma.db <= row.limit.limit_db + row.limit.excess_db ? "tolerated" : "fail";
}

}  // namespace

void judge_frequencies(std::span<Validated> frequencies) {
  std::vector<Validated*> over;
  for (Validated& row : frequencies) {
    row.status = own_status(row);
    if (row.status == "tolerated" || row.status == "fail") over.push_back(&row);
  }
  std::size_t end = 0;
  std::size_t failed = 0;
  for (std::size_t first = 0; first < over.size(); ++first) {
    while (end < over.size() && over[end]->frequency_hz < 2 * over[first]->frequency_hz) ++end;
    if (static_cast<double>(end - first) <= over[first]->limit.exceptions) continue;
    for (failed = std::max(failed, first); failed < end; ++failed) over[failed]->status = "fail";
  }
}

double lowest_usable_hz(std::span<const Validated> frequencies) {
  double lowest_hz = no_value;
  for (auto row = frequencies.rbegin(); row != frequencies.rend() && row->passes(); ++row)
    lowest_hz = row->frequency_hz;
  return lowest_hz;
}

}  // namespace cavistat::lab
