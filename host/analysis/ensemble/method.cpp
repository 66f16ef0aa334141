#include "cavistat/analysis/ensemble/method.hpp"

#include <fmt/core.h>

#include <array>

#include "cavistat/analysis/ensemble/study.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/kernels/jobs/ensemble.hpp"
#include "cavistat/kernels/math/band.hpp"

namespace cavistat {
namespace {

constexpr std::array method_names{"auto", "band", "spectrum", "diffuse"};

/// With fewer, the curvature of the band's level density moves the mean of s by over 6e-5.
constexpr double band_modes_per_open_port = 16;

int rounded_modes(double least) {
  constexpr int multiple = 64;
  return std::max(default_ensemble_modes, multiple * static_cast<int>(std::ceil(least / multiple)));
}

}  // namespace

std::string method_name(EnsembleMethod method) { return method_names.at(static_cast<std::size_t>(method)); }

EnsembleMethod method_named(const std::string& name) {
  const auto* const found = std::ranges::find(method_names, name);
  return found == method_names.end() ? EnsembleMethod::automatic
                                     : static_cast<EnsembleMethod>(found - method_names.begin());
}

ensemble::Sampling ensemble::sampling_of(const PortSystem& system, EnsembleMethod method, std::optional<int> modes) {
  const int spectrum_modes = modes.value_or(rounded_modes(2 * system.ports));
  check_mode_sum(system.alpha, spectrum_modes, system.ports);
  const kernels::ModeSum spectrum = kernels::ModeSum::of(spectrum_modes, system.alpha);
  if (method == EnsembleMethod::spectrum) return {method, spectrum};

  const double accurate_modes = band_modes_per_open_port * system.open_ports;
  const int band_modes = modes.value_or(std::max(spectrum_modes, rounded_modes(accurate_modes)));
  const kernels::ModeSum band = kernels::band_sum(band_modes, system.alpha, system.ports, system.needs_squares);
  const bool possible = system.ports <= kernels::most_band_ports;
  if (method == EnsembleMethod::band && !possible) {
    throw UsageError(fmt::format(
        "--method band takes at most {} channels, and here are {}; --method spectrum is faster with so many",
        kernels::most_band_ports - 1, system.ports - 1));
  }
  const double band_s = (system.needs_squares ? 2 : 1) * kernels::realisation_cpu_seconds(band, system.ports);
  const bool better =
      possible && band_modes >= accurate_modes && band_s < kernels::realisation_cpu_seconds(spectrum, system.ports);
  return method == EnsembleMethod::band || better ? Sampling{EnsembleMethod::band, band}
                                                  : Sampling{EnsembleMethod::spectrum, spectrum};
}

}  // namespace cavistat
