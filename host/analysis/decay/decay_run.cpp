#include "cavistat/analysis/decay/decay_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cavistat/analysis/decay/neighbours.hpp"
#include "cavistat/analysis/decay/source.hpp"
#include "cavistat/analysis/run_record.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"

namespace cavistat::decay_analysis {
namespace {

constexpr std::size_t most_spaced_profiles = 32;
constexpr std::size_t most_doubtful_profiles = 16;
constexpr std::size_t most_probed_bands = 8;

std::vector<std::size_t> indices_up_to(std::size_t count) {
  std::vector<std::size_t> all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// Up to `most` of `items`, evenly spaced.
std::vector<std::size_t> spaced(const std::vector<std::size_t>& items, std::size_t most) {
  std::vector<std::size_t> picked(std::min(most, items.size()));
  for (std::size_t i = 0; i < picked.size(); ++i) picked[i] = items[i * items.size() / picked.size()];
  return picked;
}

double share_with_decay(const std::vector<Row>& rows) {
  return static_cast<double>(std::ranges::count_if(rows, &Row::shows_decay)) / static_cast<double>(rows.size());
}

double share_ok(const std::vector<Row>& rows) {
  const auto is_ok = [](const Row& row) { return row.verdict.status == Status::ok; };
  return static_cast<double>(std::ranges::count_if(rows, is_ok)) / static_cast<double>(rows.size());
}

/// The width that a row's decay calls for, or 0 if its own will do. A curve needs more than an exponential, as it is
/// carried back through the window's main lobe to the onset; and that lobe may hide a faster start.
double needed_bandwidth_hz(const Row& row) {
  constexpr double wanted_correlations = 4.8;  // in a decay time; with Hann, bandwidth x tau = 9.3
  constexpr double fewest_for_a_curve = 3.9;
  const double correlations = 1 / (row.estimate.rate * row.problem.correlation_bins());
  const bool hides_a_start = row.estimate.hidden_excess > 0.25 && correlations < 2 * wanted_correlations;
  const bool cramped_curve = row.is_curved() && (correlations < fewest_for_a_curve || hides_a_start);
  if (row.verdict.status != Status::narrow_band && !cramped_curve) return 0;
  // A band that is far too narrow gives a poor decay time, so it grows in steps.
  const bool measured = row.verdict.has_value && correlations < fewest_for_a_curve;
  return row.bandwidth_hz * (measured ? std::min(wanted_correlations / correlations, 3.0) : 2);
}

/// Gives false if the sweep has no room for a band that is clearly wider.
bool widen_row(const std::vector<Segment>& segments, double bandwidth_hz, Row& row) {
  const DecayBand wider = widened(segments, row.band, bandwidth_hz);
  if (wider.points < 1.05 * row.band.points) return false;
  row.band = wider;
  row.widened = true;
  return true;
}

}  // namespace

void check(const DecaySettings& settings) {
  const auto positive = [](double value) { return value > 0 && std::isfinite(value); };
  if (!std::ranges::all_of(settings.centers_hz, positive)) throw UsageError("--center: frequencies must be positive");
  if (settings.bandwidth && !positive(settings.bandwidth->value)) throw UsageError("--bandwidth must be positive");
  if (const auto range = settings.fit_range;
      range && !(range->start_s >= 0 && positive(range->stop_s - range->start_s))) {
    throw UsageError("--fit-range must start at 0 or later, and stop after its start");
  }
  Window::parse(settings.window.name());  // throws if its parameter is out of range
}

DecayRun::DecayRun(const Run& run, DecaySettings settings, Engine& engine, bool all_profiles)
    : settings_(std::move(settings)), fitter_(run, candidate_parameters(run, settings_).front(), settings_) {
  record_run(run, record_);
  const auto parameter_note = static_cast<std::ptrdiff_t>(record_.notes.size());
  const bool may_curve = settings_.fit == DecayFit::likelihood && !settings_.fit_range;
  std::vector<Row> blank;
  for (const DecayBand& band : plan_bands(run.header(), settings_, record_)) {
    Row& row = blank.emplace_back();
    row.band = band;
    row.curving = may_curve ? kernels::Curving::if_evident : kernels::Curving::never;
    row.keep_profile = all_profiles || settings_.profiles == KeepProfiles::all;
  }
  if (settings_.profiles == KeepProfiles::for_plots) {
    for (const std::size_t i : spaced(indices_up_to(blank.size()), most_spaced_profiles)) blank[i].keep_profile = true;
  }
  rows_ = blank;
  fit_and_widen(fitter_, rows_, indices_up_to(rows_.size()), engine);
  if (share_ok(rows_) < 0.1 && find_better_source(run, blank, engine)) {
    rows_ = blank;
    fit_and_widen(fitter_, rows_, indices_up_to(rows_.size()), engine);
  }
  if (!settings_.parameter) {
    record_.notes.insert(record_.notes.begin() + parameter_note, "picked " + fitter_.parameter().name());
  }
  if (settings_.centers_hz.empty()) drop_cramped_rows();
  consult_neighbours(engine);
}

/// Steps 1 and 2.
void DecayRun::fit_and_widen(const Fitter& fitter, std::vector<Row>& rows, std::vector<std::size_t> which,
                             Engine& engine) const {
  constexpr int most_widenings = 6;
  fitter.fit(rows, which, engine);
  if (settings_.bandwidth || fitter.job().time_domain) return;
  const std::vector<Segment> segments = usable_segments(fitter.header());
  for (int round = 0; round < most_widenings && !which.empty(); ++round) {
    std::erase_if(which, [&](std::size_t i) { return !widen_row(segments, needed_bandwidth_hz(rows[i]), rows[i]); });
    fitter.fit(rows, which, engine);
  }
}

/// Step 3. Gives true if it has changed the fitter.
bool DecayRun::find_better_source(const Run& run, const std::vector<Row>& blank, Engine& engine) {
  std::vector<Row> probes;
  for (const std::size_t i : spaced(indices_up_to(blank.size()), most_probed_bands)) probes.push_back(blank[i]);
  const Parameter first = fitter_.parameter();
  for (const Parameter parameter : candidate_parameters(run, settings_)) {
    for (const bool reversed : {false, true}) {
      if (reversed ? fitter_.job().time_domain : parameter == first) continue;
      // A range of delays that fits the mirror image says nothing of the sign, so the probes pick their own.
      DecaySettings probing = settings_;
      probing.fit_range.reset();
      const Run source = reversed ? with_reversed_phase(run) : run;
      std::vector<Row> rows = probes;
      fit_and_widen(Fitter(source, parameter, probing), rows, indices_up_to(rows.size()), engine);
      if (share_ok(rows) < 0.3 && (share_with_decay(rows) < 0.3 || share_with_decay(rows_) >= 0.1)) continue;
      if (parameter != first) {
        record_.notes.push_back(fmt::format("passed over {}, which {}; --param {} insists on it", first.name(),
                                            is_filler(run, first) ? "is filled with a constant" : "holds only noise",
                                            first.name()));
      }
      if (reversed) {
        record_.notes.emplace_back(
            "the sign of the phase is reversed (the response decays towards negative delays), so the sweeps were "
            "conjugated");
      }
      fitter_ = Fitter(source, parameter, settings_);
      reversed_ = reversed;
      return true;
    }
    // A decay that these settings cannot resolve is no reason to change the parameter.
    const auto has_signal = [](const Row& row) { return row.verdict.status != Status::no_decay; };
    const bool silent = 10 * std::ranges::count_if(rows_, has_signal) < std::ssize(rows_);
    if (!silent && std::ranges::any_of(rows_, &Row::has_value) && !is_filler(run, first)) break;
  }
  return false;
}

/// Where bands had to be widened, the picked centres at the ends of the sweep have no room for theirs.
void DecayRun::drop_cramped_rows() {
  const auto helped = [](const Row& row) { return row.widened && row.verdict.status == Status::ok; };
  if (std::ranges::none_of(rows_, helped)) return;
  const std::vector<Segment> segments = usable_segments(fitter_.header());
  const std::size_t dropped = std::erase_if(rows_, [&](const Row& row) {
    return row.verdict.status == Status::narrow_band && reaches_an_end(segments, row.band);
  });
  if (dropped == 0) return;
  record_.notes.push_back(fmt::format(
      "left out {} of those centres, too near an end of the sweep for a band that is wide enough", dropped));
}

/// Step 4.
void DecayRun::consult_neighbours(Engine& engine) {
  const std::vector<std::size_t> which = rows_among_curved(rows_);
  for (const std::size_t i : which) rows_[i].curving = kernels::Curving::expected;
  fit_and_widen(fitter_, rows_, which, engine);
  judge_among_neighbours(rows_);
}

void DecayRun::widen_to_match(const DecayRun& other, Engine& engine) {
  if (fitter_.job().time_domain) return;
  const std::vector<Segment> segments = usable_segments(fitter_.header());
  std::vector<std::size_t> which = indices_up_to(rows_.size());
  std::erase_if(which, [&](std::size_t i) {
    return !other.rows_[i].widened || !widen_row(segments, other.rows_[i].bandwidth_hz, rows_[i]);
  });
  fitter_.fit(rows_, which, engine);
}

/// Which rows are doubtful is known only after the fit, and their profiles are those that a reader most wants to see.
void DecayRun::keep_profiles_for_plots(Engine& engine) {
  std::vector<bool> shown(rows_.size());
  for (const std::size_t i : spaced(indices_up_to(rows_.size()), most_spaced_profiles)) shown[i] = true;
  std::vector<std::size_t> doubtful = indices_up_to(rows_.size());
  std::erase_if(doubtful, [&](std::size_t i) { return shown[i] || rows_[i].verdict.status == Status::ok; });
  for (const std::size_t i : spaced(doubtful, most_doubtful_profiles)) shown[i] = true;

  std::vector<std::size_t> missing = indices_up_to(rows_.size());
  std::erase_if(missing, [&](std::size_t i) { return !shown[i] || !rows_[i].profile.empty(); });
  for (std::size_t i = 0; i < rows_.size(); ++i) rows_[i].keep_profile = shown[i];
  // Copies are fitted again, so that the rows keep what their neighbours settled.
  std::vector<Row> copies;
  copies.reserve(missing.size());
  for (const std::size_t i : missing) copies.push_back(rows_[i]);
  fitter_.fit(copies, indices_up_to(copies.size()), engine);
  for (std::size_t i = 0; i < missing.size(); ++i) rows_[missing[i]].profile = std::move(copies[i].profile);
}

void DecayRun::record_settings(Table& table) const {
  const kernels::DecayJob& job = fitter_.job();
  table.set("param", fitter_.parameter().name());
  table.set("positions", std::int64_t{job.positions});
  if (!job.time_domain) {
    if (const auto width = settings_.bandwidth)
      table.set(width->relative ? "relative_bandwidth" : "bandwidth_hz", width->value);
    table.set("window", settings_.window.name());
  }
  table.set("fit", std::string(job.line                                 ? "line"
                               : settings_.fit == DecayFit::exponential ? "exponential"
                                                                        : "likelihood"));
  if (const auto range = settings_.fit_range) table.set("fit_range_s", std::vector{range->start_s, range->stop_s});
  table.set("remove_unstirred", job.remove_mean);
  if (reversed_) table.set("reversed_phase", true);
}

Table DecayRun::table(Engine& engine) {
  Table table = record_;
  if (const auto count = std::ranges::count_if(rows_, &Row::widened); count > 0) {
    const double widest_hz = std::ranges::max_element(rows_, {}, [](const Row& row) {
                               return row.widened ? row.bandwidth_hz : 0;
                             })->bandwidth_hz;
    table.notes.push_back(fmt::format("widened {} of {} bands, to at most {}, as they were too narrow for the decay",
                                      count, rows_.size(), format_quantity(widest_hz, Unit::hertz, 3)));
  }
  if (settings_.remove_unstirred && !fitter_.job().remove_mean) {
    (fitter_.parameter().is_reflection() ? table.warnings : table.notes)
        .push_back(fmt::format("the unstirred part stays in: removing it takes {}",
                               fitter_.job().positions > 1 ? "phase" : "two positions"));
  }
  record_settings(table);
  add_columns(rows_, table);
  const bool thinned = settings_.profiles == KeepProfiles::for_plots;
  if (thinned) keep_profiles_for_plots(engine);
  if (settings_.profiles != KeepProfiles::none) table.details.push_back(profiles_table(rows_, thinned));
  engine.record_backend(table);
  return table;
}

}  // namespace cavistat::decay_analysis
