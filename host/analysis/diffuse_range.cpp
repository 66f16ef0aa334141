#include "cavistat/analysis/diffuse_range.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"

namespace cavistat {

DiffuseRange::DiffuseRange(double volume_m3, const std::optional<std::array<double, 3>>& dimensions_m) {
  const double cube_m = std::cbrt(volume_m3);
  const auto [width_m, height_m, depth_m] = dimensions_m.value_or(std::array{cube_m, cube_m, cube_m});
  box_ = {width_m, height_m, depth_m};
  if (dimensions_m && !(std::min(width_m, height_m) > 0 && std::abs(box_.volume_m3() / volume_m3 - 1) < 0.01)) {
    throw UsageError(
        fmt::format("the dimensions give {:g} m3, and the volume is {:g} m3", box_.volume_m3(), volume_m3));
  }
}

double DiffuseRange::black_walls_decay_time_s() const {
  return 4 * box_.volume_m3() / (physics::speed_of_light_m_s * box_.wall_area_m2());
}

double DiffuseRange::enough_modes_hz() const {
  constexpr double least_modes = 60;
  const double by_count_hz = std::cbrt(3 * least_modes / physics::modal_density_per_hz(box_.volume_m3(), 1));
  // Until its thinnest side holds half a wavelength, a flat cavity has modes of one polarisation only.
  const double thinnest_m = std::min({box_.width_m, box_.height_m, box_.depth_m});
  return std::max(by_count_hz, physics::speed_of_light_m_s / (2 * thinnest_m));
}

double DiffuseRange::lowest_frequency_hz(double decay_time_s) const {
  const double overlap_hz =
      std::sqrt(2 * physics::pi * decay_time_s / physics::modal_density_per_hz(box_.volume_m3(), 1));
  return std::max(enough_modes_hz(), overlap_hz);
}

RowDoubt DiffuseRange::below_first_resonance(const OfRow& frequency_hz) const {
  const double first_hz = physics::lowest_resonance_hz(box_);
  return {"below_first_resonance",
          "the frequency is below the cavity's first resonance, at about " + format_quantity(first_hz, Unit::hertz, 2),
          [=](std::size_t row) { return frequency_hz(row) < first_hz; }};
}

RowDoubt DiffuseRange::few_modes(const OfRow& frequency_hz) const {
  const double least_hz = enough_modes_hz();
  return {"few_modes",
          fmt::format("the cavity has too few modes for a diffuse field, which needs about {}",
                      format_quantity(least_hz, Unit::hertz, 2)),
          [=](std::size_t row) { return frequency_hz(row) < least_hz; }};
}

RowDoubt DiffuseRange::under_moded(const OfRow& modal_overlap) {
  return {"under_moded", "the modal overlap is below 1, where the formulas of a well-stirred cavity are only a guide",
          [=](std::size_t row) { return modal_overlap(row) < 1; }};
}

RowDoubt DiffuseRange::beyond_black_walls(const OfRow& decay_time_s) const {
  const double least_s = black_walls_decay_time_s();
  return {"beyond_black_walls",
          fmt::format("the losses exceed the {:.3g} m2 of black walls: check the size and the units",
                      box_.wall_area_m2() / 4),
          [=](std::size_t row) { return decay_time_s(row) < least_s; }};
}

RowDoubt DiffuseRange::heavy_loss(const OfRow& decay_time_s) const {
  constexpr double least_reflections = 4;
  const double black_s = black_walls_decay_time_s();
  return {"heavy_loss", "a wave lasts for under four reflections, so the field is not diffuse", [=](std::size_t row) {
            return decay_time_s(row) >= black_s && decay_time_s(row) < least_reflections * black_s;
          }};
}

RowDoubt DiffuseRange::beyond_metal_walls(const OfRow& frequency_hz, const OfRow& decay_time_s) const {
  return {"beyond_metal_walls",
          "the decay time is over twice what silver walls would give: check the size and the units",
          [=, box = box_](std::size_t row) {
            constexpr double silver_s_m = 6.3e7;
            // Walls lose least at the lowest frequency, which also stands in for an unknown one.
            const double at_hz = std::fmax(frequency_hz(row), physics::lowest_resonance_hz(box));
            return 2 * physics::cross_section_from_decay_time(decay_time_s(row), box.volume_m3()) <
                   physics::wall_cross_section_m2(box.wall_area_m2(), at_hz, silver_s_m);
          }};
}

}  // namespace cavistat
