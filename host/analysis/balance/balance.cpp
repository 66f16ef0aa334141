#include "cavistat/analysis/balance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "cavistat/analysis/balance/validity.hpp"
#include "cavistat/analysis/row_writer.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/physics/box.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/decay_time.hpp"
#include "cavistat/physics/field_statistics.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat {
namespace {

using balanced::box_of;
using balanced::Path;
using balanced::SteadyState;

const std::vector<double>& chosen_frequencies(const Scene& scene, const BalanceSettings& settings) {
  const std::vector<double>& frequencies_hz =
      settings.frequencies_hz.empty() ? scene.frequencies_hz : settings.frequencies_hz;
  if (frequencies_hz.empty()) throw UsageError("--frequency is required, as the scene has no key `frequency`");
  if (!std::ranges::all_of(frequencies_hz, [](double each_hz) { return each_hz > 0; }))
    throw UsageError("--frequency: must be positive");
  return frequencies_hz;
}

Table table_for(const Scene& scene) {
  Table table("balance");
  table.inputs = {scene.file};
  table.inputs.insert(table.inputs.end(), scene.inputs.begin(), scene.inputs.end());
  table.warnings = scene.warnings;
  return table;
}

double q_or_none(double cross_section_m2, double volume_m3, double frequency_hz) {
  return cross_section_m2 > 0 ? physics::q_from_cross_section(cross_section_m2, volume_m3, frequency_hz) : no_value;
}

struct RowContext {
  const Scene& scene;
  physics::ModeCount mode_count;
  double maximum_over_mean;
};

double quality_of(const Scene& scene, double frequency_hz, const SteadyState& state, std::size_t cavity) {
  return physics::q_from_cross_section(state.total_m2(cavity), scene.cavities[cavity].volume_m3, frequency_hz);
}

/// What reaches the load of one antenna, as a mean over the field's samples.
struct Received {
  double power_w = no_value;
  double voltage_v = no_value;
};

Received received_by(const Scene& scene, const Path& antenna) {
  if (scene.sources.empty()) return {};
  const double power_w = antenna.net_power_w / antenna.loss->count * antenna.loss->efficiency;
  return {power_w, std::sqrt(power_w * antenna.loss->load_ohm)};
}

Received strongest_antenna(const Scene& scene, const SteadyState& state, std::size_t cavity) {
  Received strongest;
  for (const Path& path : state.paths_of(cavity)) {
    if (path.kind != "antenna") continue;
    const Received received = received_by(scene, path);
    if (!(received.power_w <= strongest.power_w)) strongest = received;
  }
  return strongest;
}

void add_cavity_row(const RowContext& context, double frequency_hz, const SteadyState& state, std::size_t index,
                    double overlap, std::string_view status, Table& table) {
  const Scene::Cavity& cavity = context.scene.cavities[index];
  const double quality = quality_of(context.scene, frequency_hz, state, index);
  const double decay_time_s = physics::decay_time_s_from_q(frequency_hz, quality);
  const double density_w_m2 = context.scene.sources.empty() ? no_value : state.densities_w_m2[index];
  const double mean_v_m = physics::mean_field_v_m(decay_time_s, cavity.volume_m3, density_w_m2 * state.total_m2(index));
  RowWriter row(table);
  row.put("frequency_hz", "Hz", frequency_hz).put("cavity", "", cavity.name);
  row.put("q", "", quality).put("q_db", "dB", 10 * std::log10(quality)).put("tau_s", "s", decay_time_s);
  for (const std::string kind : {"wall", "antenna", "absorber", "aperture", "measured"}) {
    row.put("q_" + kind, "", q_or_none(state.total_m2(index, kind), cavity.volume_m3, frequency_hz));
  }
  row.put("modal_density_per_hz", "1/Hz",
          physics::modal_density_per_hz(cavity.volume_m3, frequency_hz, context.mode_count));
  row.put("modal_overlap", "", overlap).put("power_density_w_m2", "W/m2", density_w_m2);
  row.put("e_rms_v_m", "V/m", std::sqrt(physics::vacuum_impedance_ohm * density_w_m2));
  row.put("e_mean_v_m", "V/m", mean_v_m).put("e_max_v_m", "V/m", context.maximum_over_mean * mean_v_m);
  row.put("se_db", "dB", state.shielding_db[index]);
  row.text("status", status);
  const Received received = strongest_antenna(context.scene, state, index);
  row.put("antenna_power_w", "W", received.power_w).put("antenna_voltage_v", "V", received.voltage_v);
}

void add_antenna_rows(const RowContext& context, double frequency_hz, const SteadyState& state,
                      std::span<const balanced::Finding> findings, Table& table) {
  const double mean_over_rms = std::sqrt(physics::pi) / 2;  // of a Rayleigh magnitude
  for (const Path& path : state.paths) {
    if (path.kind != "antenna") continue;
    const Received received = received_by(context.scene, path);
    RowWriter row(table);
    row.put("frequency_hz", "Hz", frequency_hz).text("cavity", context.scene.cavities[path.cavity].name);
    row.text("antenna", path.name).put("power_w", "W", received.power_w).put("voltage_v", "V", received.voltage_v);
    row.put("voltage_max_v", "V", received.voltage_v * mean_over_rms * context.maximum_over_mean);
    row.text("status", balanced::meaning_of(std::min(findings[path.cavity].doubt, path.doubt)).status);
  }
}

/// The rows that have each doubt, and the items that cause it.
class DoubtTally {
 public:
  void add(const balanced::Finding& finding) {
    if (finding.doubt == balanced::Doubt::none) return;
    Entry& entry = entries_[finding.doubt];
    ++entry.rows;
    if (std::ranges::find(entry.items, finding.item) == entry.items.end()) entry.items.emplace_back(finding.item);
  }

  /// Q is a mean over resonances anyway, so a lack of modes calls for a warning only where there are fields.
  void warn(bool has_fields, Table& table) const {
    for (const auto& [doubt, entry] : entries_) {
      if (doubt <= balanced::Doubt::under_moded && !has_fields) continue;
      const auto [status, advice] = balanced::meaning_of(doubt);
      table.warnings.push_back(fmt::format("{} in {} of {} rows, from '{}': {}", status, entry.rows, table.rows(),
                                           join(entry.items, "', '"), advice));
    }
  }

 private:
  struct Entry {
    std::size_t rows = 0;
    std::vector<std::string> items;
  };
  std::map<balanced::Doubt, Entry> entries_;
};

void add_loss_rows(const Scene& scene, double frequency_hz, const SteadyState& state, Table& table) {
  for (const Path& path : state.paths) {
    const Scene::Cavity& cavity = scene.cavities[path.cavity];
    RowWriter row(table);
    row.put("frequency_hz", "Hz", frequency_hz).put("cavity", "", cavity.name);
    row.put("loss", "", std::string(path.name)).put("kind", "", std::string(path.kind));
    row.put("cross_section_m2", "m2", path.cross_section_m2);
    row.put("q", "", q_or_none(path.cross_section_m2, cavity.volume_m3, frequency_hz));
    row.put("power_w", "W", scene.sources.empty() ? no_value : path.net_power_w);
  }
}

void explain(const Scene& scene, const balanced::SceneSolver& solver, Table& table) {
  for (std::size_t i = 0; i < scene.apertures.size(); ++i) {
    table.set(fmt::format("aperture_{}_model", i + 1), solver.apertures()[i].model);
  }
  if (const std::string reference = solver.shielding_reference(); !reference.empty()) {
    table.set("shielding_reference", reference);
    table.notes.push_back("se_db is against " + reference);
  } else if (std::ranges::any_of(scene.sources,
                                 [](const auto& source) { return source.kind != Scene::Source::Kind::power; })) {
    table.warnings.emplace_back("no aperture opens to the outside, so the sources there have no effect");
  }
}

}  // namespace

Table balance(const Scene& scene, const BalanceSettings& settings, Engine& engine) {
  const std::vector<double>& frequencies_hz = chosen_frequencies(scene, settings);
  if (!(settings.samples >= 1)) throw UsageError("--samples: must be at least 1");
  if (scene.cavities.empty()) throw InputError(scene.file, "the scene has no cavity");
  const balanced::SceneSolver solver(scene, frequencies_hz, {engine.threads(), engine.options().progress});
  const RowContext context{
      scene, settings.scalar_modal_density ? physics::ModeCount::scalar : physics::ModeCount::electromagnetic,
      physics::maximum_to_mean_ratio(settings.samples)};
  Table table = table_for(scene);
  Table losses("losses");
  Table antennas("antennas");
  DoubtTally tally;
  std::vector<double> overlaps(scene.cavities.size());
  for (std::size_t i = 0; i < frequencies_hz.size(); ++i) {
    const SteadyState state = solver.solve(i);
    for (std::size_t cavity = 0; cavity < overlaps.size(); ++cavity) {
      overlaps[cavity] =
          physics::modal_overlap(scene.cavities[cavity].volume_m3, frequencies_hz[i],
                                 quality_of(scene, frequencies_hz[i], state, cavity), context.mode_count);
    }
    const std::vector<balanced::Finding> findings = balanced::judge_cavities(scene, frequencies_hz[i], state, overlaps);
    for (std::size_t cavity = 0; cavity < overlaps.size(); ++cavity) {
      add_cavity_row(context, frequencies_hz[i], state, cavity, overlaps[cavity],
                     balanced::meaning_of(findings[cavity].doubt).status, table);
      tally.add(findings[cavity]);
    }
    add_antenna_rows(context, frequencies_hz[i], state, findings, antennas);
    add_loss_rows(scene, frequencies_hz[i], state, losses);
    engine.report_progress("balancing", i + 1, frequencies_hz.size());
  }
  table.details.push_back(std::move(losses));
  if (antennas.rows() > 0) table.details.push_back(std::move(antennas));
  table.set("samples", settings.samples);
  table.set("modal_density", std::string(settings.scalar_modal_density ? "scalar" : "electromagnetic"));
  explain(scene, solver, table);
  tally.warn(!scene.sources.empty(), table);
  return table;
}

Table scene_resonances(const Scene& scene, const BalanceSettings& settings) {
  constexpr double most_resonances = 1e6;
  const double highest_hz = std::ranges::max(chosen_frequencies(scene, settings));
  const std::string highest = format_quantity(highest_hz, Unit::hertz);
  Table table = table_for(scene);
  table.name = "resonances";
  table.set("highest_hz", highest_hz);
  for (const Scene::Cavity& cavity : scene.cavities) {
    if (!cavity.dimensions_m) {
      table.warnings.push_back(
          fmt::format("cavity '{}' has no dimensions, so its resonances are not known", cavity.name));
      continue;
    }
    double index_triples = 1;
    for (const double side_m : *cavity.dimensions_m)
      index_triples *= 1 + 2 * side_m / physics::wavelength_m(highest_hz);
    if (index_triples > most_resonances) {
      throw UsageError(fmt::format("--frequency: cavity '{}' has about {:.1e} resonances below {}, too many to list",
                                   cavity.name, index_triples, highest));
    }
    for (const auto& [frequency_hz, half_waves, transverse_electric] :
         physics::box_resonances(box_of(cavity), 0, highest_hz)) {
      RowWriter row(table);
      row.put("frequency_hz", "Hz", frequency_hz).put("cavity", "", cavity.name);
      row.put("type", "", std::string(transverse_electric ? "TE" : "TM"));
      row.put("m", "", std::int64_t{half_waves[0]})
          .put("n", "", std::int64_t{half_waves[1]})
          .put("l", "", std::int64_t{half_waves[2]});
    }
  }
  if (table.rows() == 0)
    throw InputError(scene.file, fmt::format("no cavity with dimensions has a resonance below {}", highest));
  return table;
}

}  // namespace cavistat
