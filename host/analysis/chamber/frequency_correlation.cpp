#include "cavistat/analysis/chamber/frequency_correlation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace cavistat::stirring {
namespace {

using kernels::LagSamples;
using kernels::LagSums;

/// The squared correlation at each lag.
using Coherences = std::vector<double>;

/// Over all positions, and with each block of neighbouring positions left out in turn.
class LagJackknife {
 public:
  LagJackknife(std::span<const LagSums> sums, std::size_t lags, LagSamples samples) {
    constexpr std::size_t most_blocks = 32;
    constexpr std::size_t least_positions = 4;  // the deviations of fewer mostly mirror each other
    const std::size_t positions = sums.size() / lags;
    const std::size_t blocks = std::min(positions, most_blocks);
    std::vector<std::vector<LagSums>> of_block(blocks, std::vector<LagSums>(lags));
    std::vector<LagSums> total(lags);
    for (std::size_t position = 0; position < positions; ++position) {
      add(of_block[position * blocks / positions], sums.subspan(position * lags), 1);
      add(total, sums.subspan(position * lags), 1);
    }
    whole_ = coherences(total, samples);
    for (std::size_t block = 0; block < blocks && positions >= least_positions; ++block) {
      std::vector<LagSums> rest = total;
      add(rest, of_block[block], -1);
      partial_.push_back(coherences(rest, samples));
    }
  }

  [[nodiscard]] const Coherences& whole() const { return whole_; }

  template <class Figure>
  [[nodiscard]] Estimate estimate(const Figure& figure) const {
    if (partial_.empty()) return {figure(whole_), no_value};
    std::vector<double> values(partial_.size());
    std::ranges::transform(partial_, values.begin(), figure);
    const auto count = static_cast<double>(values.size());
    const double mean = std::reduce(values.begin(), values.end()) / count;
    double squares = 0;
    for (const double value : values) squares += (value - mean) * (value - mean);
    // Removing the mean over positions has cost one degree of freedom, so the usual (n - 1) / n is left out.
    return {figure(whole_), std::sqrt(squares)};
  }

 private:
  static void add(std::vector<LagSums>& sums, std::span<const LagSums> more, double sign) {
    for (std::size_t lag = 0; lag < sums.size(); ++lag) {
      sums[lag].product_real += sign * more[lag].product_real;
      sums[lag].product_imaginary += sign * more[lag].product_imaginary;
      sums[lag].square += sign * more[lag].square;
    }
  }

  static Coherences coherences(const std::vector<LagSums>& sums, LagSamples samples) {
    constexpr double least = 1e-12;
    Coherences result;
    for (const auto& [real, imaginary, square] : sums) {
      const double coherence =
          samples == LagSamples::field ? (real * real + imaginary * imaginary) / (square * square) : real / square;
      result.push_back(std::clamp(coherence, least, 1 - least));
    }
    return result;
  }

  Coherences whole_;
  std::vector<Coherences> partial_;
};

/// The reciprocal of the coherence is a + b lag^2 at short lags, so lags 1 and 2 give its limit at zero.
double coherence_at_zero(const Coherences& coherences) {
  return 3 / std::max(4 / coherences[0] - 1 / coherences[1], 1.0);
}

/// The lag, between two that were summed, at which the coherence is a quarter of `at_zero`. For an exponential decay
/// at_zero / coherence - 1 is a power of the lag, so the interpolation is exact.
double half_width_lag(const Coherences& coherences, double at_zero, std::size_t beyond) {
  const auto level = [&](std::size_t index) { return std::log(std::max(at_zero / coherences[index] - 1, 1e-6)); };
  const double share = (std::log(3) - level(beyond - 1)) / std::max(level(beyond) - level(beyond - 1), 1e-6);
  const auto shorter = static_cast<double>(kernels::frequency_lag(beyond - 1));
  return shorter *
         std::pow(static_cast<double>(kernels::frequency_lag(beyond)) / shorter, std::clamp(share, -1.0, 2.0));
}

bool nearly_even(std::span<const double> frequencies_hz, double step_hz) {
  constexpr double most_departure = 0.2;
  return std::ranges::adjacent_find(frequencies_hz, [&](double low, double high) {
           return std::abs((high - low) / step_hz - 1) > most_departure;
         }) == frequencies_hz.end();
}

}  // namespace

bool FrequencyCorrelation::shows_noise(double expected_of_neighbours) const {
  constexpr double most_noise_share = 0.1;
  return noise_share.value - 3 * noise_share.u > most_noise_share || most_of_neighbours < expected_of_neighbours / 2;
}

FrequencyCorrelation correlate_frequencies(std::span<const LagSums> sums, LagSamples samples,
                                           std::span<const double> frequencies_hz) {
  const std::size_t lags = kernels::frequency_lags(frequencies_hz.size());
  if (lags == 0) return {};
  const LagJackknife jackknife(sums, lags, samples);
  const Coherences& coherences = jackknife.whole();
  if (std::isnan(coherences[0])) return {};

  FrequencyCorrelation result;
  const auto steps = static_cast<double>(frequencies_hz.size() - 1);
  result.step_hz = (frequencies_hz.back() - frequencies_hz.front()) / steps;
  result.neighbours = std::sqrt(coherences[0]);

  // What was summed, the correlation of the field or of the power, scatters by this much where there is none.
  const std::size_t positions = sums.size() / lags;
  const double chance = 1 / std::sqrt(steps * static_cast<double>(positions - 1));
  const bool of_field = samples == LagSamples::field;
  const double summed = of_field ? result.neighbours : coherences[0];
  result.most_of_neighbours = of_field ? summed + 3 * chance : std::sqrt(summed + 3 * chance);
  constexpr double least_correlation = 0.1;
  if (summed < 4 * chance || result.neighbours < least_correlation) {
    result.uncorrelated = result.most_of_neighbours < 0.5;
    return result;
  }
  if (lags < 2 || !nearly_even(frequencies_hz, result.step_hz)) return result;

  // With a coarser step, a profile that is not one exponential would pass for noise.
  const bool resolved = coherences[1] > coherences[0] / 2;
  if (resolved) {
    result.noise_share =
        jackknife.estimate([](const Coherences& each) { return 1 - std::sqrt(coherence_at_zero(each)); });
  }
  const bool has_noise = result.noise_share.value > 2 * result.noise_share.u;
  const auto at_zero = [&](const Coherences& each) { return has_noise ? coherence_at_zero(each) : 1; };
  const double quarter = at_zero(coherences) / 4;
  const std::size_t beyond =
      std::ranges::find_if(coherences, [&](double each) { return each < quarter; }) - coherences.begin();
  if (beyond == 0 || beyond == lags) return result;
  result.coherence_bandwidth_hz = jackknife.estimate(
      [&](const Coherences& each) { return 2 * result.step_hz * half_width_lag(each, at_zero(each), beyond); });
  return result;
}

}  // namespace cavistat::stirring
