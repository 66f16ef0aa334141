// Readings in the order of their files, and their sorting into turns.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "cavistat/core/readings.hpp"

namespace cavistat::io {

struct ReadingsLog {
  static constexpr std::array<const char*, 5> quantity_names{"Ex", "Ey", "Ez", "the forward power",
                                                             "the received power"};

  struct Source {
    std::string file;
    std::size_t end = 0;  ///< one past its last row
  };

  std::vector<double> frequency_hz;
  std::vector<std::uint32_t> location;
  std::vector<double> tuner;                                          ///< NaN where it was not logged
  std::array<std::vector<double>, quantity_names.size()> quantities;  ///< empty if no file has it
  std::vector<std::uint32_t> lines;
  std::vector<Source> sources;

  /// "file:line"
  [[nodiscard]] std::string place(std::size_t row) const;
};

/// Fills the turns and columns of `readings`, whose locations are set, in time proportional to the rows. Of a repeated
/// reading the last is kept. Repeats, gaps and empty cells are named in the warnings.
void sort_into_turns(ReadingsLog log, Readings& readings);

}  // namespace cavistat::io
