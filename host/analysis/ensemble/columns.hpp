// The columns that the Monte Carlo analyses share.
#pragma once

#include <functional>
#include <string>

#include "cavistat/analysis/ensemble.hpp"
#include "cavistat/analysis/ensemble/distribution.hpp"

namespace cavistat::ensemble {

/// Adds the columns `name` and `name`_u.
void add_estimates(Table& table, const std::string& name, const std::vector<Distribution>& distributions,
                   const std::function<Estimate(const Distribution&)>& estimate_of);

struct HistogramRow {
  std::size_t distribution;
  Bin bin;
  double density;  ///< NaN in a bin with an open end
};

std::vector<HistogramRow> histogram_rows(const std::vector<Distribution>& distributions);
/// Adds low, high, count and density.
void add_histogram_columns(Table& table, const std::vector<HistogramRow>& rows);

/// What theory says of a quantity, where it says anything.
struct NamedQuantity {
  std::string name;
  double mean = no_value;
  double variance = no_value;
  std::function<double(double)> density = {};
  std::vector<Doubt> doubts = {};
  double scale = 1;  ///< turns the recorded values into those of the table
};

/// Gives `table` a row for each quantity of the layout, and their histograms as a detail. `doubts` hold for every row.
void tabulate_quantities(const std::vector<NamedQuantity>& quantities, const kernels::RecordLayout& layout,
                         const Tally& tally, const std::vector<Doubt>& doubts, Table& table);

}  // namespace cavistat::ensemble
