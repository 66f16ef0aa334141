// Moments, quantiles and histograms of one quantity, with their Monte Carlo errors, from the totals of ensembles.
#pragma once

#include <array>
#include <span>

#include "cavistat/analysis/ensemble/tally.hpp"
#include "cavistat/core/table.hpp"

namespace cavistat::ensemble {

/// Either is NaN where there are too few realisations for it.
struct Estimate {
  double value = no_value;
  double uncertainty = no_value;
};

struct Bin {
  double low;  ///< NaN for the bin that takes all smaller values, and likewise `high`
  double high;
  std::uint64_t count;
};

/// The cumulative distribution of a histogram, linear inside each bin.
class Cumulative {
 public:
  explicit Cumulative(const kernels::Histogram& histogram);

  [[nodiscard]] std::uint64_t total() const { return below_.back(); }
  [[nodiscard]] std::uint64_t count_before(std::int32_t bin) const;
  [[nodiscard]] double probability_below(double value) const;
  [[nodiscard]] double quantile(double probability) const;

 private:
  std::int32_t first_bin_;
  std::vector<std::uint64_t> below_;
};

/// Several ensembles are pooled. Their sizes are fixed, so the differences between them add nothing to the errors.
class Distribution {
 public:
  Distribution(std::span<const Tally> tallies, const kernels::RecordLayout& layout, std::size_t quantity);

  [[nodiscard]] Estimate mean() const;
  [[nodiscard]] Estimate variance() const;
  [[nodiscard]] Estimate standard_deviation() const;
  [[nodiscard]] Estimate skewness() const { return standardised_moment(3); }
  /// 3 for a normal distribution.
  [[nodiscard]] Estimate kurtosis() const { return standardised_moment(4); }
  /// The uncertainty is for one value a realisation, and an upper bound for more.
  [[nodiscard]] Estimate quantile(double probability) const;

  [[nodiscard]] const Cumulative& cumulative() const { return pooled_; }
  /// A few dozen bins of one width over the bulk, and an open one for each tail. Their counts are exact.
  [[nodiscard]] std::vector<Bin> histogram() const;
  /// For a bin of this or another distribution's histogram. It is exact if the bin is no narrower than the fine ones.
  [[nodiscard]] std::uint64_t count_in(const Bin& bin) const;
  /// Whether the fine bins are narrow enough beside the spread for quantiles and a histogram.
  [[nodiscard]] bool is_resolved() const;

 private:
  using Powers = std::array<double, kernels::PowerSums::powers>;
  /// A function of the mean powers, with its gradient.
  struct Moment {
    double value;
    Powers gradient;
  };

  [[nodiscard]] Moment central_moment(int order) const;
  [[nodiscard]] Estimate standardised_moment(int order) const;
  [[nodiscard]] double uncertainty(const Powers& gradient) const;

  double centre_;
  double realisations_ = 0;
  Powers means_{};
  std::vector<kernels::PowerSums> sums_;
  std::vector<Cumulative> parts_;
  Cumulative pooled_;
};

}  // namespace cavistat::ensemble
