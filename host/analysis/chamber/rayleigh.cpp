#include "cavistat/analysis/chamber/rayleigh.hpp"

#include <algorithm>
#include <cmath>

namespace cavistat::stirring {
namespace {

/// The probability of at least `count` events in `trials`, where neither need be whole: the incomplete beta function
/// I(count, trials - count + 1) at `chance`, by its series of positive terms. Boost's is slow to compile.
double binomial_tail(double count, double trials, double chance) {
  double log_term = std::lgamma(trials + 1) - std::lgamma(count + 1) - std::lgamma(trials - count + 1) +
                    count * std::log(chance) + (trials - count + 1) * std::log1p(-chance);
  double sum = 0;
  for (int step = 1;; ++step) {
    const double term = std::exp(log_term);
    const double ratio = chance * (trials + step) / (count + step);
    sum += term;
    if (!(ratio >= 1 || term > 1e-17 * sum)) return std::min(sum, 1.0);
    log_term += std::log(ratio);
  }
}

}  // namespace

double rayleigh_probability(double anderson_darling, std::size_t samples) {
  if (samples < least_rayleigh_samples || !(anderson_darling > 0)) return no_value;
  // The fitted tails of Applied Statistics algorithm AS 248. The last of them turns upward past 10.
  const double z = std::min(anderson_darling * (1 + 0.6 / static_cast<double>(samples)), 10.0);
  if (z < 0.26) return 1 - std::exp(-12.2204 + z * (67.459 - 110.3 * z));
  if (z < 0.51) return 1 - std::exp(-6.1327 + z * (20.218 - 18.663 * z));
  if (z < 0.95) return std::exp(0.9209 + z * (-3.353 + 0.3 * z));
  return std::exp(0.731 + z * (-3.009 + 0.15 * z));
}

RayleighVerdict rayleigh_verdict(std::span<const double> probabilities, double independent_frequencies) {
  constexpr double level = 0.05;
  const auto tested = std::ranges::count_if(probabilities, [](double each) { return !std::isnan(each); });
  if (tested == 0) return {};
  const auto rejected = std::ranges::count_if(probabilities, [](double each) { return each < level; });
  const double share = static_cast<double>(rejected) / static_cast<double>(tested);
  if (probabilities.size() == 1) return {probabilities.front(), share};
  if (rejected == 0) return {1, 0};
  return {binomial_tail(share * independent_frequencies, independent_frequencies, level), share};
}

}  // namespace cavistat::stirring
