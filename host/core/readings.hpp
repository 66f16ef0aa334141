// What a test lab logs in a stirred chamber: a probe's field and the antennas' powers, at each tuner position.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace cavistat {

/// The readings at one frequency and location, over the tuner's turn.
struct Turn {
  double frequency_hz = 0;
  std::size_t location = 0;
  std::size_t first = 0;  ///< in each column of Readings, in the order of the tuner's positions
  std::size_t count = 0;
  bool ambiguous = false;  ///< a position was logged twice, with different values

  [[nodiscard]] std::span<const double> of(const std::vector<double>& column) const {
    return column.empty() ? std::span<const double>() : std::span(column).subspan(first, count);
  }
};

struct Readings {
  std::string name;  ///< as the user named them
  std::vector<std::string> locations;
  std::vector<Turn> turns;  ///< by frequency, and then by location

  /// A column that was not logged is empty, and a single missing value is NaN.
  std::array<std::vector<double>, 3> field_v_m;
  std::vector<double> forward_w;
  std::vector<double> received_w;

  std::vector<std::string> inputs;  ///< the files read
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  /// The turns of each frequency.
  [[nodiscard]] std::vector<std::span<const Turn>> by_frequency() const;
};

}  // namespace cavistat
