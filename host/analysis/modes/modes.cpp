#include "cavistat/analysis/modes.hpp"

#include <fmt/core.h>

#include "cavistat/analysis/modes/batch.hpp"
#include "cavistat/analysis/modes/comparison.hpp"
#include "cavistat/analysis/modes/crowding.hpp"
#include "cavistat/analysis/modes/input.hpp"
#include "cavistat/analysis/modes/parallel.hpp"
#include "cavistat/analysis/modes/tables.hpp"
#include "cavistat/analysis/run_record.hpp"
#include "cavistat/core/error.hpp"

namespace cavistat {
namespace {

using modal::Batch;

/// Sweeps are searched this many samples at a time, and take about 60 bytes for each, or 200 among crowded modes.
constexpr std::size_t samples_per_batch = std::size_t{1} << 20;

std::string name_of(ResonanceType type) {
  return type == ResonanceType::reflection ? "reflection" : type == ResonanceType::notch ? "notch" : "transmission";
}

ModeFit chosen_fit(const RunHeader& header, const ModesSettings& settings) {
  if (header.domain != Domain::frequency) {
    throw InputError(header.name, "this is a time-domain record, and resonances are fitted to a frequency sweep");
  }
  if (settings.fit == ModeFit::complex && !header.has_phase) {
    throw InputError(header.name, "the complex fit needs phase, and this run holds magnitudes only; use --fit power");
  }
  if (!(settings.thru_magnitude > 0)) throw UsageError("--thru: must be positive");
  if (!(settings.volume_m3.value_or(1) > 0 && settings.wall_area_m2.value_or(1) > 0))
    throw UsageError("the cavity's size must be positive");
  if (!(settings.conductivity_s_m > 0)) throw UsageError("--conductivity: must be positive");
  for (const auto& [first_m, second_m] : settings.apertures_m) {
    if (!(first_m > 0 && second_m > 0)) throw UsageError("--aperture: both sides must be positive");
  }
  return settings.fit.value_or(header.has_phase ? ModeFit::complex : ModeFit::power);
}

/// A file of plain columns does not say which parameter it holds, so the shape of the resonances decides.
std::optional<ResonanceType> apparent_type(std::span<const std::vector<modal::Mode>> sweeps,
                                           const ModesSettings& used) {
  double votes = 0;
  for (const std::vector<modal::Mode>& modes : sweeps) {
    const double own = modal::peak_votes(modes, used.fit == ModeFit::power);
    if (own != 0) votes += std::copysign(1.0, own);
  }
  if (std::ranges::all_of(sweeps, [](const auto& modes) { return modes.empty(); })) return std::nullopt;
  if (votes > 0) return ResonanceType::transmission;
  return used.parameter->is_reflection() ? ResonanceType::reflection : ResonanceType::notch;
}

Table curve(std::span<const double> frequencies_hz, std::span<const std::complex<float>> measured,
            const modal::SweepFit& sweep) {
  const auto decibels = [](double magnitude) { return magnitude > 0 ? 20 * std::log10(magnitude) : no_value; };
  std::vector<double> measured_db(measured.size());
  std::ranges::transform(measured, measured_db.begin(), [&](auto value) { return decibels(std::abs(value)); });
  std::vector<double> fitted_db = sweep.fitted_magnitudes();
  std::ranges::transform(fitted_db, fitted_db.begin(), decibels);
  Table table("curve");
  table.add("frequency_hz", "Hz", std::vector(frequencies_hz.begin(), frequencies_hz.end()));
  table.add("measured_db", "dB", std::move(measured_db));
  table.add("fitted_db", "dB", std::move(fitted_db));
  table.only_for_plots = true;
  return table;
}

Table shaded_bands(std::span<const FrequencyBand> bands) {
  std::vector<double> starts_hz;
  std::vector<double> stops_hz;
  for (const FrequencyBand& band : bands) {
    starts_hz.push_back(band.start_hz);
    stops_hz.push_back(band.stop_hz);
  }
  Table table("overmoded");
  table.add("start_hz", "Hz", std::move(starts_hz));
  table.add("stop_hz", "Hz", std::move(stops_hz));
  table.only_for_plots = true;
  return table;
}

void record_settings(const ModesSettings& used, bool reversed, Table& table) {
  table.set("parameter", used.parameter->name());
  table.set("fit", std::string(used.fit == ModeFit::complex ? "complex" : "power"));
  if (used.fit == ModeFit::complex) table.set("phase_reversed", reversed);
  if (reversed) {
    table.notes.emplace_back(
        "the phase has the reversed sign (time as exp(-j w t)), so the complex conjugate was fitted");
  }
  table.set("band_hz", std::vector{used.band->start_hz, used.band->stop_hz});
  if (used.delay_s && used.fit == ModeFit::complex) table.set("delay_s", *used.delay_s);
  if (used.fit == ModeFit::power) table.set("interference", used.interference);
  if (!used.type) return;
  table.set("type", name_of(*used.type));
  if (used.type == ResonanceType::transmission) {
    table.set("thru_magnitude", used.thru_magnitude);
    table.notes.push_back(fmt::format(
        "transmission resonances: unloaded Q assumes equal coupling at both ports, and |S21| = {:.4g} through the "
        "cables alone (--thru)",
        used.thru_magnitude));
  } else if (used.type == ResonanceType::notch) {
    table.notes.emplace_back("dips in transmission are taken as notch resonances; --type changes that");
  } else if (used.fit == ModeFit::power) {
    table.set("overcoupled", used.overcoupled);
    if (!used.overcoupled) {
      table.notes.emplace_back(
          "power alone cannot tell the coupling: unloaded Q assumes under-coupling (--overcoupled)");
    }
  }
}

/// Reads off the results of a batch. The first resonances of a run settle their type, if that is open.
void describe_batch(const Batch& batch, ModesSettings& used, const Engine& engine,
                    std::span<modal::PositionResult> results) {
  std::vector<std::vector<modal::Mode>> found(batch.size());
  modal::for_each_index(batch.size(), engine, [&](std::size_t i) { found[i] = modal::cavity_modes(batch.sweep(i)); });
  if (!used.type) used.type = apparent_type(found, used);
  modal::for_each_index(batch.size(), engine, [&](std::size_t i) {
    const modal::SweepFit& sweep = batch.sweep(i);
    modal::PositionResult& result = results[i];
    result.overmoded = modal::overmoded_bands(sweep, found[i]);
    result.resonances = modal::resonances(found[i], sweep.trace(), result.overmoded, used);
    result.delay_s = used.fit == ModeFit::complex ? sweep.delay_s() : no_value;
    result.noise_rms = sweep.noise_rms();
    result.misfit_db = sweep.median_misfit_db();
    for (const modal::Stretch& stretch : sweep.stretches)
      result.poles +=
          std::ranges::count_if(stretch.model.poles, [&](const modal::Pole& pole) { return stretch.owns(pole); });
  });
}

}  // namespace

Table modes(const Run& run, const ModesSettings& settings, Engine& engine) {
  Table table("modes");
  ModesSettings used = settings;
  used.fit = chosen_fit(run.header(), settings);
  record_run(run, table);
  used.parameter = modal::chosen_parameter(run, settings.parameter, table);
  const modal::Sweeps sweeps = modal::chosen_sweeps(run, *used.parameter, settings.band);
  const std::vector<double>& frequencies_hz = sweeps.frequencies_hz;
  const Band& band = sweeps.band;
  used.band = {frequencies_hz.front(), frequencies_hz.back()};

  std::vector<modal::PositionResult> positions(run.positions());
  for (std::size_t i = 0; i < positions.size(); ++i) positions[i].name = run.header().positions[i];
  const std::size_t points = frequencies_hz.size();
  const std::size_t total = positions.size() * points;
  const std::size_t per_batch = std::max<std::size_t>(1, samples_per_batch / points);
  modal::BatchInput input{frequencies_hz, {}};
  for (std::size_t first = 0; first < positions.size(); first += per_batch) {
    const std::size_t count = std::min(per_batch, positions.size() - first);
    const auto progress = [&](double part) {
      engine.report_progress(
          "fitting", first * points + static_cast<std::size_t>(part * static_cast<double>(count * points)), total);
    };
    progress(0);
    input.sweeps.clear();
    for (std::size_t i = first; i < first + count; ++i) input.sweeps.push_back(band.sweep(i));
    if (first == 0 && used.fit == ModeFit::complex) input.reversed = modal::has_reversed_phase(input, used, engine);
    Batch batch(input, used, engine, progress);
    batch.fit();
    batch.check();
    describe_batch(batch, used, engine, std::span(positions).subspan(first, count));
    if (first > 0 || !settings.keep_curve) continue;
    table.details.push_back(curve(frequencies_hz, band.sweep(0), batch.sweep(0)));
    table.details.push_back(shaded_bands(positions.front().overmoded));
  }
  engine.report_progress("fitting", total, total);
  modal::tabulate(positions, *used.band, table);
  record_settings(used, input.reversed, table);
  if (used.volume_m3) modal::add_comparison(run, used, engine, table);
  engine.record_backend(table);
  return table;
}

}  // namespace cavistat
