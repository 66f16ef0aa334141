#include "cavistat/analysis/balance/losses.hpp"

#include <fmt/core.h>

#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/lossy_bodies.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat::balanced {
namespace {

physics::Medium medium_at(const Scene& scene, std::size_t line, const Scene::Material& material, double frequency_hz) {
  const auto value = [&](const Curve& curve) {
    return covered_point(scene, line, material.origin, curve, frequency_hz).value;
  };
  const double conduction = physics::loss_of_conductivity(material.conductivity_s_m, frequency_hz);
  return {{value(material.permittivity_real), -value(material.permittivity_loss) - conduction}, material.permeability};
}

CrossSection body_cross_section(const Scene& scene, const Scene::Loss& loss, double frequency_hz) {
  const Scene::Body& body = *loss.body;
  const double wavelength_m = physics::wavelength_m(frequency_hz);
  std::optional<physics::Medium> bulk;
  if (body.bulk) bulk = medium_at(scene, loss.line, *body.bulk, frequency_hz);
  if (body.radius_m > 0) {
    constexpr double most_wavelengths = 1e5;
    if (body.radius_m * std::sqrt(std::abs(bulk->permeability) * std::max(std::abs(bulk->permittivity.real()), 1.0)) >
        most_wavelengths * wavelength_m) {
      throw InputError(scene.file, loss.line,
                       fmt::format("absorber '{}': radius: at {} it is too many wavelengths; give its area instead",
                                   loss.name, format_quantity(frequency_hz, Unit::hertz)));
    }
    return {physics::sphere_absorption_m2(*bulk, body.radius_m, frequency_hz)};
  }
  std::vector<physics::Layer> layers;
  layers.reserve(body.layers.size());
  for (const Scene::Layer& layer : body.layers)
    layers.push_back({medium_at(scene, loss.line, layer.material, frequency_hz), layer.thickness_m});
  // A bare body is taken as a cube, which must stop all but a twentieth of what enters it.
  const bool clear = layers.empty() && 3 * physics::power_depth_m(*bulk, frequency_hz) > std::sqrt(body.area_m2 / 6);
  const bool small = body.area_m2 < wavelength_m * wavelength_m;
  return {body.area_m2 / 4 * physics::surface_absorption(layers, bulk, frequency_hz),
          small || clear ? Doubt::small_absorber : Doubt::none};
}

/// The formula is the first term in the surface impedance, and is a tenth too high where it absorbs 6 %.
CrossSection wall_cross_section(const Scene::Loss& wall, double conductivity_s_m, double frequency_hz) {
  constexpr double most_absorption = 0.06;
  const double m2 = physics::wall_cross_section_m2(wall.area_m2, frequency_hz, conductivity_s_m, wall.permeability);
  return {m2, m2 > most_absorption * wall.area_m2 / 4 ? Doubt::poor_conductor : Doubt::none};
}

CrossSection one_cross_section(const Scene& scene, const Scene::Loss& loss, double frequency_hz) {
  if (loss.body) return body_cross_section(scene, loss, frequency_hz);
  const Curve::Point point = covered_point(scene, loss.line, loss.origin, loss.value, frequency_hz);
  const Doubt doubt = point.status == "ok" ? Doubt::none : Doubt::doubtful_input;
  switch (loss.kind) {
    case Scene::Loss::Kind::wall:
      return wall_cross_section(loss, point.value, frequency_hz);
    case Scene::Loss::Kind::antenna:
      return {physics::antenna_cross_section_m2(frequency_hz, point.value), doubt};
    case Scene::Loss::Kind::measured:
      return {physics::cross_section_from_decay_time(point.value, scene.cavities.at(loss.cavity).volume_m3), doubt};
    case Scene::Loss::Kind::absorber:
      break;
  }
  return {point.value, doubt};
}

}  // namespace

Curve::Point covered_point(const Scene& scene, std::size_t line, const std::string& origin, const Curve& curve,
                           double frequency_hz) {
  Curve::Point point = curve.at(frequency_hz);
  if (!std::isnan(point.value)) return point;
  const Curve::Point& first = curve.points().front();
  const Curve::Point& last = curve.points().back();
  throw InputError(scene.file, line,
                   fmt::format("{} covers {} to {}, but not {}", origin,
                               format_quantity(first.frequency_hz - first.bandwidth_hz, Unit::hertz),
                               format_quantity(last.frequency_hz + last.bandwidth_hz, Unit::hertz),
                               format_quantity(frequency_hz, Unit::hertz)));
}

std::vector<CrossSection> loss_cross_sections(const Scene& scene, const Scene::Loss& loss,
                                              std::span<const double> frequencies_hz, const Progress& progress) {
  std::vector<CrossSection> result;
  result.reserve(frequencies_hz.size());
  for (const double frequency_hz : frequencies_hz) {
    result.push_back(one_cross_section(scene, loss, frequency_hz));
    result.back().m2 *= loss.count;
    if (loss.body && progress) progress("absorber", result.size(), frequencies_hz.size());
  }
  return result;
}

}  // namespace cavistat::balanced
