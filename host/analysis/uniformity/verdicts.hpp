// Judges each frequency of a validation against a limit.
#pragma once

#include <string_view>

#include "cavistat/analysis/uniformity/probe_fields.hpp"
#include "cavistat/core/uniformity_limit.hpp"

namespace cavistat::lab {

/// What is known of one frequency.
struct Validated {
  double frequency_hz = 0;
  UniformityLimit::Row limit;
  ProbeFields fields;
  std::array<Summary, 4> by_axis;
  JudgedSigma sigma;
  double fewest_positions = 0;
  double mean_positions = 0;
  std::string_view status;  ///< as far as the limit decides it

  [[nodiscard]] bool passes() const { return status == "ok" || status == "tolerated"; }
  [[nodiscard]] std::string_view verdict() const { return passes() ? "pass" : status == "fail" ? "fail" : "none"; }
};

/// Sets the status of each, which are in ascending frequency. One that is a little over the limit is "tolerated" if no
/// octave that holds it has more of them over the limit than that allows.
void judge_frequencies(std::span<Validated> frequencies);

/// The frequency from which all pass; no value if the highest does not.
double lowest_usable_hz(std::span<const Validated> frequencies);

}  // namespace cavistat::lab
