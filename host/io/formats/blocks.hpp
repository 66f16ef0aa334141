// Makes one file's sweeps of its blocks, packages, tables or sheets.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cavistat/io/formats/sweep_file.hpp"

namespace cavistat::io {

class Blocks {
 public:
  /// If `may_be_position`, a block with the parameters of an earlier one holds further positions of them.
  void add(SweepFile block, bool may_be_position, const std::string& file);

  [[nodiscard]] bool empty() const { return blocks_.empty(); }

  /// The blocks must share their axis as far as they hold wanted traces.
  SweepFile merged(const std::string& file) &&;

 private:
  std::vector<SweepFile> blocks_;
  bool has_positions_ = false;
};

}  // namespace cavistat::io
