// The normalised fields at one frequency, their spread, and what makes it large.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "cavistat/analysis/uniformity/turns.hpp"
#include "cavistat/core/examples.hpp"

namespace cavistat::lab {

inline constexpr std::array<const char*, 4> axis_names{"x", "y", "z", "all"};

struct LocationFields {
  std::size_t location = 0;
  std::array<double, 3> normalised{};  ///< each axis's largest field over the root of the mean forward power
  double positions = 0;                ///< the fewest of any axis
};

struct ProbeFields {
  std::vector<LocationFields> locations;  ///< those with all three axes and a forward power
  TunerCorrelation correlation;
  bool at_floor = false;   ///< an axis never leaves the probe's floor
  bool ambiguous = false;  ///< see Turn
};

/// The faults of a probe's readings, gathered over all frequencies.
struct ProbeFaults {
  Examples stuck;
  Examples floored;
  Examples unusable;

  void report(const std::string& name, std::vector<std::string>& warnings) const;
};

/// The value at which a probe's readings are cut off: their least, if it recurs as no noise would. Otherwise 0.
double apparent_floor_v_m(const Readings& readings);

ProbeFields probe_fields(const Readings& readings, std::span<const Turn> turns, double floor_v_m, ProbeFaults& faults);

/// The fields of each axis, and of all together. One axis may be left out.
std::array<Summary, 4> summaries_by_axis(std::span<const LocationFields> locations,
                                         std::optional<std::size_t> without_axis = {});

struct JudgedSigma {
  double db = no_value;
  std::size_t axis = 3;
};

/// The largest of the four sigmas, which is what a limit applies to.
JudgedSigma judged_sigma(const std::array<Summary, 4>& summaries, double small_sample_factor);

/// For a sigma above its limit: "location 3", "location 3 axis y" or "axis z" if the others alone would pass, and
/// otherwise "no single location or axis".
std::string cause_of_excess(const Readings& readings, std::span<const LocationFields> locations, double limit_db,
                            double small_sample_factor);

/// The one without which the judged sigma is least; null if there are fewer than three.
const LocationFields* worst_location(std::span<const LocationFields> locations, double small_sample_factor);

}  // namespace cavistat::lab
