#include "cavistat/physics/aperture.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/physics/aperture/admittance.hpp"
#include "cavistat/physics/aperture/large_limit.hpp"
#include "cavistat/physics/aperture/polynomials.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat::physics {
namespace {

/// Below these, rounding hides the currents that carry no charge behind those that do.
constexpr double least_length_wavelengths = 1e-4;
constexpr double most_slenderness = 1e4;

/// Keeps the channels under a million.
constexpr double most_square_wavelengths = 1e5;

enum class ApertureModel { mesh, polynomials, long_slot, large_limit };

/// The moment method wherever it takes no more than a few seconds.
ApertureModel model_for(const Aperture& aperture, double frequency_hz, const ApertureSolver& solver) {
  constexpr double most_quick_mesh_unknowns = 2000;
  constexpr double widest_meshed_circle_wavelengths = 3;
  constexpr int most_polynomial_unknowns = 1500;
  constexpr double longest_solved_wavelengths = 28;
  if (solver.mesh_only) return ApertureModel::mesh;
  const double shorter = std::min(aperture.length_m, aperture.width_m) / wavelength_m(frequency_hz);
  const double longer = std::max(aperture.length_m, aperture.width_m) / wavelength_m(frequency_hz);
  if (aperture.shape == Aperture::Shape::circle) {
    return shorter <= widest_meshed_circle_wavelengths ? ApertureModel::mesh : ApertureModel::large_limit;
  }
  if (aperture_mesh::plan_mesh(aperture, frequency_hz, default_cells_per_wavelength).unknowns() <=
      most_quick_mesh_unknowns)
    return ApertureModel::mesh;
  if (shorter >= least_large_wavelengths && polynomial_unknowns(aperture, frequency_hz) > most_polynomial_unknowns)
    return ApertureModel::large_limit;
  return longer <= longest_solved_wavelengths ? ApertureModel::polynomials : ApertureModel::long_slot;
}

/// Richardson extrapolation of the logarithm of one channel's transmission, which keeps it positive.
double extrapolated_reactance(double fine, double coarse) {
  // A weak channel that the coarse mesh does not resolve must not be thrown far.
  const double ratio = std::clamp(channel_transmission(fine) / channel_transmission(coarse), 0.5, 2.0);
  const double transmission = std::min(1.0, channel_transmission(fine) * std::cbrt(ratio));
  return std::copysign(std::sqrt(1 / transmission - 1), fine);
}

ApertureChannels mesh_channels(const Aperture& aperture, double frequency_hz, const ApertureSolver& solver) {
  using namespace aperture_mesh;
  const MeshPlan plan = plan_mesh(aperture, frequency_hz, solver.cells_per_wavelength);
  const auto solve = [&](const MeshPlan& each, const Progress& progress) {
    return channel_reactances(half_space_admittance(each.mesh(), solver.threads, progress), solver.threads, progress);
  };
  const std::vector<double> coarse = solve(plan.coarser(), {});
  const std::vector<double> fine = solve(plan, solver.progress);

  ApertureChannels channels;
  channels.unknowns = static_cast<int>(plan.unknowns());
  const double least = least_relative_transmission * channel_transmission(fine.front());
  double fine_total = 0;
  for (std::size_t n = 0; n < fine.size() && channel_transmission(fine[n]) >= least; ++n) {
    channels.reactances.push_back(n < coarse.size() ? extrapolated_reactance(fine[n], coarse[n]) : fine[n]);
    fine_total += channel_transmission(fine[n]);
  }
  channels.mesh_error = std::abs(fine_total / total_transmission(channels.reactances) - 1);
  return channels;
}

/// Whole wavelengths can be cut from a long slot without changing its ends or its resonances, and each adds the same
/// to the total transmission. Three shortened slots give that amount, and show how steady it is.
ApertureChannels long_slot_channels(const Aperture& slot, double frequency_hz, const ApertureSolver& solver) {
  constexpr double cut_wavelengths = 7;
  const double width_m = std::min(slot.length_m, slot.width_m);
  const double length_m = std::max(slot.length_m, slot.width_m);
  const double cut_m = cut_wavelengths * wavelength_m(frequency_hz);
  const double cuts = std::ceil(length_m / cut_m - 4);
  const auto solve = [&](double more_cuts) {
    const Aperture shorter = Aperture::rectangle(length_m - (cuts + more_cuts) * cut_m, width_m);
    return polynomial_channels(shorter, frequency_hz, solver.threads, solver.progress);
  };
  const ApertureChannels longest = solve(0);
  const double solved = total_transmission(longest.reactances);
  const double middle = total_transmission(solve(1).reactances);
  const double unsteadiness = std::abs(solved - 2 * middle + total_transmission(solve(2).reactances));
  const double total = solved + cuts * (solved - middle);

  ApertureChannels channels{{}, longest.mesh_error + cuts * unsteadiness / total, longest.unknowns, "long_slot"};
  // Every channel is repeated in proportion, and what rounding leaves over passes to the next.
  double owed = 0;
  for (const double reactance : longest.reactances) {
    const double transmission = channel_transmission(reactance);
    owed += transmission * total / solved;
    const double copies = std::floor(owed / transmission);
    channels.reactances.insert(channels.reactances.end(), static_cast<std::size_t>(copies), reactance);
    owed = std::max(owed - copies * transmission, 0.0);
  }
  return channels;
}

}  // namespace

Aperture Aperture::parse(std::string_view text) {
  constexpr std::string_view circle_prefix = "circle:";
  text = trimmed(text);
  if (lower_case(text).starts_with(circle_prefix)) return circle(parse_size(text.substr(circle_prefix.size()), 1)[0]);
  if (text.find_first_of("xX") == std::string_view::npos) {
    throw UsageError(fmt::format("'{}' is neither a rectangle (300x20mm) nor a circle's diameter (circle:50mm)", text));
  }
  const std::vector<double> sides = parse_size(text, 2);
  return rectangle(sides[0], sides[1]);
}

std::string Aperture::name() const {
  return shape == Shape::circle ? fmt::format("circle:{:.12g}m", length_m)
                                : fmt::format("{:.12g}x{:.12g}m", length_m, width_m);
}

double Aperture::area_m2() const { return length_m * width_m * (shape == Shape::circle ? pi / 4 : 1); }

void check_aperture(const Aperture& aperture, double frequency_hz, const ApertureSolver& solver) {
  const auto [shorter_m, longer_m] = std::minmax(aperture.length_m, aperture.width_m);
  const auto refuse = [&](const std::string& cause) {
    throw UsageError(fmt::format("the aperture {} {}", aperture.name(), cause));
  };
  const std::string frequency = format_quantity(frequency_hz, Unit::hertz);
  if (solver.cells_per_wavelength < 4) throw UsageError("a mesh needs at least 4 cells a wavelength");
  if (!(aperture.length_m > 0 && aperture.width_m > 0)) refuse("must have a positive size");
  if (longer_m > most_slenderness * shorter_m) {
    refuse(fmt::format("is more than {:g} times as long as it is wide", most_slenderness));
  }
  if (!(longer_m >= least_length_wavelengths * wavelength_m(frequency_hz))) {
    refuse(fmt::format("is under {:g} wavelengths long at {}", least_length_wavelengths, frequency));
  }
  const double unknowns = aperture_mesh::plan_mesh(aperture, frequency_hz, solver.cells_per_wavelength).unknowns();
  if (unknowns > most_aperture_unknowns && model_for(aperture, frequency_hz, solver) == ApertureModel::mesh) {
    refuse(fmt::format("needs a mesh of {:.6g} unknowns at {} with {} cells a wavelength (--mesh), and the limit is {}",
                       unknowns, frequency, solver.cells_per_wavelength, most_aperture_unknowns));
  }
  const double square_wavelengths = aperture.area_m2() / std::pow(wavelength_m(frequency_hz), 2);
  if (!(square_wavelengths <= most_square_wavelengths)) {
    refuse(fmt::format("is {:.3g} square wavelengths at {}, and the limit is {:g}", square_wavelengths, frequency,
                       most_square_wavelengths));
  }
}

ApertureChannels aperture_channels(const Aperture& aperture, double frequency_hz, const ApertureSolver& solver) {
  check_aperture(aperture, frequency_hz, solver);
  const ApertureModel model = model_for(aperture, frequency_hz, solver);
  if (model == ApertureModel::mesh) return mesh_channels(aperture, frequency_hz, solver);
  if (model == ApertureModel::long_slot) return long_slot_channels(aperture, frequency_hz, solver);
  if (model == ApertureModel::large_limit) return large_limit_channels(aperture, frequency_hz);
  return polynomial_channels(aperture, frequency_hz, solver.threads, solver.progress);
}

double total_transmission(const std::vector<double>& reactances) {
  double total = 0;
  for (const double reactance : reactances) total += channel_transmission(reactance);
  return total;
}

}  // namespace cavistat::physics
