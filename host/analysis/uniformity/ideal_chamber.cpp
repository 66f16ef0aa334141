#include "cavistat/analysis/uniformity/ideal_chamber.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "cavistat/physics/field_statistics.hpp"

namespace cavistat::lab {
namespace {

constexpr double db_per_neper = 20 / std::numbers::ln10;

/// The variance of a sample's standard deviation, over its square.
double deviation_variance(double kurtosis, double fields) {
  return (kurtosis - (fields - 3) / (fields - 1)) / (4 * fields);
}

}  // namespace

double sigma_db_of(double spread) { return db_per_neper * std::log1p(spread); }

IdealChamber::IdealChamber(double positions) {
  // The trapezoidal rule in the Gumbel variable, whose weight is the same for any number of positions.
  constexpr double step = 0.25;
  const double mean = physics::maximum_to_mean_ratio(positions);
  std::array<double, 3> moments{};  // the second to the fourth, about the mean
  for (int i = -13; i <= 100; ++i) {
    const double surprise = std::exp(-step * i);
    const double offset = physics::maximum_to_mean_quantile(positions, std::exp(-surprise)) - mean;
    double term = step * surprise * std::exp(-surprise) * offset;
    for (double& moment : moments) moment += term *= offset;
  }
  spread_ = std::sqrt(moments[0]) / mean;
  skewness_ = moments[1] / std::pow(moments[0], 1.5);
  kurtosis_ = moments[2] / (moments[0] * moments[0]);
}

double IdealChamber::mean_spread(double fields) const {
  return spread_ * (1 - deviation_variance(kurtosis_, fields) / 2 + spread_ * (spread_ - skewness_ / 2) / fields);
}

double IdealChamber::relative_variance(double spread, double fields) const {
  return deviation_variance(kurtosis_, fields) + spread * (spread - skewness_) / fields;
}

double IdealChamber::mean_sigma_db(double fields) const {
  const double mean = mean_spread(fields);
  return sigma_db_of(mean) - db_per_neper / 2 * relative_variance(spread_, fields) * std::pow(mean / (1 + mean), 2);
}

double IdealChamber::sigma_p95_db(double fields) const {
  // The spread to the power 2/3 is close to normal (Wilson and Hilferty).
  constexpr double normal_p95 = 1.644854;
  const double variance = relative_variance(spread_, fields);
  return sigma_db_of(mean_spread(fields) * std::pow(1 - variance / 9 + normal_p95 * 2 / 3 * std::sqrt(variance), 1.5));
}

double IdealChamber::sigma_u_db(double sigma_db, double fields) const {
  const double spread = std::expm1(sigma_db / db_per_neper);
  return db_per_neper * spread / (1 + spread) * std::sqrt(relative_variance(spread, fields));
}

const IdealChamber& IdealChambers::with(double positions) {
  const double rounded = std::max(std::round(4 * positions) / 4, 1.0);
  return known_.try_emplace(rounded, rounded).first->second;
}

}  // namespace cavistat::lab
