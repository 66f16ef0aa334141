#include "cavistat/analysis/measured_impedance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/ensemble/columns.hpp"
#include "cavistat/analysis/ensemble/doubts.hpp"
#include "cavistat/analysis/impedance/band_fit.hpp"
#include "cavistat/analysis/row_columns.hpp"
#include "cavistat/analysis/run_record.hpp"
#include "cavistat/core/error.hpp"

namespace cavistat {
namespace coupling {
namespace {

void check_measurement_settings(const MeasuredImpedanceSettings& settings) {
  constexpr std::uint64_t least_samples = 1000;
  constexpr std::uint64_t most_samples = 2'000'000;
  if (settings.samples < least_samples || settings.samples > most_samples)
    throw UsageError("with --run, --samples must be from 1000 to 2M");
  const int ports = settings.ports.value_or(0);
  if (settings.ports && ports != 1 && ports != 2) throw UsageError("with --run, --ports must be 1 or 2");
  if (settings.ports && settings.parameter && settings.parameter->is_reflection() != (ports == 1)) {
    throw UsageError("--param must be a reflection for one port, and a transmission for two");
  }
  if (settings.gate_s && !(*settings.gate_s > 0)) throw UsageError("--gate must be positive");
  if (settings.alpha && settings.quality_factor) throw UsageError("give --alpha or --q, not both");
  if (settings.quality_factor && !settings.volume_m3) throw UsageError("--q needs --dimensions or --volume");
  check_efficiencies(settings.efficiency);
}

/// "z21"
std::string entry_name(const MeasuredPorts& ports, int row, int column) {
  return "z" + Parameter{ports.port_number(row), ports.port_number(column)}.name().substr(1);
}

/// Every normalised value, as columns.
struct ValueColumns {
  std::vector<double> frequencies_hz;
  std::vector<std::int64_t> positions;
  std::vector<PortMatrix> z;

  [[nodiscard]] Table table(const MeasuredPorts& ports) const {
    Table detail("measured");
    detail.add("frequency_hz", "Hz", frequencies_hz);
    detail.add("position", "", positions);
    const auto add_entry = [&](int row, int column, std::complex<double> PortMatrix::* entry) {
      detail.add(entry_name(ports, row, column) + "_re", "",
                 column_of(z, [&](const PortMatrix& each) { return (each.*entry).real(); }));
      detail.add(entry_name(ports, row, column) + "_im", "",
                 column_of(z, [&](const PortMatrix& each) { return (each.*entry).imag(); }));
    };
    add_entry(0, 0, &PortMatrix::first);
    if (ports.treatment().ports == 1) return detail;
    add_entry(1, 0, &PortMatrix::mutual);
    add_entry(1, 1, &PortMatrix::second);
    return detail;
  }
};

/// At these points.
void add_radiation(const MeasuredPorts& ports, const std::vector<std::size_t>& points, Table& table) {
  for (int port = 0; port < ports.treatment().ports; ++port) {
    table.add(fmt::format("resistance{}_ohm", port + 1), "ohm",
              column_of(points, [&](std::size_t point) { return ports.radiation_ohm(point, port).real(); }));
    table.add(fmt::format("reactance{}_ohm", port + 1), "ohm",
              column_of(points, [&](std::size_t point) { return ports.radiation_ohm(point, port).imag(); }));
  }
}

Table radiation_detail(const Run& run, const MeasuredPorts& ports) {
  std::vector<std::size_t> points(run.points());
  for (std::size_t point = 0; point < points.size(); ++point) points[point] = point;
  Table detail("radiation");
  detail.add("frequency_hz", "Hz", run.header().axis);
  add_radiation(ports, points, detail);
  return detail;
}

/// The bins are those of the prediction.
Table compared_histograms(const std::vector<BandFit>& fits) {
  std::vector<ensemble::HistogramRow> rows;
  std::vector<double> frequencies_hz;
  std::vector<std::int64_t> counts;
  std::vector<double> densities;
  for (const BandFit& fit : fits) {
    for (const ensemble::HistogramRow& row : ensemble::histogram_rows(fit.predicted)) {
      const ensemble::Distribution& measured = fit.measured.distributions[row.distribution];
      rows.push_back(row);
      frequencies_hz.push_back(fit.band.center_hz);
      counts.push_back(static_cast<std::int64_t>(measured.count_in(row.bin)));
      densities.push_back(static_cast<double>(counts.back()) / static_cast<double>(measured.cumulative().total()) /
                          (row.bin.high - row.bin.low));
    }
  }
  Table detail("histogram");
  detail.add("frequency_hz", "Hz", frequencies_hz);
  detail.add("quantity", "",
             column_of(rows, [](const ensemble::HistogramRow& row) { return Spread::name(row.distribution); }));
  ensemble::add_histogram_columns(detail, rows);
  detail.add("count_measured", "", counts);
  detail.add("density_measured", "", densities);
  return detail;
}

void add_fit_columns(const std::vector<BandFit>& fits, Table& table) {
  const auto add_estimate = [&](const char* name, const char* error_name, const char* unit,
                                ensemble::Estimate BandFit::* member) {
    table.add(name, unit, column_of(fits, [&](const BandFit& fit) { return (fit.*member).value; }));
    table.add(error_name, unit, column_of(fits, [&](const BandFit& fit) { return (fit.*member).uncertainty; }));
  };
  table.add("frequency_hz", "Hz", column_of(fits, [](const BandFit& fit) { return fit.band.center_hz; }));
  add_estimate("alpha", "alpha_u", "", &BandFit::alpha);
  add_estimate("alpha_decay", "alpha_decay_u", "", &BandFit::alpha_decay);
  add_estimate("tau_s", "tau_u_s", "s", &BandFit::tau_s);
  table.add("efficiency_implied", "", column_of(fits, &BandFit::implied_efficiency));
  table.add("ks_distance", "", column_of(fits, &BandFit::distance));
  table.add("alpha_predicted", "", column_of(fits, &BandFit::predicted_alpha));
  for (const auto& [name, part] :
       {std::pair{"z_re_variance", Spread::z_real}, {"z_im_variance", Spread::z_imaginary}}) {
    const auto variance = [quantity = part](const std::vector<ensemble::Distribution>& each) {
      return each.empty() ? no_value : each[quantity].variance().value;
    };
    table.add(std::string(name) + "_measured", "",
              column_of(fits, [&](const BandFit& fit) { return variance(fit.measured.distributions); }));
    table.add(std::string(name) + "_predicted", "",
              column_of(fits, [&](const BandFit& fit) { return variance(fit.predicted); }));
  }
  table.add("bandwidth_hz", "Hz", column_of(fits, [](const BandFit& fit) { return fit.band.width_hz; }));
}

void record_measurement(const Run& run, const MeasuredPorts& ports, const MeasuredImpedanceSettings& settings,
                        Table& table) {
  record_run(run, table);
  table.seed = settings.seed;
  table.set("parameter", ports.parameter().name());
  table.set("ports", std::int64_t{ports.treatment().ports});
  table.set("radiation", std::string(settings.gate_s ? "gate" : "mean"));
  if (settings.gate_s) table.set("gate_s", *settings.gate_s);
  table.set("efficiency",
            std::vector(settings.efficiency.begin(), settings.efficiency.begin() + ports.treatment().ports));
  if (settings.volume_m3) table.set("volume_m3", *settings.volume_m3);
  if (settings.quality_factor) table.set("q", *settings.quality_factor);
  table.set("samples", static_cast<std::int64_t>(settings.samples));
  table.notes.push_back(
      ports.treatment().ports == 2
          ? fmt::format("ports {} and {} are normalised together", ports.port_number(0), ports.port_number(1))
          : fmt::format("port {} is normalised alone, so any other antenna counts as a loss", ports.port_number(0)));
  if (!settings.volume_m3)
    table.notes.emplace_back("--dimensions or --volume would give alpha from the decay time too");
}

}  // namespace
}  // namespace coupling

Table measured_impedance(const Run& run, const MeasuredImpedanceSettings& settings, Engine& engine) {
  using coupling::BandFit;
  coupling::check_measurement_settings(settings);
  const coupling::MeasuredPorts ports(run, settings, engine);
  coupling::Prediction prediction(ports.treatment(), settings, engine);
  const ensemble::Sampling sampling = prediction.sampling(settings.alpha.value_or(1));
  const std::vector<coupling::FrequencyBand> bands = coupling::frequency_bands(run.header(), settings);

  Table table("impedance");
  coupling::record_measurement(run, ports, settings, table);
  table.set("method", method_name(sampling.method));
  table.set("modes", std::int64_t{sampling.sum.modes});

  coupling::ValueColumns values;
  coupling::MeasuredPorts::ValueSink sink;
  if (settings.keep_values) {
    sink = [&](std::size_t point, std::size_t position, const coupling::PortMatrix& z) {
      values.frequencies_hz.push_back(run.header().axis[point]);
      values.positions.push_back(static_cast<std::int64_t>(position) + 1);
      values.z.push_back(z);
    };
  }
  std::vector<BandFit> fits;
  for (const coupling::FrequencyBand& band : bands) {
    BandFit fit{band, ports.measure(band.points, sink)};
    coupling::add_decay(run, ports, settings, engine, fit, table);
    coupling::add_prediction(prediction, settings, fit);
    fits.push_back(std::move(fit));
    engine.report_progress("bands", fits.size(), bands.size());
  }

  coupling::add_fit_columns(fits, table);
  coupling::add_radiation(
      ports,
      column_of(bands, [](const coupling::FrequencyBand& band) { return band.points.first + band.points.count / 2; }),
      table);
  table.add("decay_status", "", column_of(fits, &BandFit::decay_status));
  ensemble::StatusLog log(table);
  table.add("status", "", column_of(fits, [&](const BandFit& fit) {
              return log.status(coupling::doubts_about_fit(fit, ports.treatment(), settings), fit.band.center_hz);
            }));
  table.details = {coupling::compared_histograms(fits), coupling::radiation_detail(run, ports)};
  if (settings.keep_values) table.details.push_back(values.table(ports));
  engine.record_backend(table);
  return table;
}

}  // namespace cavistat
