#include "cavistat/analysis/field.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/diffuse_range.hpp"
#include "cavistat/analysis/row_columns.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/physics/absorption.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/decay_time.hpp"
#include "cavistat/physics/field_statistics.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat {
namespace {

struct MeanField {
  double value_v_m = no_value;
  double u_v_m = no_value;
};

struct FieldRow {
  double frequency_hz = no_value;
  double unloaded_decay_time_s = no_value;
  double decay_time_s = no_value;
  double cross_section_m2 = 0;
  MeanField unloaded;
  MeanField loaded;
  std::string decay_status;
  std::string load_status = "ok";
  double cross_section_u_m2 = 0;
};

void check(const FieldSettings& settings) {
  if (!(settings.volume_m3 > 0))
    throw UsageError("the cavity's size is required: give --dimensions AxBxC or --volume V");
  if (!(settings.power_w > 0)) throw UsageError("--power must be positive");
  if (!(settings.samples >= 1 && settings.samples <= 1e100)) throw UsageError("--samples must be from 1 to 1e100");
  if (!(settings.target_v_m.value_or(1) > 0)) throw UsageError("--target must be positive");
  if (!std::ranges::all_of(settings.frequencies_hz, [](double each) { return each > 0; })) {
    throw UsageError("--frequency must be positive");
  }
}

MeanField mean_field(double decay_time_s, double relative_u, const FieldSettings& settings) {
  if (!(decay_time_s > 0) || std::isinf(decay_time_s)) return {};
  const double field = physics::mean_field_v_m(decay_time_s, settings.volume_m3, settings.power_w);
  return {field, field * relative_u / 2};
}

FieldRow field_row(double frequency_hz, const Curve& decay_time_s, const FieldSettings& settings) {
  const Curve::Point tau = decay_time_s.at(frequency_hz);
  const MeanField unloaded = mean_field(tau.value, tau.u / tau.value, settings);
  FieldRow row{frequency_hz, tau.value, tau.value, 0, unloaded, unloaded, tau.status};
  if (settings.cross_section_m2) {
    const Curve::Point load = settings.cross_section_m2->at(frequency_hz);
    row.cross_section_m2 = load.value;
    row.decay_time_s = physics::decay_time_with_load_s(settings.volume_m3, tau.value, load.value);
    // Decay rates add, and so do their variances.
    const double own_variance = std::pow(tau.u / (tau.value * tau.value), 2);
    const double load_variance = std::pow(physics::speed_of_light_m_s * load.u / settings.volume_m3, 2);
    const double variance = load_variance + (settings.cross_section_shares_decay_time ? -own_variance : own_variance);
    row.loaded = mean_field(row.decay_time_s, std::sqrt(std::max(variance, 0.0)) * row.decay_time_s, settings);
    row.load_status = load.status;
    row.cross_section_u_m2 = std::isnan(load.u) ? 0 : load.u;
  }
  if (settings.loaded_decay_time_s) {
    const Curve::Point loaded = settings.loaded_decay_time_s->at(frequency_hz);
    row.decay_time_s = loaded.value;
    row.loaded = mean_field(loaded.value, loaded.u / loaded.value, settings);
    if (row.decay_status == "ok") row.decay_status = loaded.status;
  }
  return row;
}

std::vector<std::string> field_statuses(const std::vector<FieldRow>& rows, const FieldSettings& settings,
                                        Table& table) {
  const DiffuseRange range(settings.volume_m3, settings.dimensions_m);
  const auto frequency_hz = [&](std::size_t row) { return rows[row].frequency_hz; };
  const auto decay_time_s = [&](std::size_t row) {
    return rows[row].decay_time_s > 0 ? rows[row].decay_time_s : no_value;
  };
  const double measured_m3 = settings.decay_time_volume_m3.value_or(settings.volume_m3);
  const std::vector<RowDoubt> doubts{
      range.below_first_resonance(frequency_hz),
      {"", "the decay time is doubtful or missing: see status",
       [&](std::size_t row) { return rows[row].decay_status != "ok"; },
       [&](std::size_t row) { return rows[row].decay_status; }},
      {"acs_", "the cross section is doubtful or missing: see status",
       [&](std::size_t row) { return rows[row].load_status != "ok"; },
       [&](std::size_t row) { return rows[row].load_status; }},
      {"no_value", "the inputs give no field",
       [&](std::size_t row) {
         return std::isnan(rows[row].loaded.value_v_m) && rows[row].decay_status == "ok" &&
                rows[row].load_status == "ok";
       }},
      {"negative_acs", "the cross section is below zero by more than its uncertainty",
       [&](std::size_t row) { return rows[row].cross_section_m2 < -2 * rows[row].cross_section_u_m2; }},
      {"other_volume",
       fmt::format("the decay times are those of a cavity of {:.4g} m3, not {:.4g} m3; give this cavity's own --tau",
                   measured_m3, settings.volume_m3),
       [&](std::size_t /*row*/) { return std::abs(measured_m3 / settings.volume_m3 - 1) > 0.01; }},
      range.beyond_black_walls(decay_time_s),
      range.beyond_metal_walls(frequency_hz, [&](std::size_t row) { return rows[row].unloaded_decay_time_s; }),
      range.few_modes(frequency_hz),
      range.heavy_loss(decay_time_s),
      DiffuseRange::under_moded([&](std::size_t row) {
        const double q = physics::q_from_decay_time(frequency_hz(row), decay_time_s(row));
        return physics::modal_overlap(settings.volume_m3, frequency_hz(row), q);
      }),
  };
  if (std::isnan(frequency_hz(0)) && decay_time_s(0) > 0) {
    table.notes.push_back(fmt::format("the field is diffuse, and the result holds, above about {}",
                                      format_quantity(range.lowest_frequency_hz(decay_time_s(0)), Unit::hertz, 2)));
  }
  return statuses_of(rows.size(), doubts, table);
}

Table field_table(const std::vector<FieldRow>& rows, const FieldSettings& settings) {
  Table table("field");
  const auto add_field = [&](const std::string& name, MeanField FieldRow::* field, double ratio) {
    table.add(name + "_v_m", "V/m",
              column_of(rows, [&](const FieldRow& row) { return ratio * (row.*field).value_v_m; }));
  };
  const auto add_with_u = [&](const std::string& name, MeanField FieldRow::* field, double ratio) {
    add_field(name, field, ratio);
    table.add(name + "_u_v_m", "V/m", column_of(rows, [&](const FieldRow& row) { return ratio * (row.*field).u_v_m; }));
  };
  const auto power_for = [&](double ratio) {
    return [&settings, ratio](const FieldRow& row) {
      return settings.power_w * std::pow(*settings.target_v_m / (ratio * row.loaded.value_v_m), 2);
    };
  };
  const auto quantile = [&](double probability) {
    return physics::maximum_to_mean_quantile(settings.samples, probability);
  };
  const double expected = physics::maximum_to_mean_ratio(settings.samples);

  table.add("frequency_hz", "Hz", column_of(rows, &FieldRow::frequency_hz));
  add_with_u("e_mean", &FieldRow::loaded, 1);
  add_with_u("e_max", &FieldRow::loaded, expected);
  add_field("e_max_p05", &FieldRow::loaded, quantile(0.05));
  add_field("e_max_p50", &FieldRow::loaded, quantile(0.5));
  add_field("e_max_p95", &FieldRow::loaded, quantile(0.95));
  if (settings.cross_section_m2) {
    add_with_u("e_mean_unloaded", &FieldRow::unloaded, 1);
    add_with_u("e_max_unloaded", &FieldRow::unloaded, expected);
    table.add("acs_m2", "m2", column_of(rows, &FieldRow::cross_section_m2));
  }
  if (settings.target_v_m) {
    table.add("power_for_target_w", "W", column_of(rows, power_for(expected)));
    table.add("power_for_target_u_w", "W", column_of(rows, [&](const FieldRow& row) {
                return power_for(expected)(row) * 2 * row.loaded.u_v_m / row.loaded.value_v_m;
              }));
    table.add("power_for_target_p95_w", "W", column_of(rows, power_for(quantile(0.05))));
    table.set("target_v_m", *settings.target_v_m);
  }
  table.add("tau_s", "s", column_of(rows, &FieldRow::decay_time_s));
  table.add("status", "", field_statuses(rows, settings, table));
  table.set("volume_m3", settings.volume_m3);
  if (const auto& sides = settings.dimensions_m) table.set("dimensions_m", std::vector(sides->begin(), sides->end()));
  table.set("power_w", settings.power_w);
  table.set("samples", settings.samples);
  table.set("maximum_to_mean", expected);
  return table;
}

}  // namespace

Table field(const Curve& unloaded_decay_time_s, const FieldSettings& settings) {
  check(settings);
  const bool rows_of_load = settings.cross_section_m2 && !unloaded_decay_time_s.depends_on_frequency();
  const Curve& grid = rows_of_load ? *settings.cross_section_m2 : unloaded_decay_time_s;
  const std::vector<double> frequencies_hz =
      settings.frequencies_hz.empty() ? column_of(grid.points(), &Curve::Point::frequency_hz) : settings.frequencies_hz;
  const auto row_at = [&](double frequency_hz) { return field_row(frequency_hz, unloaded_decay_time_s, settings); };
  return field_table(column_of(frequencies_hz, row_at), settings);
}

}  // namespace cavistat
