// One parameter's statistics over the positions, gathered from the back end a batch of pools at a time.
#pragma once

#include <vector>

#include "cavistat/analysis/chamber/frequency_correlation.hpp"
#include "cavistat/analysis/chamber/position_model.hpp"
#include "cavistat/analysis/chamber/rayleigh.hpp"
#include "cavistat/analysis/chamber/rows.hpp"

namespace cavistat::stirring {

struct StatisticsRequest {
  bool model_positions = false;  ///< and correlate the frequencies
  bool test_rayleigh = false;  ///< needs the model. Tests a transmission as measured, and a reflection's stirred part.
  bool assume_independent = false;
};

struct ParameterStatistics {
  /// For each point of the sweep; zero outside the pools. Without phase, only the sum of the first two has a meaning.
  std::vector<double> unstirred_power;  ///< |<S>|^2
  std::vector<double> scatter;          ///< <|S - <S>|^2>, divided by N
  std::vector<double> rayleigh_probability;

  /// For each pool.
  std::vector<PositionModel> models;
  std::vector<RayleighVerdict> verdicts;
  std::vector<FrequencyCorrelation> correlations;

  [[nodiscard]] double total_power(std::size_t point) const { return unstirred_power[point] + scatter[point]; }
  /// Neighbouring frequencies are uncorrelated in nearly every pool. Far too coarse a step looks the same.
  [[nodiscard]] bool is_only_noise() const;
  /// They are well correlated in most pools.
  [[nodiscard]] bool is_mostly_signal() const;
};

ParameterStatistics parameter_statistics(const Run& run, Parameter parameter, const std::vector<PointRange>& pools,
                                         const StatisticsRequest& request, Engine& engine);

/// Those of a reflection that is zero throughout.
ParameterStatistics matched_reflection(std::size_t points, std::size_t pools);

}  // namespace cavistat::stirring
