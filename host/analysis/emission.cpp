#include "cavistat/analysis/emission.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/row_writer.hpp"
#include "cavistat/analysis/status_tally.hpp"
#include "cavistat/analysis/uniformity/gain_curve.hpp"
#include "cavistat/analysis/uniformity/turns.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat {
namespace lab {
namespace {

constexpr double fewest_emission_positions = 6;
constexpr double greatest_noise_share = 0.25;

constexpr std::array<StatusAdvice, 7> emission_statuses{{
    {"no_reading", "no positive power was received"},
    {"outside_validation", "the validation, or the noise, was not measured at or around the frequency"},
    {"upper_bound", "the level is within 6 dB of the noise, so the device radiates at most this"},
    {"not_stirred", "the tuner hardly changes the level, so it is noise or a leak, and an upper bound"},
    {"too_few_positions",
     "there are fewer than 6 independent positions; if each reading sums up a turn, give --positions"},
    {"repeated_reading", "a position was logged twice with different values; delete the wrong row"},
    {"doubtful_validation", "the validation is not ok there; see validation_status"},
}};

/// What the antenna receives at one frequency.
struct Pickup {
  Estimate mean_w;
  double largest_w = no_value;   ///< of a turn, as a mean over the locations
  Estimate mean_from_largest_w;  ///< what an ideal chamber would have as its mean
  double independent = 0;        ///< positions, over all locations
  bool stirred = true;
  bool ambiguous = false;
};

Pickup pickup_of(const Readings& readings, std::span<const Turn> turns, const TunerCorrelation& correlation,
                 double positions_a_reading) {
  Pickup pickup;
  std::vector<double> means;
  std::vector<double> largest;
  std::vector<double> from_largest;
  double mean_variance = 0;
  double largest_variance = 0;
  for (const Turn& turn : turns) {
    const Summary received = summary_of(turn.of(readings.received_w));
    if (received.count == 0) continue;
    const double positions = received.count * positions_a_reading;
    const double independent = std::max(positions / correlation.step, 1.0);
    means.push_back(received.mean);
    largest.push_back(received.greatest);
    from_largest.push_back(received.greatest / largest_power_ratio(positions));
    mean_variance += std::min(correlation.widening / positions, 1.0);
    largest_variance += largest_power_variance(independent);
    pickup.independent += independent;
    pickup.ambiguous = pickup.ambiguous || turn.ambiguous;
  }
  if (means.empty()) return pickup;
  pickup.mean_w = mean_over_locations(means, mean_variance);
  pickup.largest_w = summary_of(largest).mean;
  pickup.mean_from_largest_w = mean_over_locations(from_largest, largest_variance);
  // Stirred power scatters by as much as its mean. Six samples of it show under a fifth of that once in 800 turns.
  const std::size_t first = turns.front().first;
  const Summary all =
      summary_of(std::span(readings.received_w).subspan(first, turns.back().first + turns.back().count - first));
  const double least_spread = std::min(0.2 + 0.015 * (all.count - 6), 0.5);
  pickup.stirred =
      positions_a_reading > 1 || all.count < fewest_emission_positions || all.deviation > least_spread * all.mean;
  return pickup;
}

/// Mean received over forward power with the device inside, as each method sees it.
class ChamberGain {
 public:
  ChamberGain(const Table& validation, const std::string& name, bool from_maximum)
      : loaded_(validation.find("cvf") != nullptr), mean_(validation, loaded_ ? "cvf" : "avf", name) {
    if (!from_maximum) return;
    avf_.emplace(validation, "avf", name);
    largest_.emplace(validation, "insertion_loss", name);
    positions_.emplace(validation, "mean_positions", name);
  }

  [[nodiscard]] bool loaded() const { return loaded_; }

  [[nodiscard]] Curve::Point at(double frequency_hz) const {
    Curve::Point gain = mean_.at(frequency_hz);
    if (!largest_) return gain;
    // CLF times the insertion loss, over the ratio that the validation's number of positions gives its maximum.
    const Curve::Point largest = largest_->at(frequency_hz);
    const double relative_u = std::hypot(largest.u / largest.value, loaded_ ? gain.u / gain.value : 0);
    gain.value *=
        largest.value / avf_->at(frequency_hz).value / largest_power_ratio(positions_->at(frequency_hz).value);
    gain.u = gain.value * relative_u;
    return gain;
  }

 private:
  bool loaded_;
  GainCurve mean_;
  std::optional<GainCurve> avf_;
  std::optional<GainCurve> largest_;
  std::optional<GainCurve> positions_;
};

GainCurve noise_curve(const Readings& noise) {
  std::vector<Curve::Point> points;
  for (const std::span<const Turn> turns : noise.by_frequency())
    points.push_back({turns.front().frequency_hz, pickup_of(noise, turns, {}, 1).mean_w.value});
  return GainCurve(std::move(points));
}

/// The edge of the 95 % interval, over the estimate, for a received power that is gamma distributed (Wilson and
/// Hilferty) and a gain that is log-normal. `side` is -1 or 1.
double interval_edge(double received_u, double gain_u, double side) {
  constexpr double normal_p975 = 1.959964;
  const double own =
      -3 * std::log(std::max(1 - received_u * received_u / 9 - side * normal_p975 * received_u / 3, 0.1));
  return std::exp(side * std::hypot(own, normal_p975 * gain_u));
}

std::string_view emission_status(const Pickup& pickup, const Curve::Point& gain, double noise_share) {
  if (!(pickup.mean_w.value > 0)) return "no_reading";
  if (std::isnan(gain.value) || std::isnan(noise_share)) return "outside_validation";
  if (noise_share > greatest_noise_share) return "upper_bound";
  if (!pickup.stirred) return "not_stirred";
  if (pickup.independent < fewest_emission_positions) return "too_few_positions";
  if (pickup.ambiguous) return "repeated_reading";
  return gain.status == "ok" || gain.status == "tolerated" ? "ok" : "doubtful_validation";
}

void add_emission_row(double frequency_hz, const Pickup& pickup, const Curve::Point& gain, double noise_w,
                      const EmissionSettings& settings, Table& table) {
  const Estimate& received = settings.from_maximum ? pickup.mean_from_largest_w : pickup.mean_w;
  const double noise_share = noise_w / received.value;
  const double signal_w = received.value - (noise_share <= greatest_noise_share ? noise_w : 0);
  const double power_w = signal_w > 0 ? settings.efficiency * signal_w / gain.value : no_value;
  const double received_u = received.u / signal_w;
  const double gain_u = std::isnan(gain.u) ? 0 : gain.u / gain.value;
  const double relative_u = std::hypot(received_u, gain_u);
  const double field_v_m =
      std::sqrt(settings.directivity * power_w * physics::vacuum_impedance_ohm / (4 * physics::pi)) /
      settings.distance_m;
  RowWriter out(table);
  out.put("frequency_hz", "Hz", frequency_hz);
  out.put("power_radiated_w", "W", power_w).put("power_radiated_u_w", "W", power_w * relative_u);
  out.put("power_radiated_low_w", "W", power_w * interval_edge(received_u, gain_u, -1));
  out.put("power_radiated_high_w", "W", power_w * interval_edge(received_u, gain_u, 1));
  out.put("power_radiated_dbm", "dBm", 10 * std::log10(power_w) + 30);
  out.put("e_v_m", "V/m", field_v_m).put("e_u_v_m", "V/m", field_v_m * relative_u / 2);
  out.put("e_dbuv_m", "dBuV/m", 20 * std::log10(field_v_m) + 120);
  out.put("received_mean_w", "W", pickup.mean_w.value).put("received_max_w", "W", pickup.largest_w);
  out.put("noise_w", "W", noise_w > 0 ? noise_w : no_value).put("chamber_gain", "", gain.value);
  out.put("independent_positions", "", pickup.independent).text("validation_status", gain.status);
  out.text("status", emission_status(pickup, gain, noise_share));
}

void check_emission(const EmissionSettings& settings) {
  if (!(settings.efficiency > 0 && settings.efficiency <= 1))
    throw UsageError("--efficiency: must be above 0 and at most 1");
  if (!(settings.directivity >= 1)) throw UsageError("--directivity: must be at least 1");
  if (!(settings.distance_m > 0)) throw UsageError("--distance: must be positive");
  if (settings.positions && !(*settings.positions >= 1)) throw UsageError("--positions: must be at least 1");
  if (settings.noise && settings.noise_floor_w) throw UsageError("give --noise or --noise-floor, not both");
}

}  // namespace
}  // namespace lab

Table emission(const Readings& readings, const Table& validation, const std::string& validation_name,
               const EmissionSettings& settings, Engine& engine) {
  lab::check_emission(settings);
  if (readings.received_w.empty()) throw InputError(readings.name, "every cell of the received power is empty");
  const lab::ChamberGain gain(validation, validation_name, settings.from_maximum);
  Table table("emission");
  lab::record_readings(readings, table);
  std::optional<lab::GainCurve> noise;
  if (settings.noise) {
    noise = lab::noise_curve(*settings.noise);
    lab::record_readings(*settings.noise, table);
  }
  const std::vector<std::span<const Turn>> frequencies = readings.by_frequency();
  const std::vector<lab::TunerCorrelation> correlations = lab::received_correlations(readings, frequencies);
  for (std::size_t i = 0; i < frequencies.size(); ++i) {
    const double frequency_hz = frequencies[i].front().frequency_hz;
    lab::add_emission_row(frequency_hz,
                          lab::pickup_of(readings, frequencies[i], correlations[i], settings.positions.value_or(1)),
                          gain.at(frequency_hz),
                          noise ? noise->at(frequency_hz).value : settings.noise_floor_w.value_or(0), settings, table);
    engine.report_progress("radiated power", i + 1, frequencies.size());
  }
  table.set("efficiency", settings.efficiency);
  table.set("directivity", settings.directivity);
  table.set("distance_m", settings.distance_m);
  table.set("method", std::string(settings.from_maximum ? "maximum" : "mean"));
  if (settings.positions) table.set("positions", *settings.positions);
  if (!gain.loaded())
    table.notes.emplace_back("the validation has no cvf, so the device is taken to load the chamber no further");
  warn_of_statuses(lab::emission_statuses, table);
  return table;
}

}  // namespace cavistat
