#include "cavistat/core/uniformity_limit.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"

namespace cavistat {

UniformityLimit::Row UniformityLimit::at(double frequency_hz) const {
  if (rows.empty()) throw UsageError("a limit needs at least one row");
  const auto above = std::ranges::upper_bound(rows, frequency_hz, {}, &Row::frequency_hz);
  if (above == rows.begin()) return rows.front();
  Row row = *(above - 1);
  if (above != rows.end()) {
    const double share = (frequency_hz - row.frequency_hz) / (above->frequency_hz - row.frequency_hz);
    row.limit_db = std::lerp(row.limit_db, above->limit_db, share);
  }
  return row;
}

std::vector<UniformityLimit> uniformity_presets() {
  return {
      {"iec", {{100e6, 4}, {400e6, 3}}},
      {"ford", {{400e6, 3, 8, 12, 3, 1, 1.06}, {1e9, 3, 8, 6, 3, 1, 1.06}, {4e9, 3, 3, 6, 3, 1, 1.06}}},
  };
}

}  // namespace cavistat
