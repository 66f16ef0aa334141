#include "cavistat/analysis/chamber/position_model.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <vector>

#include "cavistat/physics/constants.hpp"

namespace cavistat::stirring {
namespace {

constexpr double decorrelated = 0.37;
constexpr double significant_sigmas = 3.5;  // a sweep has hundreds of stretches, and few should pass by chance
constexpr double negligible_correlation = 1e-3;

/// Means over all N pairs at each lag from 0 to N - 1, with the positions wrapping round.
struct Autocovariances {
  std::vector<std::complex<double>> field;
  std::vector<double> power;
  double squared_product = 0;  ///< over all lags

  Autocovariances(std::span<const kernels::PairSums> pairs, std::size_t points)
      : field(pairs.size() - 1), power(pairs.size() - 1) {
    const double samples = static_cast<double>(positions()) * static_cast<double>(points);
    for (std::size_t lag = 0; lag < positions(); ++lag) {
      const kernels::PairSums& direct = pairs[lag];
      const kernels::PairSums wrapped = lag == 0 ? kernels::PairSums{} : pairs[positions() - lag];
      field[lag] = {(direct.product_real + wrapped.product_real) / samples,
                    (direct.product_imaginary - wrapped.product_imaginary) / samples};
      power[lag] = (direct.power_product + wrapped.power_product) / samples;
      squared_product += (direct.squared_product + wrapped.squared_product) / (samples * samples);
    }
  }

  [[nodiscard]] std::size_t positions() const { return field.size(); }
  [[nodiscard]] double scatter() const { return field[0].real(); }
  /// Half the mean square difference between positions. Unlike the covariance, it does not depend on the mean.
  [[nodiscard]] double semivariance(std::size_t lag) const { return scatter() - field[lag].real(); }
};

/// The mean of `value(lag)` over the lags that lie at least `nearest` from 0, either way round.
template <class Value>
double far_mean(std::size_t positions, std::size_t nearest, const Value& value) {
  double sum = 0;
  for (std::size_t lag = nearest; lag + nearest <= positions; ++lag) sum += value(lag);
  return sum / static_cast<double>(positions + 1 - 2 * nearest);
}

double far_semivariance(const Autocovariances& sums, std::size_t nearest) {
  return far_mean(sums.positions(), nearest, [&](std::size_t lag) { return sums.semivariance(lag); });
}

/// Averaged over F independent frequencies, the product of two different harmonics has 1 / F of their powers' product.
double independent_frequencies(const Autocovariances& sums, std::size_t points) {
  double own_products = 0;
  for (const std::complex<double> covariance : sums.field) own_products += std::norm(covariance);
  own_products /= static_cast<double>(sums.positions());
  const double possible = sums.scatter() * sums.scatter() - own_products;
  if (sums.positions() < 3 || possible < 1e-4 * own_products) return 1;
  return 1 / std::clamp((sums.squared_product - own_products) / possible, 1 / static_cast<double>(points), 1.0);
}

double independent_positions(const Autocovariances& sums) {
  if (!(sums.power[0] > 0)) return no_value;
  std::size_t lag = 1;
  while (lag < sums.positions() / 2 && sums.power[lag] >= decorrelated * sums.power[0]) ++lag;
  return static_cast<double>(sums.positions()) / static_cast<double>(lag);
}

/// A correlation that decays exponentially round the turn: the slowest that a stirrer is likely to give.
struct ExponentialCorrelation {
  double pole = 0;
  std::size_t positions = 0;

  [[nodiscard]] double operator()(std::size_t lag) const {
    return (std::pow(pole, lag) + std::pow(pole, positions - lag)) / (1 + std::pow(pole, positions));
  }

  /// The one that is half-way from 0 to the far lags at the same lag as the data.
  static ExponentialCorrelation matching(const Autocovariances& sums, std::size_t nearest_far) {
    const double far = far_semivariance(sums, nearest_far);
    std::size_t lag = 1;
    while (lag < nearest_far / 2 && sums.semivariance(lag) < far / 2) ++lag;
    ExponentialCorrelation best{0, sums.positions()};
    for (int bit = 1; bit <= 14; ++bit) {
      const ExponentialCorrelation trial{best.pole + std::ldexp(1, -bit), best.positions};
      const double trial_far = 1 - far_mean(trial.positions, nearest_far, trial);
      if ((1 - trial(lag)) / trial_far >= sums.semivariance(lag) / far) best = trial;
    }
    return best;
  }
};

/// Takes the stirred power from the lags that lie `nearest_far` or more apart. From 1, that is the sample variance.
void estimate_power(PositionModel& model, const Autocovariances& sums, std::size_t nearest_far) {
  const std::size_t positions = sums.positions();
  const auto count = static_cast<double>(positions);
  const double power = far_semivariance(sums, nearest_far);
  model.power_to_scatter = power / sums.scatter();
  model.neighbour_correlation = 1 - sums.semivariance(1) / power;
  model.scatter_variance = model.power_variance = model.covariance = 0;

  std::vector<double> cosines(positions);
  for (std::size_t n = 0; n < positions; ++n) cosines[n] = std::cos(2 * physics::pi * static_cast<double>(n) / count);
  double correlation_variance = 0;
  for (std::size_t harmonic = 1; harmonic < positions; ++harmonic) {
    const auto cosine = [&](std::size_t lag) { return cosines[harmonic * lag % positions]; };
    double variance = 1 / (count * count);  // of the harmonic's power, which is that power squared
    double weight = model.power_to_scatter;
    if (nearest_far > 1) {
      double share = 0;
      for (std::size_t lag = 0; lag < positions; ++lag) share += sums.field[lag].real() * cosine(lag) / (count * power);
      variance = share * share / (1 + 1 / model.independent_frequencies);
      weight = 1 - far_mean(positions, nearest_far, cosine);
    }
    model.scatter_variance += variance;
    model.covariance += variance * weight;
    model.power_variance += variance * weight * weight;
    const double unlikeness = nearest_far > 1 ? 1 - model.neighbour_correlation : 1;
    correlation_variance += variance * std::pow(1 - cosine(1) - unlikeness * weight, 2);
  }
  model.neighbour_correlation_u = std::sqrt(correlation_variance / model.independent_frequencies);
}

PositionModel allowing_for_correlation(PositionModel model, const Autocovariances& sums) {
  const std::size_t positions = sums.positions();
  const std::size_t third_of_turn = std::max<std::size_t>(2, positions / 3);
  const auto correlation = ExponentialCorrelation::matching(sums, third_of_turn);
  std::size_t nearest_far = 2;
  while (nearest_far < third_of_turn && correlation(nearest_far) > negligible_correlation) ++nearest_far;

  model.correlated = true;
  estimate_power(model, sums, nearest_far);
  const double left_over = std::min(far_mean(positions, nearest_far, correlation), 0.9);
  model.power_shortfall = left_over / (1 - left_over);
  model.neighbour_correlation_u =
      std::hypot(model.neighbour_correlation_u, left_over * (1 - model.neighbour_correlation));
  const double power = model.power_to_scatter * sums.scatter();
  while (model.independent_step < positions / 2 &&
         1 - sums.semivariance(model.independent_step) / power > decorrelated) {
    ++model.independent_step;
  }
  return model;
}

}  // namespace

PositionModel model_positions(std::span<const kernels::PairSums> pairs, std::size_t points, bool assume_independent) {
  const Autocovariances sums(pairs, points);
  PositionModel model;
  if (!(sums.scatter() > 0)) return model;
  model.independent_frequencies = independent_frequencies(sums, points);
  model.coherent_unstirred_power = pairs.back().squared_product / (static_cast<double>(points) * pairs[0].product_real);
  estimate_power(model, sums, 1);
  if (sums.positions() < 4) {  // every pair is a pair of neighbours
    model.neighbour_correlation = model.neighbour_correlation_u = no_value;
    return model;
  }
  model.independent_positions = independent_positions(sums);
  if (model.neighbour_correlation < significant_sigmas * model.neighbour_correlation_u) return model;

  const PositionModel correlated = allowing_for_correlation(model, sums);
  if (!assume_independent) return correlated;
  model.neighbour_correlation = correlated.neighbour_correlation;
  model.neighbour_correlation_u = correlated.neighbour_correlation_u;
  return model;
}

PositionModel model_magnitudes(std::span<const kernels::PairSums> pairs, std::span<const double> position_powers,
                               std::span<const double> mean_powers, bool assume_independent) {
  const Autocovariances sums(pairs, mean_powers.size());
  PositionModel model;
  if (!(sums.power[0] > 0)) return model;
  const std::size_t positions = sums.positions();
  const auto count = static_cast<double>(positions);
  const auto points = static_cast<double>(mean_powers.size());
  if (positions >= 4) model.independent_positions = independent_positions(sums);

  // The correlation of power is that of the field squared.
  const std::size_t third_of_turn = std::max<std::size_t>(1, positions / 3);
  const auto semivariance = [&](std::size_t lag) { return sums.power[0] - sums.power[lag]; };
  const double far_variance = far_mean(positions, third_of_turn, semivariance);
  const auto correlation = [&](std::size_t lag) { return 1 - semivariance(lag) / far_variance; };
  model.correlated = !assume_independent && third_of_turn > 1 && correlation(1) > decorrelated * decorrelated;
  double independent = count;
  if (model.correlated) {
    double length = 1;
    for (std::size_t lag = 1; lag < third_of_turn && correlation(lag) > 0; ++lag) {
      length += 2 * correlation(lag);
      if (correlation(lag) > decorrelated * decorrelated) model.independent_step = lag + 1;
    }
    independent /= length;
    constexpr double least_independent = 5;
    if (independent < least_independent) model.power_shortfall = 1 / independent;
  }

  // From a mean square about the mean over positions to the variance of that mean.
  const double to_mean = (model.correlated ? far_variance / sums.power[0] : count / (count - 1)) / independent;
  const double point_variance = sums.power[0] * to_mean;
  const double squares = std::inner_product(mean_powers.begin(), mean_powers.end(), mean_powers.begin(), 0.0) / points;
  model.point_power_variance = point_variance / std::max(squares - point_variance, squares / 2);
  model.pooled_power_variance =
      std::inner_product(position_powers.begin(), position_powers.end(), position_powers.begin(), 0.0) / count *
      to_mean / std::pow(std::accumulate(mean_powers.begin(), mean_powers.end(), 0.0), 2);
  model.independent_frequencies = std::clamp(model.point_power_variance / model.pooled_power_variance, 1.0, points);
  return model;
}

}  // namespace cavistat::stirring
