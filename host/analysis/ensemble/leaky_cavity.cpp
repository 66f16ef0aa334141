#include "cavistat/analysis/ensemble/leaky_cavity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "cavistat/analysis/ensemble/study.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::ensemble {
namespace {

using namespace physics;

constexpr int most_channels = 1000;
constexpr int most_diffuse_channels = 1'000'000;
constexpr double least_diffuse_channels = 100;

std::string hertz(double frequency_hz) { return format_quantity(frequency_hz, Unit::hertz); }

CavityShape shape_of(const LeakageSettings& settings) { return {settings.dimensions_m, settings.volume_m3}; }

double open_area_m2(const LeakageSettings& settings) {
  double area = 0;
  for (const Aperture& aperture : settings.apertures) area += aperture.area_m2();
  return area;
}

double absorption_m2(const LeakageSettings& settings) {
  return std::accumulate(settings.absorbers_m2.begin(), settings.absorbers_m2.end(), 0.0);
}

ApertureSolver solver_of(const LeakageSettings& settings) {
  return {settings.cells_per_wavelength, settings.mesh_only || settings.ensemble.method == EnsembleMethod::spectrum};
}

/// A number of modes asks for a method that has modes.
bool may_be_diffuse(const LeakageSettings& settings) {
  const EnsembleMethod method = settings.ensemble.method;
  return method == EnsembleMethod::diffuse || (method == EnsembleMethod::automatic && !settings.modes);
}

void check_channel_count(double channels, double frequency_hz, bool diffuse) {
  if (channels <= (diffuse ? most_diffuse_channels : most_channels)) return;
  throw UsageError(
      fmt::format("at {} the losses are at least {:.6g} channels, and the limit is {}. With so many, Q is close to its "
                  "power-balance value: use {}",
                  hertz(frequency_hz), std::ceil(channels), diffuse ? most_diffuse_channels : most_channels,
                  diffuse ? "`cavistat balance`" : "--method diffuse"));
}

PortSystem system_of(const LeakyCavity& cavity, const LeakageSettings& settings) {
  double open_ports = 0;
  for (const LossChannel& channel : cavity.channels) open_ports += channel_transmission(channel.reactance);
  return {cavity.alpha, static_cast<int>(cavity.channels.size()) + 1, open_ports, settings.probes > 0};
}

Sampling leakage_sampling(const LeakyCavity& cavity, const LeakageSettings& settings) {
  const bool diffuse = settings.ensemble.method == EnsembleMethod::diffuse ||
                       (may_be_diffuse(settings) && cavity.effective_channels >= least_diffuse_channels);
  check_channel_count(static_cast<double>(cavity.channels.size()), cavity.frequency_hz, diffuse);
  if (diffuse) return {EnsembleMethod::diffuse, {}};
  return sampling_of(system_of(cavity, settings), settings.ensemble.method, settings.modes);
}

void check_fit(const LeakageSettings& settings) {
  const auto [shortest, middle, longest] = shape_of(settings).sides_m;
  for (const Aperture& aperture : settings.apertures) {
    const auto [across, along] = std::minmax(aperture.length_m, aperture.width_m);
    if (settings.dimensions_m && (along > longest || across > middle)) {
      throw UsageError(
          fmt::format("the aperture {} is larger than the largest wall, {:g}x{:g}m", aperture.name(), longest, middle));
    }
    if (!settings.dimensions_m && aperture.area_m2() > longest * middle) {
      throw UsageError(
          fmt::format("the aperture {} is larger than the wall of a cube of this volume, {:.3g}x{:.3g}m; for "
                      "another shape, give --dimensions",
                      aperture.name(), longest, middle));
    }
  }
  const double walls_m2 = shape_of(settings).wall_area_m2();
  if (open_area_m2(settings) >= walls_m2) {
    throw UsageError(fmt::format("the apertures together are as large as all the walls, {:.3g} m2", walls_m2));
  }
  if (absorption_m2(settings) > walls_m2 / 4) {
    throw UsageError(
        fmt::format("an absorption cross section of {:g} m2 is more than black walls would have, {:.3g} m2",
                    absorption_m2(settings), walls_m2 / 4));
  }
}

void check_frequency(const LeakageSettings& settings, double frequency_hz) {
  constexpr double least_absorber_channels = 1e-20;
  if (!(frequency_hz > 0 && std::isfinite(frequency_hz))) throw UsageError("--frequency must be positive");
  for (const Aperture& aperture : settings.apertures) check_aperture(aperture, frequency_hz, solver_of(settings));
  const double channel_m2 = antenna_cross_section_m2(frequency_hz);
  if (!settings.absorbers_m2.empty() && absorption_m2(settings) < least_absorber_channels * channel_m2) {
    throw UsageError(fmt::format("an absorber of {:g} m2 is too small to count at {}", absorption_m2(settings),
                                 hertz(frequency_hz)));
  }
  const double open_m2 = aperture_cross_section_m2(large_aperture_transmission_m2(open_area_m2(settings)));
  check_channel_count((absorption_m2(settings) + open_m2) / channel_m2, frequency_hz, may_be_diffuse(settings));
  check_mode_sum(distributed_loss(settings, frequency_hz).alpha, settings.modes.value_or(default_ensemble_modes), 2);
}

/// A matched channel takes what a matched antenna does, so an absorber is so many of those, and one for the rest.
std::vector<LossChannel> absorber_channels(const LeakageSettings& settings, double frequency_hz) {
  const double transmission = absorption_m2(settings) / antenna_cross_section_m2(frequency_hz);
  const double whole = std::floor(transmission);
  std::vector<LossChannel> channels(static_cast<std::size_t>(whole), {"absorbers", 0});
  if (transmission > whole) channels.push_back({"absorbers", std::sqrt(1 / (transmission - whole) - 1)});
  return channels;
}

std::vector<LossChannel> solve_apertures(const LeakageSettings& settings, const Engine& engine, LeakyCavity& cavity) {
  ApertureSolver solver = solver_of(settings);
  solver.threads = engine.threads();
  if (settings.frequencies_hz.size() == 1) solver.progress = engine.options().progress;
  const std::vector<Aperture>& apertures = settings.apertures;
  std::vector<LossChannel> channels;
  std::vector<ApertureChannels> solved(apertures.size());
  for (std::size_t i = 0; i < apertures.size(); ++i) {
    const std::size_t twin = std::ranges::find(apertures, apertures[i]) - apertures.begin();
    solved[i] = twin < i ? solved[twin] : aperture_channels(apertures[i], cavity.frequency_hz, solver);
    for (const double reactance : solved[i].reactances)
      channels.push_back({fmt::format("aperture {}", i + 1), reactance});
    if (!(solved[i].mesh_error <= cavity.mesh_error)) cavity.aperture_model = solved[i].model;
    cavity.mesh_error = std::fmax(cavity.mesh_error, solved[i].mesh_error);
    cavity.unknowns = std::max(cavity.unknowns, solved[i].unknowns);
  }
  return channels;
}

double power_balance_cross_section_m2(const LeakageSettings& settings, double frequency_hz) {
  double total_m2 = settings.counted == CountedLoss::apertures ? 0 : absorption_m2(settings);
  if (settings.counted == CountedLoss::absorbers) return total_m2;
  for (const Aperture& aperture : settings.apertures) {
    const Polarisabilities dipoles = aperture.shape == Aperture::Shape::circle
                                         ? circle_polarisabilities(aperture.length_m / 2)
                                         : rectangle_polarisabilities(aperture.length_m, aperture.width_m);
    total_m2 += aperture_cross_section_m2(aperture_transmission_m2(dipoles, aperture.area_m2(), frequency_hz));
  }
  return total_m2;
}

}  // namespace

kernels::LeakageJob LeakyCavity::job(const LeakageSettings& settings, kernels::Realisations realisations) const {
  // Whole hertz, so that a frequency is the same whether it was typed or stepped to.
  realisations.seed = kernels::derived_seed(realisations.seed, std::bit_cast<std::uint64_t>(std::round(frequency_hz)));
  const double q_scale = std::pow(wavenumber_per_m(frequency_hz), 3) * cavity_volume_m3(settings) / (2 * pi);
  kernels::LeakageJob result{
      realisations, sampling.sum, {}, {static_cast<float>(q_scale), counted_channels, settings.probes}};
  if (sampling.method == EnsembleMethod::diffuse) {
    result.diffuse = {static_cast<float>(transmission), static_cast<float>(effective_channels)};
    return result;
  }
  for (const LossChannel& channel : channels) result.reactances.push_back(static_cast<float>(channel.reactance));
  return result;
}

double cavity_volume_m3(const LeakageSettings& settings) {
  const auto& sides = settings.dimensions_m;
  return sides ? (*sides)[0] * (*sides)[1] * (*sides)[2] : settings.volume_m3;
}

void check_leakage(const LeakageSettings& settings) {
  constexpr std::size_t most_frequencies = 10000;
  check_ensemble(settings.ensemble);
  if (!(shape_of(settings).sides_m.front() > 0 && std::isfinite(cavity_volume_m3(settings)))) {
    throw UsageError("the cavity's size must be positive");
  }
  if (settings.apertures.empty() && settings.absorbers_m2.empty())
    throw UsageError("give an --aperture or an --absorber");
  if (settings.counted == CountedLoss::apertures && settings.apertures.empty()) {
    throw UsageError("--loss apertures needs an --aperture");
  }
  if (settings.counted == CountedLoss::absorbers && settings.absorbers_m2.empty()) {
    throw UsageError("--loss absorbers needs an --absorber");
  }
  if (!std::ranges::all_of(settings.absorbers_m2, [](double area_m2) { return area_m2 > 0; })) {
    throw UsageError("an absorber's cross section must be positive");
  }
  if (settings.modes && settings.ensemble.method == EnsembleMethod::diffuse)
    throw UsageError("--method diffuse has no --modes");
  if (settings.probes < 0) throw UsageError("--probes must not be negative");
  check_fit(settings);

  if (settings.frequencies_hz.empty())
    throw UsageError("--frequency is required, unless --closed and --open give a band");
  if (settings.frequencies_hz.size() > most_frequencies) {
    throw UsageError(fmt::format("--frequency has {} values, and the limit is {}", settings.frequencies_hz.size(),
                                 most_frequencies));
  }
  for (const double frequency_hz : settings.frequencies_hz) check_frequency(settings, frequency_hz);
  std::vector<double> sorted_hz = settings.frequencies_hz;
  std::ranges::sort(sorted_hz);
  const auto twice = std::ranges::adjacent_find(sorted_hz, {}, [](double value) { return std::round(value); });
  if (twice != sorted_hz.end()) throw UsageError(fmt::format("--frequency has {} twice", hertz(*twice)));
}

LeakyCavity leaky_cavity(const LeakageSettings& settings, double frequency_hz, const Engine& engine) {
  LeakyCavity cavity;
  cavity.frequency_hz = frequency_hz;
  cavity.distributed = distributed_loss(settings, frequency_hz);
  cavity.alpha = cavity.distributed.alpha;
  cavity.channels = solve_apertures(settings, engine, cavity);
  std::vector<LossChannel> others = absorber_channels(settings, frequency_hz);
  if (settings.counted == CountedLoss::absorbers) std::swap(cavity.channels, others);
  cavity.counted_channels =
      static_cast<int>(cavity.channels.size() + (settings.counted == CountedLoss::all ? others.size() : 0));
  cavity.channels.insert(cavity.channels.end(), others.begin(), others.end());

  double squares = 0;
  for (int n = 0; n < cavity.counted_channels; ++n) {
    const double transmission = channel_transmission(cavity.channels[n].reactance);
    cavity.transmission += transmission;
    squares += transmission * transmission;
  }
  cavity.effective_channels = cavity.transmission * cavity.transmission / squares;
  cavity.sampling = leakage_sampling(cavity, settings);
  const auto q_of = [&](double area_m2) {
    return q_from_cross_section(area_m2, cavity_volume_m3(settings), frequency_hz);
  };
  cavity.q_transmission = q_of(cavity.transmission * antenna_cross_section_m2(frequency_hz));
  cavity.q_power_balance = q_of(power_balance_cross_section_m2(settings, frequency_hz));
  return cavity;
}

std::vector<Doubt> doubts_about(const LeakyCavity& cavity, const LeakageSettings& settings) {
  constexpr double most_mesh_error = 0.03;
  constexpr double least_effective_channels = 4;

  const double closed_m2 = cross_section_from_q(cavity.distributed.q, cavity_volume_m3(settings), cavity.frequency_hz);
  const double loss_m2 = open_area_m2(settings) / 4 + absorption_m2(settings) + std::fmax(closed_m2, 0);
  std::vector<Doubt> doubts = cavity_doubts(shape_of(settings), cavity.frequency_hz, loss_m2);
  if (cavity.distributed.impossible_q) {
    doubts.insert(
        doubts.begin(),
        {"impossible_q",
         "the closed run has a lower Q than black walls would give; check the size, --param and --efficiency"});
  }
  if (cavity.sampling.method != EnsembleMethod::diffuse) {
    add_sampling_doubts(system_of(cavity, settings), cavity.sampling, doubts);
  } else if (cavity.effective_channels < least_diffuse_channels) {
    doubts.push_back(
        {"few_channels", fmt::format("the effective number of channels is {:.3g}, and --method diffuse needs {:g}",
                                     cavity.effective_channels, least_diffuse_channels)});
  }
  if (cavity.mesh_error > most_mesh_error) {
    doubts.push_back(
        {"coarse_mesh", fmt::format("the error of the aperture's model is about {:.0f} %{}", 100 * cavity.mesh_error,
                                    cavity.aperture_model == "mesh" ? "; raise --mesh" : "")});
  }
  if (cavity.effective_channels < least_effective_channels) {
    doubts.push_back(
        {"heavy_tail", fmt::format("the effective number of channels is {:.2g}, so Q has a heavy tail: rely "
                                   "on its quantiles and harmonic mean, not on its mean or higher moments",
                                   cavity.effective_channels)});
  }
  return doubts;
}

}  // namespace cavistat::ensemble
