#include "cavistat/analysis/impedance/measured_ports.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/impedance/gate.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"

namespace cavistat::coupling {
namespace {

bool has_both_ports(const RunHeader& header, Parameter parameter) {
  return !parameter.is_reflection() && header.has({parameter.to_port, parameter.to_port}) &&
         header.has({parameter.from_port, parameter.from_port});
}

void check_gate(const RunHeader& header, double gate_s) {
  if (header.axis.size() < 2) throw InputError(header.name, "--gate needs a sweep, and this run has one frequency");
  const double step_hz = (header.axis.back() - header.axis.front()) / static_cast<double>(header.axis.size() - 1);
  // Delays of both signs are kept, so this leaves three quarters of the sweep's freedom to the cavity.
  const double longest_s = 1 / (8 * step_hz);
  if (gate_s <= longest_s) return;
  throw InputError(header.name,
                   fmt::format("a step of {} allows a --gate of at most {}", format_quantity(step_hz, Unit::hertz, 3),
                               format_quantity(longest_s, Unit::second, 3)));
}

/// The standard error of the mean of a series that may have a trend, from the differences between its neighbours.
double error_along(const std::vector<double>& values) {
  constexpr std::size_t most_blocks = 24;
  const std::size_t blocks = std::min(values.size(), most_blocks);
  double squares = 0;
  double last = 0;
  for (std::size_t block = 0; block < blocks; ++block) {
    const std::size_t first = block * values.size() / blocks;
    const double mean =
        mean_with_error(std::span(values).subspan(first, (block + 1) * values.size() / blocks - first)).value;
    if (block > 0) squares += (mean - last) * (mean - last);
    last = mean;
  }
  return blocks < 2 ? no_value : std::sqrt(squares / static_cast<double>(2 * (blocks - 1) * blocks));
}

}  // namespace

MeasuredPorts::MeasuredPorts(const Run& run, const MeasuredImpedanceSettings& settings, const Engine& engine)
    : run_(run), engine_(engine) {
  constexpr std::size_t least_positions = 3;
  const RunHeader& header = run.header();
  if (header.domain == Domain::time)
    throw InputError(header.name, "an impedance needs sweeps against frequency, and these are against time");
  if (!header.has_phase)
    throw InputError(header.name, "an impedance needs the phase, and this run has only magnitudes");
  pick_ports(settings);
  if (settings.gate_s) {
    check_gate(header, *settings.gate_s);
  } else if (run.positions() < least_positions) {
    throw InputError(header.name,
                     fmt::format("the mean over positions needs at least {}, and this run has {}; --gate takes the "
                                 "radiation impedance from the first nanoseconds instead",
                                 least_positions, run.positions()));
  }
  treatment_ = {static_cast<int>(reflections_.size()), settings.efficiency, run.positions(), !settings.gate_s};

  radiation_.reserve(run.points());
  for_each_point({0, run.points()}, [&](std::size_t /*point*/, std::span<PortMatrix> matrices) {
    if (!settings.gate_s) std::ranges::transform(matrices, matrices.begin(), impedance_of);
    radiation_.push_back(mean_of(matrices));
  });
  if (!settings.gate_s) return;
  radiation_ = gated(header.axis, radiation_, *settings.gate_s);
  std::ranges::transform(radiation_, radiation_.begin(), impedance_of);
}

void MeasuredPorts::pick_ports(const MeasuredImpedanceSettings& settings) {
  const RunHeader& header = run_.header();
  const auto& held = header.parameters;
  const auto pair = std::ranges::find_if(held, [&](Parameter each) { return has_both_ports(header, each); });
  const auto single = std::ranges::find_if(held, &Parameter::is_reflection);
  Parameter chosen = settings.ports == 2 ? s21 : s11;
  if (settings.parameter) {
    chosen = *settings.parameter;
  } else if (settings.ports != 1 && pair != held.end()) {
    chosen = *pair;
  } else if (settings.ports != 2 && single != held.end()) {
    chosen = *single;
  }
  const int low = std::min(chosen.to_port, chosen.from_port);
  const int high = std::max(chosen.to_port, chosen.from_port);
  reflections_ = {{low, low}};
  if (low != high) {
    run_.require(chosen);
    reflections_.push_back({high, high});
    for (const Parameter each : {Parameter{high, low}, Parameter{low, high}}) {
      if (header.has(each)) transmissions_.push_back(each);
    }
  }
  for (const Parameter reflection : reflections_) {
    if (!header.has(reflection))
      throw InputError(header.name,
                       "an impedance needs the reflection " + reflection.name() + ", which this run does not hold");
  }
}

void MeasuredPorts::for_each_point(PointRange range,
                                   const std::function<void(std::size_t, std::span<PortMatrix>)>& take) const {
  constexpr std::size_t points_at_once = 2048;
  const std::size_t most = std::min(points_at_once, run_.points_per_band());
  std::vector<PortMatrix> matrices(run_.positions());
  for (std::size_t done = 0; done < range.count; done += most) {
    const std::size_t count = std::min(most, range.count - done);
    std::vector<Band> bands;
    bands.reserve(reflections_.size() + transmissions_.size());
    for (const Parameter each : reflections_) bands.push_back(run_.band(each, range.first + done, count));
    for (const Parameter each : transmissions_) bands.push_back(run_.band(each, range.first + done, count));
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t position = 0; position < matrices.size(); ++position) {
        const auto value = [&](const Band& band) { return std::complex<double>(band.sweep(position)[i]); };
        matrices[position] =
            bands.size() == 1
                ? PortMatrix{value(bands[0]), 0, 0}
                : PortMatrix{value(bands[0]), (value(bands[2]) + value(bands.back())) / 2.0, value(bands[1])};
      }
      take(range.first + done + i, matrices);
    }
    // The first pass, over the whole sweep, is the only one that no band's progress covers.
    if (range.count > most && radiation_.size() < run_.points())
      engine_.report_progress("radiation impedance", done + count, range.count);
  }
}

std::complex<double> MeasuredPorts::radiation_ohm(std::size_t point, int port) const {
  const std::vector<double>& references = run_.header().reference_ohm;
  const auto index = static_cast<std::size_t>(port_number(port) - 1);
  const double reference_ohm = references.empty() ? 50 : references[std::min(index, references.size() - 1)];
  return reference_ohm * (port == 0 ? radiation_[point].first : radiation_[point].second);
}

double MeasuredPorts::transmission(PointRange range) const {
  double total = 0;
  for (const PortMatrix& radiation : std::span(radiation_).subspan(range.first, range.count)) {
    const PortMatrix s = scattering_of(radiation);
    total += treatment_.efficiency[0] * std::fmax(0, 1 - std::norm(s.first));
    if (treatment_.ports > 1) total += treatment_.efficiency[1] * std::fmax(0, 1 - std::norm(s.second));
  }
  return total / static_cast<double>(range.count);
}

BandMeasurement MeasuredPorts::measure(PointRange range, const ValueSink& sink) const {
  const auto positions = static_cast<double>(run_.positions());
  Spread spread(treatment_);
  std::vector<double> by_position(run_.positions());
  std::vector<double> by_point;
  double active = 0;
  double common_power = 0;
  double step_power = 0;
  for_each_point(range, [&](std::size_t point, std::span<PortMatrix> matrices) {
    const std::optional<Normaliser> normalised = Normaliser::of(radiation_[point]);
    active +=
        normalised ? static_cast<double>(std::ranges::count(matrices, false, &PortMatrix::is_passive)) : positions;
    if (!normalised) return;
    double power = 0;
    for (std::size_t position = 0; position < matrices.size(); ++position) {
      const PortMatrix seen = (*normalised)(impedance_of(matrices[position]));
      matrices[position] = scattering_of(seen);
      spread.add(seen, matrices[position]);
      if (sink) sink(point, position, treatment_.without_antenna_loss(seen));
      // A value that is not passive counts as a lossless one, so that a burst of interference cannot carry the mean.
      const double returned = std::fmin(treatment_.returned_power(matrices[position]), 1);
      by_position[position] += returned;
      power += returned / positions;
      PortMatrix step = matrices[position];
      step.add(matrices[position == 0 ? 0 : position - 1], -1);
      step_power += std::fmin(treatment_.returned_power(step), 4);
    }
    by_point.push_back(power);
    common_power += std::fmin(treatment_.returned_power(mean_of(matrices)), 1);
  });

  BandMeasurement result{spread.distributions(), {}, active / (positions * static_cast<double>(range.count))};
  if (by_point.empty()) return result;
  const auto points = static_cast<double>(by_point.size());
  const ensemble::Estimate total = mean_with_error(by_position);
  // Positions or frequencies that are correlated make one of the two errors too small, so the larger is taken.
  result.power = {total.value / points, std::fmax(total.uncertainty / points, error_along(by_point))};
  if (positions < 2) return result;
  result.unstirred_share = (positions * common_power / total.value - 1) / (positions - 1);
  result.correlation = 1 - step_power / (2 * positions * (total.value - common_power));
  return result;
}

}  // namespace cavistat::coupling
