#include "cavistat/analysis/ensemble/distribution.hpp"

#include <algorithm>
#include <cmath>

namespace cavistat::ensemble {
namespace {

using kernels::bin_of;
using kernels::bin_start;
using kernels::PowerSums;

kernels::Histogram merged(std::span<const Tally> tallies, std::size_t quantity) {
  kernels::Histogram all;
  for (const Tally& tally : tallies) all += tally.histograms[quantity];
  return all;
}

/// The bin that starts at `edge`. A negative edge itself belongs to the bin below, which ends there.
std::int32_t bin_from(double edge) { return bin_of(static_cast<float>(edge)) + (edge < 0 ? 1 : 0); }

}  // namespace

Cumulative::Cumulative(const kernels::Histogram& histogram) : first_bin_(histogram.first_bin()), below_{0} {
  for (const std::uint64_t count : histogram.counts()) below_.push_back(below_.back() + count);
}

std::uint64_t Cumulative::count_before(std::int32_t bin) const {
  return below_[std::clamp<std::ptrdiff_t>(bin - first_bin_, 0, std::ssize(below_) - 1)];
}

double Cumulative::probability_below(double value) const {
  const std::int32_t bin = bin_of(static_cast<float>(value));
  const auto before = static_cast<double>(count_before(bin));
  const double inside = static_cast<double>(count_before(bin + 1)) - before;
  const double share = inside > 0 ? (value - bin_start(bin)) / (bin_start(bin + 1) - bin_start(bin)) : 0;
  return (before + inside * share) / static_cast<double>(total());
}

double Cumulative::quantile(double probability) const {
  if (total() == 0) return no_value;
  const double rank = std::clamp(probability, 0.0, 1.0) * static_cast<double>(total());
  const auto end = std::partition_point(below_.begin() + 1, below_.end() - 1,
                                        [&](std::uint64_t count) { return static_cast<double>(count) < rank; });
  const std::int32_t bin = first_bin_ + static_cast<std::int32_t>(end - below_.begin()) - 1;
  const double share = (rank - static_cast<double>(end[-1])) / static_cast<double>(end[0] - end[-1]);
  return std::lerp(bin_start(bin), bin_start(bin + 1), share);
}

Distribution::Distribution(std::span<const Tally> tallies, const kernels::RecordLayout& layout, std::size_t quantity)
    : centre_(layout.quantities[quantity].centre), pooled_(merged(tallies, quantity)) {
  PowerSums total;
  for (const Tally& tally : tallies) {
    if (tally.sums[quantity].realisations == 0) continue;
    total += tally.sums[quantity];
    sums_.push_back(tally.sums[quantity]);
    parts_.emplace_back(tally.histograms[quantity]);
  }
  realisations_ = total.realisations;
  for (int p = 0; p < PowerSums::powers; ++p) means_[p] = total.sum[p] / realisations_;
}

/// The delta method: the scatter of the realisations' mean powers, along the gradient.
double Distribution::uncertainty(const Powers& gradient) const {
  double variance = 0;
  for (const PowerSums& sums : sums_) {
    if (sums.realisations < 2) return no_value;
    double scatter = 0;
    for (int p = 0; p < PowerSums::powers; ++p) {
      for (int q = 0; q < PowerSums::powers; ++q) {
        const double product = sums.product[PowerSums::pair(std::max(p, q), std::min(p, q))];
        scatter += gradient[p] * gradient[q] * (product - sums.sum[p] * (sums.sum[q] / sums.realisations));
      }
    }
    variance += std::max(scatter, 0.0) * sums.realisations / (sums.realisations - 1);
  }
  return std::sqrt(variance) / realisations_;
}

Distribution::Moment Distribution::central_moment(int order) const {
  const auto [m1, m2, m3, m4] = means_;
  if (order == 2) return {m2 - m1 * m1, {-2 * m1, 1, 0, 0}};
  if (order == 3) return {m3 - 3 * m1 * m2 + 2 * m1 * m1 * m1, {6 * m1 * m1 - 3 * m2, -3 * m1, 1, 0}};
  return {m4 - 4 * m1 * m3 + 6 * m1 * m1 * m2 - 3 * m1 * m1 * m1 * m1,
          {12 * m1 * (m2 - m1 * m1) - 4 * m3, 6 * m1 * m1, -4 * m1, 1}};
}

Estimate Distribution::mean() const { return {centre_ + means_[0], uncertainty({1, 0, 0, 0})}; }

Estimate Distribution::variance() const {
  // The spread about the sample's own mean falls short by the variance of that mean.
  const Moment second = central_moment(2);
  return {std::max(second.value, 0.0) + std::pow(mean().uncertainty, 2), uncertainty(second.gradient)};
}

Estimate Distribution::standard_deviation() const {
  const Estimate square = variance();
  const double root = std::sqrt(square.value);
  return {root, square.uncertainty / (2 * root)};
}

Estimate Distribution::standardised_moment(int order) const {
  const Moment second = central_moment(2);
  if (realisations_ < order || !(second.value > 0)) return {};
  const Moment moment = central_moment(order);
  const double scale = std::pow(second.value, -0.5 * order);
  Powers gradient{};
  for (int p = 0; p < PowerSums::powers; ++p) {
    gradient[p] = scale * (moment.gradient[p] - 0.5 * order * moment.value / second.value * second.gradient[p]);
  }
  return {scale * moment.value, uncertainty(gradient)};
}

Estimate Distribution::quantile(double probability) const {
  if (realisations_ == 0) return {};
  // The number of values below the quantile is binomial in each ensemble.
  const double value = pooled_.quantile(probability);
  double count_variance = 0;
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    const double below = parts_[i].probability_below(value);
    count_variance += sums_[i].realisations * below * (1 - below);
  }
  const double spread = std::sqrt(std::max(count_variance, 0.0)) / realisations_;
  if (std::min(probability, 1 - probability) * realisations_ < 1) return {value, no_value};
  return {value, (pooled_.quantile(probability + spread) - pooled_.quantile(probability - spread)) / 2};
}

std::uint64_t Distribution::count_in(const Bin& bin) const {
  return (std::isnan(bin.high) ? pooled_.total() : pooled_.count_before(bin_from(bin.high))) -
         (std::isnan(bin.low) ? 0 : pooled_.count_before(bin_from(bin.low)));
}

bool Distribution::is_resolved() const {
  constexpr int least_bins = 6;
  if (pooled_.total() == 0) return false;
  return bin_of(static_cast<float>(pooled_.quantile(0.95))) - bin_of(static_cast<float>(pooled_.quantile(0.05))) >=
         least_bins;
}

std::vector<Bin> Distribution::histogram() const {
  if (pooled_.total() == 0) return {};
  constexpr double most_bins = 80;
  constexpr double tail_probability = 5e-4;
  constexpr double most_quartile_ranges = 8;  // from the median, so that a heavy tail does not squeeze the bulk
  const double median = pooled_.quantile(0.5);
  const double reach = most_quartile_ranges * (pooled_.quantile(0.75) - pooled_.quantile(0.25));
  const double low = std::max(pooled_.quantile(tail_probability), median - reach);
  const double high = std::min(pooled_.quantile(1 - tail_probability), median + reach);

  // Multiples of a power of two are edges of the fine bins, as long as it is no less than their width.
  const std::int32_t outermost = bin_of(static_cast<float>(std::max(-low, high)));
  const double finest = std::max(bin_start(outermost + 1) - bin_start(outermost), bin_start(1));
  const double width = std::exp2(std::ceil(std::log2(std::max(finest, (high - low) / most_bins))));
  const auto count_below = [&](double edge) { return pooled_.count_before(bin_from(edge)); };

  std::vector<Bin> bins;
  double edge = std::floor(low / width) * width;
  bins.push_back({no_value, edge, count_below(edge)});
  while (edge < high) {
    bins.push_back({edge, edge + width, count_below(edge + width) - count_below(edge)});
    edge += width;
  }
  bins.push_back({edge, no_value, pooled_.total() - count_below(edge)});
  return bins;
}

}  // namespace cavistat::ensemble
