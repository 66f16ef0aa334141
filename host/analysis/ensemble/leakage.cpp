#include "cavistat/analysis/leakage.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/ensemble/leaky_cavity.hpp"
#include "cavistat/analysis/ensemble/measured_comparison.hpp"
#include "cavistat/analysis/ensemble/study.hpp"
#include "cavistat/analysis/row_columns.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat {
namespace {

using namespace ensemble;
using kernels::LeakageJob;

/// One frequency, or all of them pooled.
struct Row {
  std::span<const LeakyCavity> cavities;
  std::span<const Tally> tallies;
  std::string status = "ok";

  [[nodiscard]] double frequency_hz() const { return cavities.size() == 1 ? cavities.front().frequency_hz : no_value; }

  [[nodiscard]] double mean_of(double LeakyCavity::* member, double power = 1) const {
    double total = 0;
    for (const LeakyCavity& cavity : cavities) total += std::pow(cavity.*member, power);
    return cavities.size() == 1 ? cavities.front().*member
                                : std::pow(total / static_cast<double>(cavities.size()), 1 / power);
  }

  template <class Value>
  [[nodiscard]] auto largest(const Value& value_of) const {
    return std::invoke(value_of, *std::ranges::max_element(cavities, {}, value_of));
  }

  /// "mixed" if the frequencies differ in it.
  template <class Text>
  [[nodiscard]] std::string common(const Text& text_of) const {
    const std::string first = text_of(cavities.front());
    return std::ranges::all_of(cavities, [&](const LeakyCavity& each) { return text_of(each) == first; }) ? first
                                                                                                          : "mixed";
  }

  [[nodiscard]] std::int64_t sum_of(std::uint64_t Tally::* member) const {
    std::uint64_t total = 0;
    for (const Tally& tally : tallies) total += tally.*member;
    return static_cast<std::int64_t>(total);
  }
};

bool has_measured_alpha(const LeakageSettings& settings) {
  return settings.measured && !settings.alpha && !settings.closed_q;
}

/// The name of a sampler ends in this if alpha came from the closed run.
constexpr std::string_view measured_suffix = "+measured";

/// With the frequencies settled, and the choices of the checkpoint in place of any that were left open.
LeakageSettings settled(LeakageSettings settings, const std::optional<std::string>& saved_sampler) {
  if (settings.measured && settings.frequencies_hz.empty())
    settings.frequencies_hz = frequencies_across(*settings.measured);
  if (!saved_sampler) return settings;
  const std::size_t suffix = saved_sampler->find(measured_suffix);
  if (settings.ensemble.method == EnsembleMethod::automatic)
    settings.ensemble.method = method_named(saved_sampler->substr(0, suffix));
  if (has_measured_alpha(settings) && suffix == std::string::npos) settings.alpha = DistributedLoss().alpha;
  return settings;
}

/// That of all the frequencies, or "auto" if they differ. Only a spectrum that was asked for is named, as asking for it
/// also fixes how the apertures are solved.
std::string common_method(const std::vector<LeakyCavity>& cavities, const LeakageSettings& settings) {
  const EnsembleMethod first = cavities.front().sampling.method;
  const bool common =
      std::ranges::all_of(cavities, [&](const LeakyCavity& each) { return each.sampling.method == first; });
  return method_name(common && first != EnsembleMethod::spectrum ? first : settings.ensemble.method);
}

void record_settings(const LeakageSettings& settings, const std::vector<LeakyCavity>& cavities, Table& table) {
  constexpr std::array counted_names{"all", "apertures", "absorbers"};
  if (const auto& sides = settings.dimensions_m) table.set("dimensions_m", std::vector(sides->begin(), sides->end()));
  table.set("volume_m3", cavity_volume_m3(settings));
  table.set("apertures", join(column_of(settings.apertures, &physics::Aperture::name), " "));
  table.set("absorbers_m2", settings.absorbers_m2);
  table.set("loss", std::string(counted_names.at(static_cast<std::size_t>(settings.counted))));
  table.set("frequencies_hz", settings.frequencies_hz);
  if (has_measured_alpha(settings)) {
    table.set("alphas", column_of(cavities, &LeakyCavity::alpha));
  } else {
    table.set(settings.closed_q ? "q" : "alpha", settings.closed_q.value_or(cavities.front().alpha));
  }
  if (settings.modes) table.set("modes", std::int64_t{*settings.modes});
  table.set("probes", std::int64_t{settings.probes});
  table.set("cells_per_wavelength", std::int64_t{settings.cells_per_wavelength});
  if (settings.mesh_only && settings.ensemble.method != EnsembleMethod::spectrum) table.set("mesh_only", true);
  table.set("method", common_method(cavities, settings));
}

Study study_of(const std::vector<LeakyCavity>& cavities, const LeakageSettings& settings, Engine& engine) {
  Study study;
  study.ensembles = cavities.size();
  study.layout = LeakageJob::layout();
  study.sampler = {common_method(cavities, settings).append(has_measured_alpha(settings) ? measured_suffix : ""), 1};
  study.run = [&](std::size_t ensemble, const kernels::Realisations& realisations) {
    return engine.backend().leakage(cavities[ensemble].job(settings, realisations));
  };
  study.columns = {{"frequency_hz", "sample"}, {"q"}, 1};
  study.add_rows = [&](std::size_t ensemble, std::uint64_t realisation, std::span<const float> sample,
                       SampleRows& rows) {
    rows.labels.insert(rows.labels.end(), {cavities[ensemble].frequency_hz, static_cast<double>(realisation)});
    rows.values.push_back(sample.front());
  };
  return study;
}

/// Each kind of doubt is a warning once, at the first frequency that raises it.
std::vector<Row> rows_of(const std::vector<LeakyCavity>& cavities, const std::vector<Tally>& tallies,
                         const LeakageSettings& settings, Table& table) {
  std::vector<Row> rows;
  Row pooled{cavities, tallies};
  StatusLog log(table);
  const std::vector<Doubt> measured_doubts =
      settings.measured ? doubts_about_measurement(*settings.measured) : std::vector<Doubt>();
  log.status(measured_doubts);
  for (std::size_t i = 0; i < cavities.size(); ++i) {
    std::vector<Doubt> doubts = doubts_about(cavities[i], settings);
    doubts.insert(doubts.begin(), measured_doubts.begin(), measured_doubts.end());
    add_tally_doubts(tallies[i], doubts);
    const Row row{std::span(cavities).subspan(i, 1), std::span(tallies).subspan(i, 1),
                  log.status(doubts, cavities[i].frequency_hz)};
    if (pooled.status == "ok") pooled.status = row.status;
    rows.push_back(row);
  }
  if (rows.size() > 1) rows.push_back(pooled);
  return rows;
}

std::vector<Distribution> distributions_of(const std::vector<Row>& rows, LeakageJob::QuantityIndex quantity) {
  return column_of(rows, [&](const Row& row) { return Distribution(row.tallies, LeakageJob::layout(), quantity); });
}

void add_statistics(const std::vector<Row>& rows, const std::vector<Distribution>& q, Table& table) {
  add_estimates(table, "q_mean", q, &Distribution::mean);
  add_estimates(table, "q_harmonic_mean", distributions_of(rows, LeakageJob::inverse_q),
                [](const Distribution& inverse) {
                  const auto [mean, uncertainty] = inverse.mean();
                  return Estimate{1 / mean, uncertainty / (mean * mean)};
                });
  for (const int percent : {5, 50, 95}) {
    add_estimates(table, fmt::format("q_p{:02}", percent), q,
                  [&](const Distribution& each) { return each.quantile(percent / 100.0); });
  }
  add_estimates(table, "q_std", q, &Distribution::standard_deviation);
  add_estimates(table, "q_skewness", q, &Distribution::skewness);
  add_estimates(table, "q_kurtosis", q, &Distribution::kurtosis);
}

void add_model(const std::vector<Row>& rows, Table& table) {
  const auto add_mean = [&](const std::string& name, double LeakyCavity::* member, double power) {
    table.add(name, "", column_of(rows, [&](const Row& row) { return row.mean_of(member, power); }));
  };
  const auto add_largest = [&](const std::string& name, const auto& value_of) {
    table.add(name, "", column_of(rows, [&](const Row& row) { return row.largest(value_of); }));
  };
  add_mean("q_power_balance", &LeakyCavity::q_power_balance, -1);
  add_mean("q_transmission", &LeakyCavity::q_transmission, -1);
  add_mean("transmission", &LeakyCavity::transmission, 1);
  add_mean("alpha", &LeakyCavity::alpha, 1);
  add_largest("channels", [](const LeakyCavity& cavity) { return std::int64_t{std::ssize(cavity.channels)}; });
  add_largest("modes", [](const LeakyCavity& cavity) { return std::int64_t{cavity.sampling.sum.modes}; });
  add_largest("mesh_unknowns", [](const LeakyCavity& cavity) { return std::int64_t{cavity.unknowns}; });
  add_largest("mesh_error", &LeakyCavity::mesh_error);
  table.add("samples", "", column_of(rows, [](const Row& row) { return row.sum_of(&Tally::realisations); }));
  table.add("singular", "", column_of(rows, [](const Row& row) { return row.sum_of(&Tally::singular); }));
  const auto add_common = [&](const std::string& name, const auto& text_of) {
    table.add(name, "", column_of(rows, [&](const Row& row) { return row.common(text_of); }));
  };
  add_common("alpha_source", [](const LeakyCavity& cavity) { return cavity.distributed.source; });
  add_common("aperture_model", [](const LeakyCavity& cavity) { return cavity.aperture_model; });
  add_common("method", [](const LeakyCavity& cavity) { return method_name(cavity.sampling.method); });
}

Table histogram_detail(const std::vector<Row>& rows, const std::vector<Distribution>& q) {
  Table detail("histogram");
  const std::vector<HistogramRow> bins = histogram_rows(q);
  detail.add("frequency_hz", "Hz",
             column_of(bins, [&](const HistogramRow& bin) { return rows[bin.distribution].frequency_hz(); }));
  add_histogram_columns(detail, bins);
  return detail;
}

Table quantiles_detail(const std::vector<Row>& rows, const std::vector<Distribution>& q) {
  struct Line {
    double frequency_hz;
    double probability;
    Estimate q;
  };
  std::vector<Line> lines;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const double probability :
         {0.0001, 0.001, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.999, 0.9999}) {
      const Estimate quantile = q[i].quantile(probability);
      if (!std::isnan(quantile.uncertainty)) lines.push_back({rows[i].frequency_hz(), probability, quantile});
    }
  }
  Table detail("quantiles");
  detail.add("frequency_hz", "Hz", column_of(lines, &Line::frequency_hz));
  detail.add("probability", "", column_of(lines, &Line::probability));
  detail.add("q", "", column_of(lines, [](const Line& line) { return line.q.value; }));
  detail.add("q_u", "", column_of(lines, [](const Line& line) { return line.q.uncertainty; }));
  return detail;
}

Table channels_detail(const std::vector<LeakyCavity>& cavities) {
  std::vector<double> frequencies_hz;
  std::vector<LossChannel> channels;
  for (const LeakyCavity& cavity : cavities) {
    channels.insert(channels.end(), cavity.channels.begin(), cavity.channels.end());
    frequencies_hz.resize(channels.size(), cavity.frequency_hz);
  }
  Table detail("channels");
  detail.add("frequency_hz", "Hz", frequencies_hz);
  detail.add("source", "", column_of(channels, &LossChannel::source));
  detail.add("transmission", "", column_of(channels, [](const LossChannel& each) {
               return physics::channel_transmission(each.reactance);
             }));
  detail.add("reactance", "", column_of(channels, &LossChannel::reactance));
  return detail;
}

Table leakage_at_frequencies(const LeakageSettings& settings, Engine& engine) {
  check_leakage(settings);
  std::vector<LeakyCavity> cavities;
  for (const double frequency_hz : settings.frequencies_hz) {
    cavities.push_back(leaky_cavity(settings, frequency_hz, engine));
    engine.report_progress("apertures", cavities.size(), settings.frequencies_hz.size());
  }

  Table table("leakage");
  record_settings(settings, cavities, table);
  const std::vector<Tally> tallies = run_study(study_of(cavities, settings, engine), settings.ensemble, engine, table);
  const std::vector<Row> rows = rows_of(cavities, tallies, settings, table);
  const std::vector<Distribution> q = distributions_of(rows, LeakageJob::q);
  if (rows.size() > 1) table.notes.emplace_back("the last row, with no frequency, pools the others");

  table.add("frequency_hz", "Hz", column_of(rows, &Row::frequency_hz));
  add_statistics(rows, q, table);
  table.details = {histogram_detail(rows, q), quantiles_detail(rows, q), channels_detail(cavities)};
  if (settings.measured) {
    add_measured(*settings.measured, settings.frequencies_hz, q, table, table.details.front());
    table.details.emplace_back("measured").columns = settings.measured->columns;
  }
  add_model(rows, table);
  table.add("status", "", column_of(rows, &Row::status));
  return table;
}

}  // namespace

Table leakage(const LeakageSettings& settings, Engine& engine) {
  return leakage_at_frequencies(settled(settings, saved_sampler(settings.ensemble, engine)), engine);
}

}  // namespace cavistat
