#include "cavistat/analysis/uniformity/loading.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/emission.hpp"
#include "cavistat/analysis/uniformity/probe_fields.hpp"

namespace cavistat::lab {

LoadedChamber::LoadedChamber(const Readings& readings, const UniformityLimit& limit, Table& table)
    : cvf_(chamber_transfer(readings), "avf", readings.name) {
  record_readings(readings, table);
  if (std::ranges::any_of(readings.field_v_m, &std::vector<double>::empty)) return;
  const double floor_v_m = apparent_floor_v_m(readings);
  ProbeFaults faults;
  for (const std::span<const Turn> turns : readings.by_frequency()) {
    const double frequency_hz = turns.front().frequency_hz;
    const ProbeFields fields = probe_fields(readings, turns, floor_v_m, faults);
    probed_.push_back({frequency_hz,
                       judged_sigma(summaries_by_axis(fields.locations), limit.at(frequency_hz).small_sample_factor).db,
                       static_cast<double>(fields.locations.size())});
  }
  faults.report(readings.name, table.warnings);
}

Loading LoadedChamber::at(double frequency_hz, const Estimate& empty_avf) const {
  constexpr double rounding_in_print = 1e-5;
  const Curve::Point point = cvf_.at(frequency_hz);
  Loading loading{{point.value, point.u}, {point.value / empty_avf.value}};
  loading.clf.u = loading.clf.value * std::hypot(loading.cvf.relative_u(), empty_avf.relative_u());
  const auto probed =
      std::ranges::lower_bound(probed_, frequency_hz * (1 - rounding_in_print), {}, &ProbedFrequency::frequency_hz);
  if (probed != probed_.end() && probed->frequency_hz <= frequency_hz * (1 + rounding_in_print)) {
    loading.sigma_db = probed->sigma_db;
    loading.locations = probed->locations;
  }
  return loading;
}

}  // namespace cavistat::lab
