#include "cavistat/analysis/uniformity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "cavistat/analysis/row_writer.hpp"
#include "cavistat/analysis/status_tally.hpp"
#include "cavistat/analysis/uniformity/ideal_chamber.hpp"
#include "cavistat/analysis/uniformity/loading.hpp"
#include "cavistat/analysis/uniformity/verdicts.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/order.hpp"
#include "cavistat/core/quantity.hpp"

namespace cavistat {
namespace lab {
namespace {

constexpr std::array<StatusAdvice, 9> uniformity_statuses{{
    {"too_few_locations", "there are too few locations for a verdict; see the columns locations and locations_needed"},
    {"too_few_positions", "a location has too few independent tuner positions for a verdict"},
    {"probe_floor", "an axis never leaves the probe's floor; raise the power, or check the probe"},
    {"repeated_reading", "a position was logged twice with different values; delete the wrong row"},
    {"fail", "sigma is above the limit"},
    {"tolerated", "sigma is above the limit, but within the exceptions that it allows in an octave"},
    {"no_loading", "the loaded readings do not cover the frequency, or the empty ones have no received power"},
    {"loaded_above_empty", "the loaded chamber passes more power than the empty one; are the readings swapped?"},
    {"loaded_fail", "with the load inside, sigma is above the limit"},
}};

Validated validated(const Readings& readings, std::span<const Turn> turns, const UniformitySettings& settings,
                    double floor_v_m, ProbeFaults& faults) {
  Validated row;
  row.frequency_hz = turns.front().frequency_hz;
  row.limit = settings.limit.at(row.frequency_hz);
  if (settings.start_hz && row.frequency_hz > 10 * *settings.start_hz)
    row.limit.locations = std::min(row.limit.locations, 3.0);
  row.fields = probe_fields(readings, turns, floor_v_m, faults);
  row.by_axis = summaries_by_axis(row.fields.locations);
  row.sigma = judged_sigma(row.by_axis, row.limit.small_sample_factor);
  for (const LocationFields& location : row.fields.locations) {
    row.mean_positions += location.positions / static_cast<double>(row.fields.locations.size());
    if (row.fewest_positions == 0 || location.positions < row.fewest_positions)
      row.fewest_positions = location.positions;
  }
  return row;
}

Estimate normalised_field(const Validated& row, const IdealChamber& ideal) {
  std::vector<double> means;
  means.reserve(row.fields.locations.size());
  for (const LocationFields& location : row.fields.locations) means.push_back(summary_of(location.normalised).mean);
  return mean_over_locations(means, static_cast<double>(means.size()) * std::pow(ideal.spread(), 2) / 3);
}

std::string_view status_with_load(const Validated& row, const Loading& loading) {
  if (!row.passes()) return row.status;
  if (std::isnan(loading.clf.value)) return "no_loading";
  if (std::log(loading.clf.value) > 4 * loading.clf.relative_u()) return "loaded_above_empty";
  if (loading.locations >= row.limit.locations && loading.sigma_db > row.limit.limit_db) return "loaded_fail";
  return row.status;
}

class UniformityRows {
 public:
  UniformityRows(const Readings& readings, const UniformitySettings& settings, double lowest_usable_hz, Table& table)
      : readings_(readings), settings_(settings), lowest_usable_hz_(lowest_usable_hz), table_(table) {
    if (settings.loaded) loaded_.emplace(*settings.loaded, settings.limit, table);
  }

  void add(const Validated& row, std::span<const Turn> turns) {
    const IdealChamber& ideal = ideals_.with(row.mean_positions / row.fields.correlation.step);
    const Estimate field = normalised_field(row, ideal);
    const Transfer transfer = transfer_of(readings_, turns, row.fields.correlation);
    const Loading loading = loaded_ ? loaded_->at(row.frequency_hz, transfer.mean) : Loading{{}, {1, 0}};
    RowWriter out(table_);
    out.put("frequency_hz", "Hz", row.frequency_hz);
    out.put("e_normalized", "", field.value).put("e_normalized_u", "", field.u);
    put_sigmas(row, ideal, out);
    out.put("avf", "", transfer.mean.value).put("avf_u", "", transfer.mean.u);
    out.put("insertion_loss", "", transfer.largest.value).put("insertion_loss_u", "", transfer.largest.u);
    if (loaded_) {
      out.put("cvf", "", loading.cvf.value).put("cvf_u", "", loading.cvf.u);
      out.put("clf", "", loading.clf.value).put("clf_u", "", loading.clf.u);
      out.put("loading_db", "dB", -10 * std::log10(loading.clf.value)).put("sigma_loaded_db", "dB", loading.sigma_db);
    }
    if (settings_.target_v_m) {
      const double power_w =
          field.value > 0 ? std::pow(*settings_.target_v_m / field.value, 2) / loading.clf.value : no_value;
      out.put("power_forward_w", "W", power_w);
      out.put("power_forward_u_w", "W", power_w * std::hypot(2 * field.relative_u(), loading.clf.relative_u()));
    }
    out.put("locations", "", static_cast<std::int64_t>(row.fields.locations.size()));
    out.put("locations_needed", "", static_cast<std::int64_t>(std::ceil(row.limit.locations)));
    out.put("positions", "", static_cast<std::int64_t>(row.fewest_positions));
    out.put("independent_positions", "", row.fewest_positions / row.fields.correlation.step);
    out.put("mean_positions", "", transfer.positions).put("lowest_usable_hz", "Hz", lowest_usable_hz_);
    put_cause(row, out);
    out.text("verdict", row.verdict()).text("status", loaded_ ? status_with_load(row, loading) : row.status);
    add_locations(row);
  }

  void finish() {
    warn_of_statuses(uniformity_statuses, table_);
    std::vector<std::pair<std::string, std::size_t>> causes(causes_.begin(), causes_.end());
    sort_by(causes, [](const auto& cause) { return -static_cast<double>(cause.second); });
    Examples commonest;
    for (const auto& cause : causes)
      commonest.add([&] { return fmt::format("{} in {} rows", cause.first, cause.second); });
    commonest.report("the causes of a sigma above the limit", table_.warnings);
    warn_of_outliers();
    table_.details.push_back(std::move(locations_));
  }

 private:
  static void put_sigmas(const Validated& row, const IdealChamber& ideal, RowWriter& out) {
    constexpr std::array<std::array<const char*, 2>, 4> columns{{{"sigma_x_db", "sigma_x_u_db"},
                                                                 {"sigma_y_db", "sigma_y_u_db"},
                                                                 {"sigma_z_db", "sigma_z_u_db"},
                                                                 {"sigma_db", "sigma_u_db"}}};
    for (std::size_t axis = 0; axis < columns.size(); ++axis) {
      const Summary& fields = row.by_axis[axis];
      const double db = sigma_db_of(fields.deviation / fields.mean);
      out.put(columns[axis][0], "dB", db).put(columns[axis][1], "dB", ideal.sigma_u_db(db, fields.count));
    }
    out.put("limit_db", "dB", row.limit.limit_db).put("margin_db", "dB", row.limit.limit_db - row.sigma.db);
    const auto fields_of = [&](std::size_t axis) {
      return row.by_axis[axis].count > 1 ? row.by_axis[axis].count : no_value;
    };
    out.put("sigma_ideal_db", "dB", ideal.mean_sigma_db(fields_of(3)));
    out.put("sigma_ideal_p95_db", "dB", ideal.sigma_p95_db(fields_of(3)));
    out.put("sigma_axis_ideal_db", "dB", ideal.mean_sigma_db(fields_of(0)));
    out.put("sigma_axis_ideal_p95_db", "dB", ideal.sigma_p95_db(fields_of(0)));
  }

  void put_cause(const Validated& row, RowWriter& out) {
    const double factor = row.limit.small_sample_factor;
    const LocationFields* worst = worst_location(row.fields.locations, factor);
    out.text("worst_location", worst != nullptr ? readings_.locations[worst->location] : "");
    out.text("worst_axis", std::isnan(row.sigma.db) ? "" : axis_names[row.sigma.axis]);
    std::string cause;
    if (row.sigma.db > row.limit.limit_db) {
      cause = cause_of_excess(readings_, row.fields.locations, row.limit.limit_db, factor);
      if (row.verdict() != "none") ++causes_[cause];
    }
    out.text("cause", cause);
  }

  /// One dead location among eight can stay within 3 dB, so it is named whatever the verdict.
  void warn_of_outliers() {
    constexpr double least_offset_db = 3;
    Examples outliers;
    for (const auto& entry : offsets_db_) {
      const Summary offsets = summary_of(entry.second);
      if (!(std::abs(offsets.mean) > least_offset_db + 3 * offsets.deviation / std::sqrt(offsets.count))) continue;
      outliers.add(
          [&] { return fmt::format("location {} by {:+.1f} dB", readings_.locations[entry.first], offsets.mean); });
    }
    outliers.report("locations differ from the mean of all, over all frequencies", table_.warnings);
  }

  void add_locations(const Validated& row) {
    for (const LocationFields& location : row.fields.locations) {
      const auto [x, y, z] = location.normalised;
      const double offset_db = 20 * std::log10((x + y + z) / 3 / row.by_axis[3].mean);
      if (std::isfinite(offset_db)) offsets_db_[location.location].push_back(offset_db);
      RowWriter out(locations_);
      out.put("frequency_hz", "Hz", row.frequency_hz).text("location", readings_.locations[location.location]);
      out.put("ex_normalized", "", x).put("ey_normalized", "", y).put("ez_normalized", "", z);
      out.put("offset_db", "dB", std::isfinite(offset_db) ? offset_db : no_value);
      out.put("positions", "", static_cast<std::int64_t>(location.positions));
    }
  }

  const Readings& readings_;
  const UniformitySettings& settings_;
  double lowest_usable_hz_;
  Table& table_;
  std::optional<LoadedChamber> loaded_;
  IdealChambers ideals_;
  std::map<std::string, std::size_t> causes_;
  std::map<std::size_t, std::vector<double>> offsets_db_;  ///< of each location
  Table locations_{"locations"};
};

void record_validation(const UniformitySettings& settings, double lowest_hz, bool has_received, Table& table) {
  table.set("limit", settings.limit.name);
  if (settings.start_hz) table.set("start_hz", *settings.start_hz);
  if (settings.target_v_m) table.set("target_v_m", *settings.target_v_m);
  if (settings.probe_floor_v_m) table.set("probe_floor_v_m", *settings.probe_floor_v_m);
  table.notes.push_back(
      fmt::format("the limit is '{}'; check it against your edition of the standard", settings.limit.name));
  table.notes.push_back(std::isnan(lowest_hz)
                            ? "there is no lowest usable frequency, as the highest one measured does not pass"
                            : "the lowest usable frequency is " + format_quantity(lowest_hz, Unit::hertz));
  if (!has_received)
    table.notes.emplace_back("no column holds the received power, so avf and insertion_loss are empty");
}

}  // namespace
}  // namespace lab

Table uniformity(const Readings& readings, const UniformitySettings& settings, Engine& engine) {
  Table table("uniformity");
  lab::record_readings(readings, table);
  const std::vector<std::span<const Turn>> frequencies = readings.by_frequency();
  const double floor_v_m = settings.probe_floor_v_m ? *settings.probe_floor_v_m : lab::apparent_floor_v_m(readings);
  lab::ProbeFaults faults;
  std::vector<lab::Validated> rows;
  rows.reserve(frequencies.size());
  for (const std::span<const Turn> turns : frequencies) {
    rows.push_back(lab::validated(readings, turns, settings, floor_v_m, faults));
    engine.report_progress("validating", rows.size(), frequencies.size());
  }
  if (std::ranges::all_of(rows, [](const lab::Validated& row) { return row.fields.locations.empty(); }))
    throw InputError(readings.name, "no turn has all three axes of the probe and a positive forward power");
  faults.report(readings.name, table.warnings);
  lab::judge_frequencies(rows);

  const double lowest_hz = lab::lowest_usable_hz(rows);
  lab::UniformityRows writer(readings, settings, lowest_hz, table);
  for (std::size_t i = 0; i < rows.size(); ++i) writer.add(rows[i], frequencies[i]);
  writer.finish();
  lab::record_validation(settings, lowest_hz, !readings.received_w.empty(), table);
  return table;
}

}  // namespace cavistat
