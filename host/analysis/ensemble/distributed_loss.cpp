#include "cavistat/analysis/ensemble/distributed_loss.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/ensemble/leaky_cavity.hpp"
#include "cavistat/analysis/impedance.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::ensemble {
namespace {

/// The values of a column in the rows near a frequency, ascending.
std::vector<double> values_near(const Table& table, std::string_view column, double frequency_hz, bool only_ok) {
  constexpr double most_detuning = 0.1;
  std::vector<double> values;
  if (table.find(column) == nullptr) return values;
  const std::vector<double>& all = table.numbers(column);
  const std::vector<double>& frequencies_hz = table.numbers("frequency_hz");
  const std::vector<std::string>& status = table.texts("status");
  for (std::size_t i = 0; i < all.size(); ++i) {
    const bool near = std::abs(frequencies_hz[i] - frequency_hz) <= most_detuning * frequency_hz;
    if (near && all[i] > 0 && (!only_ok || status[i] == "ok")) values.push_back(all[i]);
  }
  std::ranges::sort(values);
  return values;
}

}  // namespace

DistributedLoss distributed_loss(const LeakageSettings& settings, double frequency_hz) {
  const double volume_m3 = cavity_volume_m3(settings);
  if (settings.alpha) return {*settings.alpha, "given"};
  if (settings.closed_q) return {loss_parameter(*settings.closed_q, volume_m3, frequency_hz), "q", *settings.closed_q};
  if (!settings.measured) return {};

  // Three digits, so that rounding in a back end does not make it another study.
  const auto from_q = [&](double q, const char* source) {
    return DistributedLoss{std::stod(fmt::format("{:.2e}", loss_parameter(q, volume_m3, frequency_hz))), source, q};
  };
  if (settings.closed_decay) {
    const std::vector<double> tau_s = values_near(*settings.closed_decay, "tau_s", frequency_hz, true);
    if (!tau_s.empty()) return from_q(2 * physics::pi * frequency_hz * tau_s[tau_s.size() / 2], "closed_decay");
  }
  const std::vector<double> q = values_near(*settings.measured, "q_closed", frequency_hz, false);
  if (q.empty()) return {};
  const double black_m2 = CavityShape(settings.dimensions_m, volume_m3).wall_area_m2() / 4;
  const double median = q[q.size() / 2];
  if (median < physics::q_from_cross_section(black_m2, volume_m3, frequency_hz)) return {.impossible_q = true};
  return from_q(median, "closed_q");
}

}  // namespace cavistat::ensemble
