#include "cavistat/analysis/impedance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/ensemble/columns.hpp"
#include "cavistat/analysis/ensemble/doubts.hpp"
#include "cavistat/analysis/ensemble/study.hpp"
#include "cavistat/analysis/ensemble/voltage.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/run.hpp"
#include "cavistat/kernels/jobs/impedance.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat {
namespace {

using ensemble::NamedQuantity;
using kernels::ImpedanceRecord;
using physics::pi;

constexpr int most_ports = 128;

/// A part of z, which becomes normal as alpha grows.
NamedQuantity impedance_part(std::string name, double mean, double variance, const std::vector<Doubt>& doubts) {
  const auto density = [=](double x) {
    return std::exp(-std::pow(x - mean, 2) / (2 * variance)) / std::sqrt(2 * pi * variance);
  };
  return {std::move(name), mean, variance, density, doubts};
}

/// In the order of ImpedanceJob::layout.
std::vector<NamedQuantity> named_quantities(const ImpedanceSettings& settings) {
  // A share of about alpha of the realisations lie on a resonance, and at a low alpha they carry the moments of z.
  constexpr double least_resonances = 100;
  std::vector<Doubt> doubts;
  if (settings.alpha < 1 && settings.alpha * static_cast<double>(settings.ensemble.samples) < least_resonances) {
    doubts.push_back(
        {"heavy_tail",
         fmt::format("rare resonances carry the mean and the variance of z, which need {:.0f} samples at this alpha; "
                     "its quantiles hold",
                     std::ceil(least_resonances / settings.alpha))});
  }
  std::vector<NamedQuantity> quantities;
  const auto add_entries = [&](const std::string& place, double mean, double variance) {
    quantities.push_back(impedance_part("z_" + place + "_re", mean, variance, doubts));
    quantities.push_back(impedance_part("z_" + place + "_im", 0, variance, doubts));
    quantities.push_back({"s_" + place + "_re", 0});
    quantities.push_back({"s_" + place + "_im", 0});
    quantities.push_back({"s_" + place + "_power"});
  };
  add_entries("diagonal", 1, 1 / (pi * settings.alpha));
  if (settings.ports > 1) add_entries("off_diagonal", 0, 1 / (2 * pi * settings.alpha));
  return quantities;
}

/// The columns of the samples file, and where in a sample each is: z, then s, each a lower triangle row by row.
struct SampleOrder {
  std::vector<std::string> names;
  std::vector<int> offsets;

  explicit SampleOrder(ImpedanceRecord fields) {
    for (const int real_field : {ImpedanceRecord::z_real, ImpedanceRecord::s_real}) {
      for (int row = 0; row < fields.ports; ++row) {
        for (int column = 0; column <= row; ++column) {
          std::string name = Parameter{row + 1, column + 1}.name();
          name.front() = real_field == ImpedanceRecord::z_real ? 'z' : 's';
          names.insert(names.end(), {name + "_re", name + "_im"});
          offsets.insert(offsets.end(),
                         {fields.offset(real_field, row, column), fields.offset(real_field + 1, row, column)});
        }
      }
    }
  }
};

void check_ports(const ImpedanceSettings& settings) {
  if (settings.ports < 1 || settings.ports > most_ports) {
    throw UsageError(fmt::format("--ports must be from 1 to {}, not {}", most_ports, settings.ports));
  }
  if (settings.circuit && settings.ports < 2) throw UsageError("--power and --load need two ports");
  if (settings.ensemble.method == EnsembleMethod::diffuse) throw UsageError("--method must be band or spectrum");
}

/// A sample's voltage is found from its s, as the kernels find it.
ensemble::Study impedance_study(const kernels::ImpedanceJob& job, double volts_per_transfer, Engine& engine) {
  const SampleOrder order(job.record());
  ensemble::Study study;
  study.layout = job.layout();
  study.run = [&](std::size_t /*ensemble*/, const kernels::Realisations& realisations) {
    kernels::ImpedanceJob part = job;
    part.realisations = realisations;
    return engine.backend().impedance(part);
  };
  study.columns = {{"sample"}, order.names, 1};
  if (job.terminations) study.columns.values.emplace_back("voltage_v");
  study.add_rows = [&job, volts_per_transfer, offsets = order.offsets](
                       std::size_t /*ensemble*/, std::uint64_t realisation, std::span<const float> sample,
                       SampleRows& rows) {
    rows.labels.push_back(static_cast<double>(realisation));
    for (const int offset : offsets) rows.values.push_back(sample[offset]);
    if (!job.terminations) return;
    rows.values.push_back(
        static_cast<float>(volts_per_transfer * job.record().transfer(sample.data(), *job.terminations)));
  };
  return study;
}

}  // namespace

double loss_parameter(double quality_factor, double volume_m3, double frequency_hz) {
  return physics::modal_overlap(volume_m3, frequency_hz, quality_factor) / 2;
}

void check_efficiencies(const std::array<double, 2>& efficiencies) {
  if (std::ranges::all_of(efficiencies, [](double each) { return each > 0 && each <= 1; })) return;
  throw UsageError("--efficiency must be above 0 and at most 1");
}

std::vector<Doubt> doubts_about_cavity(const std::optional<std::array<double, 3>>& dimensions_m, double volume_m3,
                                       double frequency_hz, double quality_factor) {
  return ensemble::cavity_doubts({dimensions_m, volume_m3}, frequency_hz,
                                 physics::cross_section_from_q(quality_factor, volume_m3, frequency_hz));
}

Table impedance(const ImpedanceSettings& settings, Engine& engine) {
  ensemble::check_ensemble(settings.ensemble);
  check_ports(settings);
  const std::optional<std::string> saved = ensemble::saved_sampler(settings.ensemble, engine);
  EnsembleMethod method = settings.ensemble.method;
  if (method == EnsembleMethod::automatic && saved) method = method_named(*saved);
  const ensemble::PortSystem system{settings.alpha, settings.ports, 1.0 * settings.ports};
  const ensemble::Sampling sampling = ensemble::sampling_of(system, method, settings.modes);

  Table table("impedance");
  table.set("alpha", settings.alpha);
  table.set("ports", std::int64_t{settings.ports});
  table.set("modes", std::int64_t{sampling.sum.modes});
  table.set("method", method_name(sampling.method));
  kernels::ImpedanceJob job{{}, sampling.sum, settings.ports};
  std::vector<NamedQuantity> quantities = named_quantities(settings);
  if (settings.circuit) {
    const ensemble::NormalisedCircuit circuit = ensemble::normalised_circuit(*settings.circuit);
    job.terminations = circuit.terminations;
    quantities.push_back({.name = "voltage_v", .scale = circuit.volts_per_transfer});
    ensemble::record_circuit(*settings.circuit, table);
  }
  ensemble::Study study = impedance_study(job, quantities.back().scale, engine);
  study.sampler = {method_name(sampling.method), 1};
  const std::vector<ensemble::Tally> tallies = ensemble::run_study(study, settings.ensemble, engine, table);

  std::vector<Doubt> doubts = settings.doubts;
  ensemble::add_sampling_doubts(system, sampling, doubts);
  ensemble::add_tally_doubts(tallies.front(), doubts);
  if (!settings.circuit) {
    ensemble::tabulate_quantities(quantities, study.layout, tallies.front(), doubts, table);
    table.notes.emplace_back("variance_theory is the limit for large alpha on the diagonal, and exact off it");
    return table;
  }
  ensemble::tabulate_voltages({tallies, study.layout, quantities.size() - 1}, quantities.back().scale, doubts, table);
  Table statistics("statistics");
  ensemble::tabulate_quantities(quantities, study.layout, tallies.front(), doubts, statistics);
  table.details = std::move(statistics.details);
  table.details.emplace_back("statistics").columns = std::move(statistics.columns);
  return table;
}

}  // namespace cavistat
