#include "cavistat/analysis/balance/apertures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/perforated_plate.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::balanced {
namespace {

using physics::PlaneWave;
using physics::SlotTransmission;
using Model = Scene::Aperture::Model;
using Shape = Scene::Aperture::Shape;

/// The two limits miss the resonance of a narrow slot by several decibels, and know nothing of a thick wall.
Model model_for(const Scene::Aperture& aperture) {
  constexpr double narrow = 5;
  const auto [shorter_m, longer_m] = std::minmax(aperture.size[0], aperture.size[1]);
  const bool needs_solving =
      aperture.shape == Shape::rectangle && (longer_m >= narrow * shorter_m || aperture.thickness_m > 0);
  return aperture.model == Model::automatic && needs_solving ? Model::moment : aperture.model;
}

/// A hole's mean transmission cross section in its two limits. One given by its area is taken as round.
struct HoleLimits {
  physics::Polarisabilities hole;
  double small_m2 = 0;
  double large_m2 = 0;

  HoleLimits(const Scene::Aperture& aperture, double frequency_hz) {
    const auto [first, second] = aperture.size;
    const bool is_rectangle = aperture.shape == Shape::rectangle;
    const double radius_m = aperture.shape == Shape::circle ? first : std::sqrt(first / physics::pi);
    hole =
        is_rectangle ? physics::rectangle_polarisabilities(first, second) : physics::circle_polarisabilities(radius_m);
    small_m2 = physics::small_aperture_transmission_m2(hole, frequency_hz);
    large_m2 =
        physics::large_aperture_transmission_m2(is_rectangle ? first * second : physics::pi * radius_m * radius_m);
  }
};

Curve::Point given_transmission(const Scene& scene, const Scene::Aperture& aperture, double frequency_hz) {
  if (!aperture.measured_m2) return {frequency_hz, aperture.size[0]};
  return covered_point(scene, aperture.line, aperture.origin, *aperture.measured_m2, frequency_hz);
}

Doubt doubt_of(const Scene& scene, const Scene::Aperture& aperture, double frequency_hz) {
  if (aperture.shape == Shape::given)
    return given_transmission(scene, aperture, frequency_hz).status == "ok" ? Doubt::none : Doubt::doubtful_input;
  if (aperture.hole_diameter_m > 0)
    return 5 * aperture.hole_diameter_m > physics::wavelength_m(frequency_hz) ? Doubt::large_holes : Doubt::none;
  const HoleLimits limits(aperture, frequency_hz);
  const bool as_large = aperture.shape == Shape::area || aperture.model == Model::large;
  const bool unsuited = as_large ? limits.large_m2 > 2 * limits.small_m2
                                 : aperture.model == Model::small && limits.small_m2 > 2 * limits.large_m2;
  return unsuited ? Doubt::aperture_model : Doubt::none;
}

SlotTransmission closed_form(const Scene& scene, const Scene::Aperture& aperture, const PlaneWave& wave,
                             double frequency_hz) {
  const auto as_large = [&](double mean_m2) {
    return SlotTransmission{2 * mean_m2 * std::cos(wave.incidence_rad), mean_m2};
  };
  if (aperture.shape == Shape::given) return as_large(given_transmission(scene, aperture, frequency_hz).value);
  if (aperture.model == Model::bremner)
    return as_large(physics::bremner_aperture_transmission_m2(aperture.size[0], aperture.size[1], frequency_hz));

  const auto [hole, small_m2, large_m2] = HoleLimits(aperture, frequency_hz);
  if (aperture.shape == Shape::area || aperture.model == Model::large ||
      (aperture.model == Model::automatic && large_m2 < small_m2))
    return as_large(large_m2);
  // Each dipole follows one component of the field, whose square averages a third over all waves.
  const physics::Polarisabilities driven{hole.electric_m3 * wave.electric()[2],
                                         hole.magnetic_length_m3 * wave.magnetic()[0],
                                         hole.magnetic_width_m3 * wave.magnetic()[1]};
  return {3 * physics::small_aperture_transmission_m2(driven, frequency_hz), small_m2};
}

/// Holes that are too large for their model still pass no more than their open area.
std::vector<SlotTransmission> plate_transmissions(const Scene& scene, const Scene::Aperture& aperture,
                                                  const PlaneWave& wave, std::span<const double> frequencies_hz,
                                                  const Progress& progress) {
  const physics::PerforatedPlate plate{aperture.size[0], aperture.size[1], aperture.hole_diameter_m, aperture.pitch_m,
                                       aperture.thickness_m};
  constexpr double most_wavelengths = 2000;
  if (std::ranges::max(aperture.size) > most_wavelengths * physics::wavelength_m(std::ranges::max(frequencies_hz))) {
    throw InputError(scene.file, aperture.line,
                     fmt::format("aperture '{}': size: it is over {} wavelengths long; give a part of it, with a count",
                                 aperture.name, most_wavelengths));
  }
  const double open_m2 = physics::open_area_m2(plate);
  std::vector<SlotTransmission> result;
  result.reserve(frequencies_hz.size());
  for (const double frequency_hz : frequencies_hz) {
    result.push_back({std::min(physics::plate_transmission_m2(plate, wave, frequency_hz), open_m2),
                      std::min(physics::plate_mean_transmission_m2(plate, frequency_hz), open_m2 / 2)});
    if (progress) progress("perforated plate", result.size(), frequencies_hz.size());
  }
  return result;
}

std::vector<SlotTransmission> transmissions(const Scene& scene, const Scene::Aperture& aperture, const PlaneWave& wave,
                                            std::span<const double> frequencies_hz, const physics::Workers& workers) {
  if (aperture.hole_diameter_m > 0) return plate_transmissions(scene, aperture, wave, frequencies_hz, workers.progress);
  if (model_for(aperture) != Model::moment) {
    std::vector<SlotTransmission> result(frequencies_hz.size());
    std::ranges::transform(frequencies_hz, result.begin(),
                           [&](double each_hz) { return closed_form(scene, aperture, wave, each_hz); });
    return result;
  }
  const physics::Slot slot{aperture.size[0], aperture.size[1], 0, 0, aperture.thickness_m};
  const double highest_hz = std::ranges::max(frequencies_hz);
  const physics::SlotOrders orders = physics::slot_orders(slot, highest_hz);
  if (orders.unknowns() > physics::most_slot_unknowns) {
    throw InputError(scene.file, aperture.line,
                     fmt::format("aperture '{}': model: at {} it is too many wavelengths across for the moment method; "
                                 "use model = \"large\"",
                                 aperture.name, format_quantity(highest_hz, Unit::hertz)));
  }
  if (std::ranges::min(frequencies_hz) < physics::lowest_slot_frequency_hz(slot)) {
    throw InputError(
        scene.file, aperture.line,
        fmt::format("aperture '{}': model: below {} it is too small for the moment method; use model = \"small\"",
                    aperture.name, format_quantity(physics::lowest_slot_frequency_hz(slot), Unit::hertz, 2)));
  }
  return physics::slot_transmission(slot, wave, frequencies_hz, orders, workers);
}

std::string model_name(const Scene::Aperture& aperture) {
  constexpr std::array names{"small or large", "small", "large", "moment", "bremner"};
  if (aperture.shape == Shape::given) return "given";
  if (aperture.hole_diameter_m > 0) return "perforated";
  return aperture.shape == Shape::area ? "large" : names.at(static_cast<std::size_t>(model_for(aperture)));
}

}  // namespace

ApertureFlow aperture_flow(const Scene& scene, std::size_t aperture, std::span<const double> frequencies_hz,
                           const physics::Workers& workers) {
  const Scene::Aperture& own = scene.apertures[aperture];
  ApertureFlow flow{{}, std::vector<double>(frequencies_hz.size()), model_name(own)};
  const std::vector<SlotTransmission> diffuse = transmissions(scene, own, {}, frequencies_hz, workers);
  for (std::size_t i = 0; i < frequencies_hz.size(); ++i) {
    flow.cross_sections.push_back(
        {own.count * physics::aperture_cross_section_m2(diffuse[i].mean_m2), doubt_of(scene, own, frequencies_hz[i])});
  }
  if (own.other_cavity) return flow;
  for (const Scene::Source& source : scene.sources) {
    if (source.kind == Scene::Source::Kind::diffuse) {
      for (std::size_t i = 0; i < frequencies_hz.size(); ++i)
        flow.incoming_w[i] += source.strength * flow.cross_sections[i].m2;
    } else if (source.kind == Scene::Source::Kind::plane_wave &&
               (source.apertures.empty() || std::ranges::count(source.apertures, aperture) > 0)) {
      const auto passed = transmissions(scene, own, {source.incidence_rad, source.azimuth_rad, source.polarization_rad},
                                        frequencies_hz, workers);
      for (std::size_t i = 0; i < frequencies_hz.size(); ++i)
        flow.incoming_w[i] += source.strength * own.count * passed[i].of_wave_m2;
    }
  }
  return flow;
}

}  // namespace cavistat::balanced
