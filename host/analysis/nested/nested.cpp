#include "cavistat/analysis/nested.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cavistat/analysis/nested/receiver.hpp"
#include "cavistat/analysis/row_writer.hpp"
#include "cavistat/analysis/run_record.hpp"
#include "cavistat/analysis/status_tally.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/physics/box.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat {
namespace nesting {
namespace {

constexpr double db_per_share = 10 / std::numbers::ln10;
constexpr double most_noise_share = 0.1;
constexpr double greatest_se_u_db = 1.5;

constexpr std::array<StatusAdvice, 8> nested_statuses{{
    {"no_signal", "a run is zero there, or the outside one is within 10 dB of the noise"},
    {"bad_reflection", "an antenna reflects all that it is given, or more; check the calibration"},
    {"lower_bound", "the level inside is within 10 dB of the noise, so the shielding is at least se_db"},
    {"inside_above_outside", "the field inside is the stronger; are --outside and --inside swapped?"},
    {"few_modes", "the enclosure is below twice its lowest resonance, so the result holds only where the antenna is"},
    {"few_samples", "there are too few independent samples; widen --bandwidth, or measure more positions"},
    {"uncorrected", "a receiving antenna's reflection is missing or has no phase; --assume-matched takes it as zero"},
    {"doubtful_tau", "se_db holds, but transmission_m2 lacks a sound decay time; see tau_status, or give --tau"},
}};

struct Noise {
  double inside = no_value;  ///< mean |S|^2
  double outside = 0;
  double share = 0;     ///< of the level inside that may be noise
  bool certain = true;  ///< if not, `inside` is only the most that it can be
};

Noise noise_in(const FrequencyBand& band, const Reception& outside, const Reception& inside,
               const NestedSettings& settings) {
  if (settings.noise || settings.noise_floor) {
    double power = settings.noise_floor.value_or(0);
    if (settings.noise) {
      const RunHeader& header = settings.noise->header();
      const Points points = surroundings(header, band);
      if (points.count == 0 || band.center_hz < header.axis.front() * 0.95 ||
          band.center_hz > header.axis.back() * 1.05)
        throw InputError(header.name, "the noise was not measured in every band of the other two runs");
      power = level_of({*settings.noise, settings.inside_parameter, points}).power;
    }
    return {power, power, power / inside.level.power};
  }
  // Where the chamber's own decay wraps round, a floor inside may be no more than that.
  constexpr double most_wrapped_share = 0.3;
  if (!(outside.floor.share < most_wrapped_share) || std::isnan(inside.floor.power)) return {};
  const double share = inside.floor.power / inside.level.power;
  const double outside_noise = outside.floor.flat ? outside.floor.power : 0;
  if (inside.floor.flat) return {inside.floor.power, outside_noise, share};
  const double wrapped = outside.floor.flat ? 0 : outside.floor.share;
  return {inside.floor.power, outside_noise, std::max(share - wrapped, 0.0) / (1 - wrapped), false};
}

struct Shielding {
  FrequencyBand band;
  Reception outside;
  Reception inside;
  Noise noise;
  double ratio = no_value;
  double relative_u = no_value;

  [[nodiscard]] bool has_signal() const {
    return inside.level.power > 0 && most_noise_share * outside.level.power > noise.outside;
  }
  [[nodiscard]] bool accepts_power() const { return outside.mismatch.factor > 0 && inside.mismatch.factor > 0; }
  [[nodiscard]] bool is_bound() const { return noise.share > most_noise_share; }
};

void estimate_ratio(Shielding& row, const NestedSettings& settings) {
  if (!row.has_signal() || !row.accepts_power()) return;
  const double taken_off = row.noise.certain && !row.is_bound() ? row.noise.share : 0;
  row.ratio = (row.outside.level.power - row.noise.outside) / (row.outside.mismatch.factor * settings.efficiency[0]) /
              (row.inside.level.power * (1 - taken_off) / (row.inside.mismatch.factor * settings.efficiency[1]));
  double variance =
      row.outside.level.relative_variance + row.inside.level.relative_variance / std::pow(1 - taken_off, 2);
  for (const Mismatch& mismatch : {row.outside.mismatch, row.inside.mismatch})
    variance += mismatch.variance / std::pow(mismatch.factor, 2);
  if (!row.is_bound()) variance += std::pow(row.noise.share * (row.noise.certain ? 0.1 : 0.5), 2);
  row.relative_u = std::sqrt(variance);
}

/// From the inner antenna's reflection: a transmission holds the chamber's decay too.
std::optional<Curve> inner_decay_time(const Receiver& inside, const std::vector<Shielding>& rows,
                                      const NestedSettings& settings, Engine& engine, Table& table) {
  if (settings.decay_time_s) return settings.decay_time_s;
  if (!inside.has_reflection()) {
    table.warnings.push_back(
        fmt::format("the enclosure's decay time needs {} with its phase, or --tau", inside.reflection().name()));
    return std::nullopt;
  }
  DecaySettings decay_settings;
  decay_settings.parameter = inside.reflection();
  Run run = inside.run();
  const auto is_unstirred = [](const Shielding& row) { return row.inside.mismatch.unstirred_spacing_hz > 0; };
  if (2 * std::ranges::count_if(rows, is_unstirred) > std::ssize(rows) && run.positions() > 1) {
    // The positions repeat one sweep, so they are worth no more than one, and their mean is all there is.
    RunHeader header = run.header();
    header.positions.resize(1);
    header.parameters = {inside.reflection()};
    const auto mean = Slice(run, inside.reflection(), {0, run.points()}).mean_sweep();
    run = Run(std::move(header), std::vector(1, std::vector<std::complex<float>>(mean.begin(), mean.end())));
  }
  decay_settings.remove_unstirred = run.positions() > 1;
  try {
    const Table fitted = decay(run, decay_settings, engine);
    engine.record_backend(table);
    table.notes.push_back(
        fmt::format("the enclosure's decay time is that of {}, as `decay` gives it", inside.reflection().name()));
    return Curve::from_table(fitted, "tau", "s", run.header().name);
  } catch (const InputError& error) {
    table.warnings.push_back(
        fmt::format("the enclosure's decay time cannot be fitted, so give --tau: {}", error.what()));
    return std::nullopt;
  }
}

struct RowSetting {
  std::optional<double> volume_m3;
  double lowest_resonance_hz = 0;
  bool corrected = true;
};

std::string_view status_of(const Shielding& row, const Curve::Point& tau, const RowSetting& setting) {
  if (!row.has_signal()) return "no_signal";
  if (!row.accepts_power()) return "bad_reflection";
  if (row.is_bound()) return "lower_bound";
  if (db_per_share * (std::log(row.ratio) + 3 * row.relative_u) < -1) return "inside_above_outside";
  if (row.band.center_hz < 2 * setting.lowest_resonance_hz) return "few_modes";
  if (!row.outside.level.enough_samples || !row.inside.level.enough_samples ||
      !(db_per_share * row.relative_u < greatest_se_u_db))
    return "few_samples";
  if (!setting.corrected) return "uncorrected";
  return setting.volume_m3 && tau.status != "ok" ? "doubtful_tau" : "ok";
}

void add_row(const Shielding& row, const Curve::Point& tau, const RowSetting& setting, Table& table) {
  const auto level_db = [](double power) { return power > 0 ? 10 * std::log10(power) : no_value; };
  const double transmission_m2 =
      2 * physics::cross_section_from_decay_time(tau.value, setting.volume_m3.value_or(no_value)) / row.ratio;
  const double tau_relative_u = std::isnan(tau.u) ? 0 : tau.u / tau.value;
  RowWriter out(table);
  out.put("frequency_hz", "Hz", row.band.center_hz);
  out.put("se_db", "dB", level_db(row.ratio)).put("se_u_db", "dB", db_per_share * row.relative_u);
  out.put("transmission_m2", "m2", transmission_m2);
  out.put("transmission_u_m2", "m2", transmission_m2 * std::hypot(row.relative_u, tau_relative_u));
  out.put("tau_s", "s", tau.value).put("tau_u_s", "s", tau.u).text("tau_status", tau.status);
  out.put("outside_db", "dB", level_db(row.outside.level.power))
      .put("inside_db", "dB", level_db(row.inside.level.power));
  out.put("noise_db", "dB", level_db(row.noise.inside));
  out.put("mismatch_outside", "", row.outside.mismatch.factor).put("mismatch_inside", "", row.inside.mismatch.factor);
  out.put("bandwidth_hz", "Hz", row.band.width_hz).text("status", status_of(row, tau, setting));
}

void explain_rows(const std::vector<Shielding>& rows, const NestedSettings& settings, Table& table) {
  table.set("param", settings.outside_parameter.name());
  table.set("inside_param", settings.inside_parameter.name());
  table.set("efficiency", std::vector(settings.efficiency.begin(), settings.efficiency.end()));
  if (settings.noise_floor) table.set("noise_floor_db", 10 * std::log10(*settings.noise_floor));
  const auto count = [&](const auto& test) { return std::ranges::count_if(rows, test); };
  if (const auto unstirred = count([](const Shielding& row) { return row.inside.mismatch.unstirred_spacing_hz > 0; })) {
    table.notes.push_back(fmt::format("no stirrer changes the enclosure in {} of {} rows, so frequency alone stirs it",
                                      unstirred, rows.size()));
  }
  if (const auto unknown = count([](const Shielding& row) { return std::isnan(row.noise.inside); })) {
    table.warnings.push_back(
        fmt::format("the sweeps cannot show their noise floor in {} of {} rows, as that takes phase and a fine, even "
                    "step; give --noise or --noise-floor",
                    unknown, rows.size()));
  }
  warn_of_statuses(nested_statuses, table);
}

}  // namespace
}  // namespace nesting

Table nested(const Run& outside, const Run& inside, const NestedSettings& settings, Engine& engine) {
  for (const double efficiency : settings.efficiency) {
    if (!(efficiency > 0 && efficiency <= 1)) throw UsageError("--efficiency: each must be above 0 and at most 1");
  }
  if (settings.noise && settings.noise_floor) throw UsageError("give --noise or --noise-floor, not both");
  nesting::Receiver in_chamber(outside, settings.outside_parameter, false);
  nesting::Receiver in_enclosure(inside, settings.inside_parameter, true);
  Table table("nested");
  record_run(outside, table);
  record_run(inside, table);
  if (settings.noise) record_run(*settings.noise, table);

  const auto bands = nesting::plan_bands(outside.header(), inside.header(), settings, table.notes);
  std::vector<nesting::Shielding> rows;
  rows.reserve(bands.size());
  for (const nesting::FrequencyBand& band : bands) {
    nesting::Shielding row{band, in_chamber.receive(band), in_enclosure.receive(band), {}};
    row.noise = nesting::noise_in(band, row.outside, row.inside, settings);
    nesting::estimate_ratio(row, settings);
    rows.push_back(row);
    engine.report_progress("comparing levels", rows.size(), bands.size());
  }

  nesting::RowSetting setting{settings.volume_m3};
  setting.corrected = settings.assume_matched || (in_chamber.has_reflection() && in_enclosure.has_reflection());
  std::optional<Curve> decay_time_s = settings.decay_time_s;
  if (settings.volume_m3 || settings.dimensions_m) {
    const double cube_m = std::cbrt(settings.volume_m3.value_or(0));
    const auto [width_m, height_m, depth_m] = settings.dimensions_m.value_or(std::array{cube_m, cube_m, cube_m});
    const physics::Box box{width_m, height_m, depth_m};
    if (!(box.volume_m3() > 0)) throw UsageError("the enclosure's size must be positive");
    setting.volume_m3 = settings.volume_m3.value_or(box.volume_m3());
    setting.lowest_resonance_hz = physics::lowest_resonance_hz(box);
    table.set("volume_m3", *setting.volume_m3);
    decay_time_s = nesting::inner_decay_time(in_enclosure, rows, settings, engine, table);
  } else {
    table.notes.emplace_back("transmission_m2 needs the enclosure's inner size: give --dimensions or --volume");
  }
  if (!decay_time_s) decay_time_s = Curve::constant(no_value);
  for (const nesting::Shielding& row : rows) {
    nesting::add_row(row, decay_time_s->at(row.band.center_hz), setting, table);
  }
  nesting::explain_rows(rows, settings, table);
  return table;
}

}  // namespace cavistat
