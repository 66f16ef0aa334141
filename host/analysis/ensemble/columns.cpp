#include "cavistat/analysis/ensemble/columns.hpp"

#include <cmath>

#include "cavistat/analysis/ensemble/doubts.hpp"
#include "cavistat/analysis/row_columns.hpp"

namespace cavistat::ensemble {

void add_estimates(Table& table, const std::string& name, const std::vector<Distribution>& distributions,
                   const std::function<Estimate(const Distribution&)>& estimate_of) {
  table.add(name, "", column_of(distributions, [&](const Distribution& each) { return estimate_of(each).value; }));
  table.add(name + "_u", "",
            column_of(distributions, [&](const Distribution& each) { return estimate_of(each).uncertainty; }));
}

std::vector<HistogramRow> histogram_rows(const std::vector<Distribution>& distributions) {
  std::vector<HistogramRow> rows;
  for (std::size_t i = 0; i < distributions.size(); ++i) {
    const auto total = static_cast<double>(distributions[i].cumulative().total());
    for (const Bin& bin : distributions[i].histogram()) {
      rows.push_back({i, bin, static_cast<double>(bin.count) / total / (bin.high - bin.low)});
    }
  }
  return rows;
}

void add_histogram_columns(Table& table, const std::vector<HistogramRow>& rows) {
  table.add("low", "", column_of(rows, [](const HistogramRow& row) { return row.bin.low; }));
  table.add("high", "", column_of(rows, [](const HistogramRow& row) { return row.bin.high; }));
  table.add("count", "",
            column_of(rows, [](const HistogramRow& row) { return static_cast<std::int64_t>(row.bin.count); }));
  table.add("density", "", column_of(rows, &HistogramRow::density));
}

void tabulate_quantities(const std::vector<NamedQuantity>& quantities, const kernels::RecordLayout& layout,
                         const Tally& tally, const std::vector<Doubt>& doubts, Table& table) {
  std::vector<Distribution> distributions;
  distributions.reserve(quantities.size());
  for (std::size_t q = 0; q < quantities.size(); ++q) distributions.emplace_back(std::span(&tally, 1), layout, q);
  const auto add_scaled = [&](const std::string& name, int power,
                              const std::function<double(const Distribution&)>& value_of) {
    std::vector<double> values = column_of(distributions, value_of);
    for (std::size_t q = 0; q < values.size(); ++q) values[q] *= std::pow(quantities[q].scale, power);
    table.add(name, "", values);
  };

  table.add("quantity", "", column_of(quantities, &NamedQuantity::name));
  add_scaled("mean", 1, [](const Distribution& each) { return each.mean().value; });
  add_scaled("mean_u", 1, [](const Distribution& each) { return each.mean().uncertainty; });
  table.add("mean_theory", "", column_of(quantities, &NamedQuantity::mean));
  add_scaled("variance", 2, [](const Distribution& each) { return each.variance().value; });
  add_scaled("variance_u", 2, [](const Distribution& each) { return each.variance().uncertainty; });
  table.add("variance_theory", "", column_of(quantities, &NamedQuantity::variance));
  add_scaled("p05", 1, [](const Distribution& each) { return each.quantile(0.05).value; });
  add_scaled("p50", 1, [](const Distribution& each) { return each.quantile(0.5).value; });
  add_scaled("p95", 1, [](const Distribution& each) { return each.quantile(0.95).value; });
  table.add("samples", "", std::vector(quantities.size(), static_cast<std::int64_t>(tally.realisations)));
  table.add("singular", "", std::vector(quantities.size(), static_cast<std::int64_t>(tally.singular)));

  StatusLog log(table);
  std::vector<std::string> statuses;
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    std::vector<Doubt> own = doubts;
    own.insert(own.end(), quantities[q].doubts.begin(), quantities[q].doubts.end());
    if (own.empty() && !distributions[q].is_resolved()) {
      own.push_back({"narrow", quantities[q].name +
                                   " is too narrow for its quantiles and its histogram; its moments and samples hold"});
    }
    statuses.push_back(log.status(own));
  }
  table.add("status", "", statuses);

  Table& histogram = table.details.emplace_back("histogram");
  std::vector<HistogramRow> rows = histogram_rows(distributions);
  for (HistogramRow& row : rows) {
    const double scale = quantities[row.distribution].scale;
    row = {row.distribution, {scale * row.bin.low, scale * row.bin.high, row.bin.count}, row.density / scale};
  }
  histogram.add("quantity", "",
                column_of(rows, [&](const HistogramRow& row) { return quantities[row.distribution].name; }));
  add_histogram_columns(histogram, rows);
  histogram.add("density_theory", "", column_of(rows, [&](const HistogramRow& row) {
                  const auto& density = quantities[row.distribution].density;
                  return density && !std::isnan(row.density) ? density((row.bin.low + row.bin.high) / 2) : no_value;
                }));
}

}  // namespace cavistat::ensemble
