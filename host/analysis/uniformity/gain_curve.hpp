// A chamber's gain between the frequencies at which it was measured.
#pragma once

#include "cavistat/core/curve.hpp"

namespace cavistat::lab {

/// Such gains follow powers of the frequency, so this is a straight line between points on logarithmic axes.
class GainCurve {
 public:
  /// Points without a positive value are gaps.
  explicit GainCurve(std::vector<Curve::Point> points);
  /// A column of a result, with its uncertainty and status. Throws InputError, naming `source`, if it has no value.
  GainCurve(const Table& table, const std::string& column, const std::string& source);

  /// Beyond the first and the last point, and beside a gap, there is no value.
  [[nodiscard]] Curve::Point at(double frequency_hz) const;

 private:
  Curve logarithms_;
};

}  // namespace cavistat::lab
