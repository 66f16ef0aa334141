// What a standard, or a lab, asks of a chamber's field uniformity.
#pragma once

#include <string>
#include <vector>

namespace cavistat {

struct UniformityLimit {
  /// The limit is linear in frequency between rows, and holds beyond the first and the last. All else in a row holds
  /// from its frequency up to the next row's.
  struct Row {
    double frequency_hz = 0;
    double limit_db = 3;
    double locations = 8;  ///< the fewest that give a verdict
    double positions = 12;
    double exceptions = 0;           ///< frequencies in any octave that may exceed the limit,
    double excess_db = 0;            ///< and by how much
    double small_sample_factor = 1;  ///< multiplies a standard deviation of 20 values or fewer
  };

  std::string name;
  std::vector<Row> rows;  ///< in ascending frequency

  [[nodiscard]] Row at(double frequency_hz) const;
};

/// The first is the default. docs/uniformity.md says where each comes from.
std::vector<UniformityLimit> uniformity_presets();

}  // namespace cavistat
