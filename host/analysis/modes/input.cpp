#include "cavistat/analysis/modes/input.hpp"

#include <fmt/core.h>

#include <array>

#include "cavistat/analysis/modes/sweep.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/order.hpp"
#include "cavistat/core/quantity.hpp"

namespace cavistat::modal {
namespace {

/// The positive frequencies of the run that lie in the band.
std::span<const double> chosen_frequencies(const RunHeader& header, const std::optional<FrequencyBand>& band) {
  const std::vector<double>& axis = header.axis;
  auto first = std::ranges::upper_bound(axis, 0.0);
  auto end = axis.end();
  if (band) {
    if (!(band->stop_hz > band->start_hz)) throw UsageError("--band: it must stop above its start");
    first = std::max(first, std::ranges::lower_bound(axis, band->start_hz));
    end = std::max(first, std::ranges::upper_bound(axis, band->stop_hz));
  }
  std::size_t distinct = 0;
  for (auto point = first; point != end; ++point) distinct += point == first || *point != *(point - 1) ? 1 : 0;
  if (distinct < least_sweep_samples) {
    throw InputError(
        header.name,
        fmt::format("a fit needs at least {} points, and {} has {}; the sweep runs from {} to {}", least_sweep_samples,
                    band ? "--band" : "the sweep", distinct, format_quantity(axis.front(), Unit::hertz),
                    format_quantity(axis.back(), Unit::hertz)));
  }
  return {first, end};
}

void require_finite(const Run& run, const Band& band, std::span<const double> frequencies_hz) {
  for (std::size_t position = 0; position < band.positions; ++position) {
    const auto sweep = band.sweep(position);
    const auto bad = std::ranges::find_if(sweep, [](auto value) { return !std::isfinite(std::norm(value)); });
    if (bad == sweep.end()) continue;
    throw InputError(run.header().positions[position],
                     fmt::format("the sample at {} is not a finite number",
                                 format_quantity(frequencies_hz[bad - sweep.begin()], Unit::hertz)));
  }
}

/// The segments of a sweep often share their end points. Each is kept once, as the mean of its samples.
Sweeps without_repeats(std::span<const double> frequencies_hz, const Band& band) {
  Sweeps sweeps{{}, band};
  std::ranges::unique_copy(frequencies_hz, std::back_inserter(sweeps.frequencies_hz));
  const std::size_t points = sweeps.frequencies_hz.size();
  if (points == band.points) return sweeps;
  const auto merged = std::make_shared<std::vector<std::complex<float>>>();
  for (std::size_t position = 0; position < band.positions; ++position) {
    float repeats = 0;
    for (std::size_t i = 0; i < band.points; ++i) {
      if (i == 0 || frequencies_hz[i] != frequencies_hz[i - 1]) {
        merged->emplace_back();
        repeats = 0;
      }
      merged->back() += (band.sweep(position)[i] - merged->back()) / ++repeats;
    }
  }
  sweeps.band = {merged->data(), band.positions, points, points, merged};
  return sweeps;
}

}  // namespace

bool is_constant(const Run& run, Parameter parameter) {
  // A measured parameter shows itself within its first few samples.
  constexpr std::size_t first_look = 16;
  std::optional<std::complex<float>> value;
  for (std::size_t first = 0, count = 0; first < run.points(); first += count) {
    count = std::min(first == 0 ? first_look : run.points_per_band(), run.points() - first);
    const Band band = run.band(parameter, first, count);
    for (std::size_t position = 0; position < band.positions; ++position) {
      if (!value) value = band.sweep(position).front();
      if (std::ranges::any_of(band.sweep(position), [&](auto sample) { return sample != *value; })) return false;
    }
  }
  return true;
}

Parameter chosen_parameter(const Run& run, const std::optional<Parameter>& asked_for, Table& table) {
  const RunHeader& header = run.header();
  std::vector<Parameter> candidates = asked_for ? std::vector{*asked_for} : header.parameters;
  if (candidates.empty()) candidates.push_back(s11);
  const std::array preferred{s11, s21, s22, s12};
  sort_by(candidates, [&](Parameter each) { return std::ranges::find(preferred, each) - preferred.begin(); });
  run.require(candidates.front());
  const auto measured = std::ranges::find_if_not(candidates, [&](Parameter each) { return is_constant(run, each); });
  const Parameter chosen = measured == candidates.end() ? candidates.front() : *measured;
  std::string note = "searched " + chosen.name();
  if (measured == candidates.end()) {
    table.warnings.push_back(chosen.name() + " has the same value at every point, so it was not measured");
  } else {
    for (auto filler = candidates.begin(); filler != measured; ++filler)
      note += fmt::format("; {} has the same value at every point, so it was not measured", filler->name());
  }
  if (!asked_for && header.parameters_in_files.size() > 1) note += " (--param picks another)";
  table.notes.push_back(std::move(note));
  return chosen;
}

Sweeps chosen_sweeps(const Run& run, Parameter parameter, const std::optional<FrequencyBand>& limits) {
  const std::span<const double> frequencies_hz = chosen_frequencies(run.header(), limits);
  const Band band = run.band(parameter, frequencies_hz.data() - run.header().axis.data(), frequencies_hz.size());
  require_finite(run, band, frequencies_hz);
  return without_repeats(frequencies_hz, band);
}

}  // namespace cavistat::modal
