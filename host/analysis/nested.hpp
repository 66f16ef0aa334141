// The measured shielding of an enclosure inside a reverberation chamber.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "cavistat/analysis/decay.hpp"
#include "cavistat/core/curve.hpp"

namespace cavistat {

struct NestedSettings {
  /// The transmissions to the antenna in the chamber and to the one in the enclosure. The reflection of each one's
  /// receiving port gives its mismatch.
  Parameter outside_parameter = s21;
  Parameter inside_parameter = s21;
  std::vector<double> centers_hz{};        ///< empty: all that the two sweeps share
  std::optional<Bandwidth> bandwidth{};    ///< unset: 5 %
  bool each_frequency = false;             ///< a row for each frequency, from the stirrer alone
  std::array<double, 2> efficiency{1, 1};  ///< of the receiving antennas, outside and inside
  bool assume_matched = false;             ///< a reflection that was not measured counts as zero

  /// The receiver's noise: a run of the inside parameter without the antenna, or its mean |S|^2. With neither, it is
  /// sought in the delay profiles.
  std::optional<Run> noise{};
  std::optional<double> noise_floor{};

  /// Of the enclosure. The transmission cross section needs the volume.
  std::optional<double> volume_m3{};
  std::optional<std::array<double, 3>> dimensions_m{};
  std::optional<Curve> decay_time_s{};  ///< unset: from `decay` of the inner antenna's reflection
};

/// One row a band; docs/nested.md lists the columns.
Table nested(const Run& outside, const Run& inside, const NestedSettings& settings, Engine& engine);

}  // namespace cavistat
