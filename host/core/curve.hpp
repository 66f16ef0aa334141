// A quantity that one analysis hands to another, such as a decay time or a cross section: constant or against
// frequency.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cavistat/core/table.hpp"

namespace cavistat {

class Curve {
 public:
  struct Point {
    double frequency_hz = no_value;
    double value = no_value;
    double u = no_value;
    double bandwidth_hz = 0;
    std::string status = "ok";
  };

  /// The same at every frequency, and taken as exact.
  static Curve constant(double value);

  /// At least one point, in any order. Only a single one may have no frequency.
  explicit Curve(std::vector<Point> points);

  /// The column `name`_`unit` of a result, such as "tau" and "s". Its uncertainty, frequency, bandwidth and status come
  /// along where the table has them. A column `name`_status goes before the status of the row. Throws
  /// InputError, naming `source`, if it holds no such curve.
  static Curve from_table(const Table& table, std::string_view name, std::string_view unit, const std::string& source);

  /// In ascending frequency. A curve that does not depend on frequency has one point, with no frequency.
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  [[nodiscard]] bool depends_on_frequency() const;

  /// Linear between neighbouring points. Where only one of them has a value, that holds for a bandwidth beyond it.
  /// Elsewhere there is no value, and the status is "outside_range" or the neighbour's own.
  [[nodiscard]] Point at(double frequency_hz) const;

 private:
  std::vector<Point> points_;
};

}  // namespace cavistat
