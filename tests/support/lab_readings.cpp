#include "tests/support/lab_readings.hpp"

#include <fmt/core.h>

namespace cavistat::test {

Readings readings_of(const std::vector<oracle::ProbeReading>& rows) {
  Readings readings;
  readings.name = "readings";
  for (const oracle::ProbeReading& row : rows) {
    const auto location = static_cast<std::size_t>(row.location);
    if (location == readings.locations.size()) readings.locations.push_back(std::to_string(location + 1));
    if (row.position == 0) readings.turns.push_back({row.frequency_hz, location, readings.forward_w.size()});
    ++readings.turns.back().count;
    for (std::size_t axis = 0; axis < 3; ++axis) readings.field_v_m[axis].push_back(row.field_v_m[axis]);
    readings.forward_w.push_back(row.forward_w);
    readings.received_w.push_back(row.received_w);
  }
  return readings;
}

std::string readings_csv(const std::vector<oracle::ProbeReading>& rows) {
  std::string text = "frequency_hz,location,tuner_deg,ex_v_m,ey_v_m,ez_v_m,p_forward_w,p_received_w\n";
  for (const oracle::ProbeReading& row : rows) {
    text += fmt::format("{},{},{},{},{},{},{},{}\n", row.frequency_hz, row.location + 1, 5 * row.position,
                        row.field_v_m[0], row.field_v_m[1], row.field_v_m[2], row.forward_w, row.received_w);
  }
  return text;
}

}  // namespace cavistat::test
