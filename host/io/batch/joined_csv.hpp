// One CSV table from many, whose columns need not be the same: a one-port run has no column for a transmission.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cavistat::io {

/// Each table is CSV as cavistat writes it, or empty. Announce them all before asking for any rows.
class JoinedCsv {
 public:
  /// Takes in its columns. A new one goes after the one that it follows there.
  void announce(std::string_view table);

  [[nodiscard]] std::string header() const;
  /// With an empty cell in each column that the table lacks.
  [[nodiscard]] std::string rows_of(std::string_view table) const;

 private:
  std::vector<std::string> names_ = {"run"};
};

/// Without the header.
std::int64_t count_csv_rows(std::string_view table);

}  // namespace cavistat::io
