#include "cavistat/analysis/impedance/spread.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cavistat::coupling {

Spread::Spread(const Treatment& treatment) : treatment_(treatment) {
  // A record is each part of the first, the second and the mutual entry.
  for (int part = 0; part < part_count; ++part)
    layout_.quantities.push_back({3 * part, treatment.ports, part == z_real ? 1.0F : 0.0F});
  for (int part = 0; treatment.ports > 1 && part < part_count; ++part)
    layout_.quantities.push_back({3 * part + 2, 1, 0});
  tally_.sums.resize(layout_.quantities.size());
  tally_.histograms.resize(layout_.quantities.size());
}

void Spread::add(const PortMatrix& seen, const PortMatrix& scattering) {
  const PortMatrix z = treatment_.without_antenna_loss(seen);
  const std::array values{z.first.real(),
                          z.second.real(),
                          z.mutual.real(),
                          z.first.imag(),
                          z.second.imag(),
                          z.mutual.imag(),
                          std::norm(scattering.first),
                          std::norm(scattering.second),
                          std::norm(scattering.mutual)};
  std::array<float, values.size()> record{};
  std::ranges::transform(values, record.begin(), [](double value) { return static_cast<float>(value); });
  if (kernels::is_singular(record.data(), record.size())) return;
  for (std::size_t q = 0; q < layout_.quantities.size(); ++q) {
    const kernels::Quantity& quantity = layout_.quantities[q];
    tally_.sums[q] += kernels::PowerSums::of(record.data(), quantity);
    for (const float value : std::span(record).subspan(quantity.offset, quantity.count))
      tally_.histograms[q].add(kernels::bin_of(value));
  }
}

std::vector<ensemble::Distribution> Spread::distributions() const {
  std::vector<ensemble::Distribution> result;
  result.reserve(layout_.quantities.size());
  for (std::size_t q = 0; q < layout_.quantities.size(); ++q) result.emplace_back(std::span(&tally_, 1), layout_, q);
  return result;
}

std::string Spread::name(std::size_t quantity) {
  constexpr std::array names{"z_diagonal_re",     "z_diagonal_im",     "s_diagonal_power",
                             "z_off_diagonal_re", "z_off_diagonal_im", "s_off_diagonal_power"};
  return names.at(quantity);
}

ensemble::Estimate mean_with_error(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, values.size() < 2 ? no_value : std::sqrt(squares / (count * (count - 1)))};
}

double distance_between(const ensemble::Cumulative& measured, const ensemble::Cumulative& predicted) {
  constexpr int steps = 1000;
  double largest = 0;
  for (int step = 0; step < steps; ++step) {
    const double probability = (step + 0.5) / steps;
    largest = std::max(largest, std::abs(measured.probability_below(predicted.quantile(probability)) - probability));
  }
  return largest;
}

}  // namespace cavistat::coupling
