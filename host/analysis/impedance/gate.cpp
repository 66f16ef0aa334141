#include "cavistat/analysis/impedance/gate.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/dense.hpp"

namespace cavistat::coupling {
namespace {

/// The same fit over all the points given.
std::vector<PortMatrix> fitted_by_delays(std::span<const double> frequencies_hz, std::span<const PortMatrix> sweep,
                                         double gate_s) {
  // Delays twice as dense as the span resolves are nearly dependent; this share of the points keeps the fit bounded.
  constexpr double ridge = 1e-5;
  const std::size_t points = sweep.size();
  const double span_hz = frequencies_hz.back() - frequencies_hz.front();
  const auto delays = static_cast<std::size_t>(std::ceil(2 * gate_s * span_hz)) + 1;
  constexpr std::array entries{&PortMatrix::first, &PortMatrix::mutual, &PortMatrix::second};
  std::vector<double> basis((2 * delays + 1) * points, 1);
  std::vector<double> values(2 * entries.size() * points);
  for (std::size_t i = 0; i < points; ++i) {
    const std::complex<double> turn = std::polar(
        1.0, 2 * physics::pi * (frequencies_hz[i] - frequencies_hz.front()) * gate_s / static_cast<double>(delays));
    std::complex<double> wave = 1;
    for (std::size_t k = 1; k <= delays; ++k) {
      wave *= turn;
      basis[(2 * k - 1) * points + i] = wave.real();
      basis[2 * k * points + i] = wave.imag();
    }
    for (std::size_t k = 0; k < entries.size(); ++k) {
      values[2 * k * points + i] = (sweep[i].*entries[k]).real();
      values[(2 * k + 1) * points + i] = (sweep[i].*entries[k]).imag();
    }
  }
  physics::fit_with_ridge(basis, values, points, ridge * static_cast<double>(points));

  std::vector<PortMatrix> fit(points);
  for (std::size_t i = 0; i < points; ++i) {
    for (std::size_t k = 0; k < entries.size(); ++k)
      fit[i].*entries[k] = {values[2 * k * points + i], values[(2 * k + 1) * points + i]};
  }
  return fit;
}

}  // namespace

std::vector<PortMatrix> gated(std::span<const double> frequencies_hz, std::span<const PortMatrix> sweep,
                              double gate_s) {
  // A long sweep is fitted in pieces, each with a margin on both sides, so that the cost grows only as its length.
  const double piece_hz = 8 / gate_s;
  const double margin_hz = 4 / gate_s;
  const auto place_of = [&](double frequency_hz) {
    return static_cast<std::size_t>(std::ranges::lower_bound(frequencies_hz, frequency_hz) - frequencies_hz.begin());
  };
  std::vector<PortMatrix> result;
  while (result.size() < sweep.size()) {
    const double start_hz = frequencies_hz[result.size()];
    const std::size_t end = std::max(place_of(start_hz + piece_hz), result.size() + 1);
    const std::size_t first = place_of(start_hz - margin_hz);
    const std::size_t count = std::max(place_of(start_hz + piece_hz + margin_hz), end) - first;
    const std::vector<PortMatrix> fit =
        fitted_by_delays(frequencies_hz.subspan(first, count), sweep.subspan(first, count), gate_s);
    for (std::size_t i = result.size(); i < end; ++i) result.push_back(fit[i - first]);
  }
  return result;
}

}  // namespace cavistat::coupling
