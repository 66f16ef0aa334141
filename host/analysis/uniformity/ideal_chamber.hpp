// The sigma that chance alone gives, when each field is the largest of N independent Rayleigh samples.
#pragma once

#include <map>

namespace cavistat::lab {

/// 20 log10(1 + spread), where the spread is a standard deviation over a mean.
double sigma_db_of(double spread);

class IdealChamber {
 public:
  explicit IdealChamber(double positions);

  /// Of one largest field: its standard deviation over its mean.
  [[nodiscard]] double spread() const { return spread_; }

  /// Of sigma over `fields` fields: its expected value, and the value that 95 % of validations stay below.
  [[nodiscard]] double mean_sigma_db(double fields) const;
  [[nodiscard]] double sigma_p95_db(double fields) const;

  /// The standard uncertainty of a measured sigma, if the fields' distribution has the ideal shape.
  [[nodiscard]] double sigma_u_db(double sigma_db, double fields) const;

 private:
  [[nodiscard]] double mean_spread(double fields) const;
  [[nodiscard]] double relative_variance(double spread, double fields) const;

  double spread_ = 0;
  double skewness_ = 0;
  double kurtosis_ = 0;
};

/// Keeps one for each number of positions that is asked for.
class IdealChambers {
 public:
  const IdealChamber& with(double positions);

 private:
  std::map<double, IdealChamber> known_;
};

}  // namespace cavistat::lab
