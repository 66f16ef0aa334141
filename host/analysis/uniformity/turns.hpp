// Statistics of readings over a tuner's turn.
#pragma once

#include <span>
#include <vector>

#include "cavistat/core/readings.hpp"
#include "cavistat/core/table.hpp"

namespace cavistat::lab {

/// Of the values that are not NaN.
struct Summary {
  double count = 0;
  double mean = no_value;
  double deviation = no_value;  ///< with n - 1
  double least = no_value;
  double greatest = no_value;
};

Summary summary_of(std::span<const double> values);

/// Of readings at neighbouring tuner positions.
struct TunerCorrelation {
  double step = 1;      ///< positions this far apart correlate by less than 0.37
  double widening = 1;  ///< the factor on the variance of a mean
};

struct TurnSeries {
  std::span<const double> values;
  Summary summary;
};

/// Pooled over several series, each about its own mean.
TunerCorrelation tuner_correlation(std::span<const TurnSeries> series);

/// A mean over locations, with its standard uncertainty.
struct Estimate {
  double value = no_value;
  double u = no_value;

  [[nodiscard]] double relative_u() const { return u / value; }
};

/// The uncertainty is what an ideal chamber gives or, from three locations on, their scatter if that is more.
/// `ideal_variance` is the sum of the values' own variances in such a chamber, each over its mean squared.
Estimate mean_over_locations(std::span<const double> values, double ideal_variance);

/// The largest of `samples` independent powers, over their mean: its expected value and its relative variance.
double largest_power_ratio(double samples);
double largest_power_variance(double samples);

/// Received over forward power, at one frequency.
struct Transfer {
  Estimate mean;                ///< the AVF
  Estimate largest;             ///< the insertion loss
  double positions = no_value;  ///< the mean number measured at a location
};

Transfer transfer_of(const Readings& readings, std::span<const Turn> turns, const TunerCorrelation& correlation);

/// That of the received power at each frequency. One turn says too little, so neighbouring frequencies are pooled.
std::vector<TunerCorrelation> received_correlations(const Readings& readings,
                                                    std::span<const std::span<const Turn>> frequencies);

/// Adds the files, notes and warnings of the readings to a result.
void record_readings(const Readings& readings, Table& table);

}  // namespace cavistat::lab
