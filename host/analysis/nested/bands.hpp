// The bands of `nested`, and each run's samples in them.
#pragma once

#include <span>

#include "cavistat/analysis/nested.hpp"

namespace cavistat::nesting {

struct FrequencyBand {
  double center_hz = 0;
  double width_hz = 0;  ///< 0: the nearest point alone
};

struct Points {
  std::size_t first = 0;
  std::size_t count = 0;

  [[nodiscard]] bool holds(const Points& other) const {
    return other.first >= first && other.first + other.count <= first + count;
  }
};

/// One parameter at every position, over consecutive points.
struct Slice {
  Band samples;
  std::span<const double> frequencies_hz;

  Slice(const Run& run, Parameter parameter, Points points)
      : samples(run.band(parameter, points.first, points.count)),
        frequencies_hz(std::span(run.header().axis).subspan(points.first, points.count)) {}

  /// Over the positions, at each point.
  [[nodiscard]] std::vector<std::complex<double>> mean_sweep() const;
};

/// Each has points in both runs. Throws InputError for a band outside either sweep, and notes what it picked.
std::vector<FrequencyBand> plan_bands(const RunHeader& outside, const RunHeader& inside, const NestedSettings& settings,
                                      std::vector<std::string>& notes);

Points points_in(const RunHeader& header, const FrequencyBand& band);

/// The points of a band and, if they are too few to show a noise floor or a stirrer's effect, some on either side.
Points surroundings(const RunHeader& header, const FrequencyBand& band);

}  // namespace cavistat::nesting
