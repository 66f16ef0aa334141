// The slot as a shorted coplanar strip line, feeding one transmission line for each waveguide mode of the box.
// Impedances are relative to that of free space.

#include <algorithm>
#include <cmath>
#include <memory>

#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/power_balance.hpp"
#include "cavistat/physics/slot/each_frequency.hpp"
#include "cavistat/physics/slot/guide.hpp"

namespace cavistat::physics {
namespace {

using Complex = std::complex<double>;
using slot::GuideMode;

double sinc(double argument) { return argument == 0.0 ? 1.0 : std::sin(argument) / argument; }

/// The Fourier transform of a half sine along the slot, relative to its value at zero.
double half_sine_transform(double wavenumber, double length_m) {
  const double phase = wavenumber * length_m / 2.0;
  return pi / 4.0 * (sinc(phase - pi / 2.0) + sinc(phase + pi / 2.0));
}

/// Jeong's eq. 2 with C_m = l / a: the two halves of the slot in parallel, each ended by the wall's surface impedance.
Complex slot_impedance(const SlottedBox& enclosure, double strip_impedance, double wavenumber, double skin_depth_m) {
  const Complex wall = Complex(1.0, 1.0) * wavenumber * skin_depth_m / 2.0;
  const Complex tangent(0.0, std::tan(wavenumber * enclosure.slot.length_m / 2.0));
  return 0.5 * enclosure.slot.length_m / enclosure.box.width_m * strip_impedance * (wall + strip_impedance * tangent) /
         (strip_impedance + wall * tangent);
}

/// How each line is joined to the slot, relative to TE10 and a centred slot.
struct Feed {
  double voltage = 0.0;
  double impedance = 0.0;
};

std::vector<Feed> line_feeds(const SlottedBox& enclosure, const std::vector<GuideMode>& modes,
                             const slot::ModeReach& reach, bool tapered) {
  const Slot& slot = enclosure.slot;
  const double reference = half_sine_transform(pi / enclosure.box.width_m, slot.length_m);
  std::vector<Feed> feeds;
  for (const GuideMode& mode : modes) {
    const double overlap = std::sin(mode.wavenumber_x * slot.centre_x_m) *
                           std::cos(mode.wavenumber_y * slot.centre_y_m) *
                           half_sine_transform(mode.wavenumber_x, slot.length_m) *
                           sinc(mode.wavenumber_y * slot.width_m / 2.0) / reference;
    const double normalisation = mode.half_waves_y == 0 ? 1.0 : 2.0;
    const double turns = overlap * (mode.transverse_electric ? mode.wavenumber_x : mode.wavenumber_y) / mode.cutoff;
    feeds.push_back({normalisation * turns * (tapered ? reach.weight(mode) : 1), normalisation * turns * turns});
  }
  return feeds;
}

std::vector<GuideMode> modes_with_vertical_field(const Box& box, double cutoff, std::size_t count) {
  std::vector<GuideMode> modes;
  do {
    modes = slot::guide_modes(box, cutoff);
    std::erase_if(modes, [](const GuideMode& mode) { return mode.half_waves_x == 0; });
    cutoff *= 2.0;
  } while (modes.size() < std::max<std::size_t>(count, 1));
  modes.resize(count == 0 ? modes.size() : count);
  return modes;
}

/// The source voltage: twice the wave's H along the slot, weighted over the slot.
Complex source_voltage(const Slot& slot, const PlaneWave& wave, double wavenumber) {
  const Vector3 direction = wave.direction();
  return -2.0 * wave.magnetic()[0] * half_sine_transform(wavenumber * direction[0], slot.length_m) *
         sinc(wavenumber * direction[1] * slot.width_m / 2.0) *
         std::polar(1.0, -wavenumber * (direction[0] * slot.centre_x_m + direction[1] * slot.centre_y_m));
}

/// Not if the mode's E_y vanishes at the slot's centre.
bool drives(const Slot& slot, const GuideMode& mode) {
  return std::abs(std::sin(mode.wavenumber_x * slot.centre_x_m) * std::cos(mode.wavenumber_y * slot.centre_y_m)) >
         1e-12;
}

struct Lines {
  SlottedBox enclosure;
  PlaneWave wave;
  std::size_t probes;
  std::vector<Feed> feeds;
  slot::Guide guide;
  double strip_impedance;

  [[nodiscard]] ProbeReadings read(std::span<const double> frequencies_hz, const Workers& workers) const {
    ProbeReadings readings{probes, std::vector<Complex>(probes * frequencies_hz.size())};
    slot::for_each_frequency(
        frequencies_hz.size(), workers, [&, response = slot::Guide::Response()](std::size_t i) mutable {
          const double wavenumber = wavenumber_per_m(frequencies_hz[i]);
          const double depth_m = skin_depth_m(frequencies_hz[i], enclosure.conductivity_s_m);
          const Complex aperture = slot_impedance(enclosure, strip_impedance, wavenumber, depth_m);
          const Complex thevenin_impedance = aperture / (1.0 + aperture);
          const Complex thevenin_voltage = source_voltage(enclosure.slot, wave, wavenumber) * thevenin_impedance;
          guide.respond(wavenumber, depth_m, response);
          std::vector<Complex> amplitudes(feeds.size());
          for (std::size_t line = 0; line < feeds.size(); ++line) {
            const Complex admittance = response.reaction[line] * Complex(0.0, -1.0 / wavenumber);
            amplitudes[line] = feeds[line].voltage * thevenin_voltage /
                               (1.0 + feeds[line].impedance * thevenin_impedance * admittance);
          }
          guide.add_readings(response, amplitudes, readings.at(i));
        });
    return readings;
  }
};

}  // namespace

double effective_slot_width_m(const Slot& slot) {
  const double thickness_m = slot.thickness_m;
  if (thickness_m == 0.0) {
    return slot.width_m;
  }
  const double narrowing_m = 5.0 * thickness_m / (4.0 * pi) * (1.0 + std::log(4.0 * pi * slot.width_m / thickness_m));
  return thickness_m < slot.width_m ? std::max(0.0, slot.width_m - narrowing_m) : 0.0;
}

BoxModel line_model(const SlottedBox& enclosure, const PlaneWave& wave, std::span<const FieldProbe> probes,
                    double highest_hz, std::size_t modes) {
  const slot::ModeReach reach(enclosure.box, probes, wavenumber_per_m(highest_hz));
  std::vector<GuideMode> driven = modes_with_vertical_field(enclosure.box, reach.cutoff(), modes);
  std::erase_if(driven, [&](const GuideMode& mode) { return !drives(enclosure.slot, mode); });
  const double modulus = effective_slot_width_m(enclosure.slot) / enclosure.box.height_m;
  const auto lines = std::make_shared<const Lines>(
      Lines{enclosure, wave, probes.size(), line_feeds(enclosure, driven, reach, modes == 0),
            slot::Guide(enclosure.box, driven, probes),
            std::comp_ellint_1(modulus) / std::comp_ellint_1(std::sqrt(1.0 - modulus * modulus))});
  return {[lines](std::span<const double> frequencies_hz, const Workers& workers) {
            return lines->read(frequencies_hz, workers);
          },
          slot::as_driven(driven), slot::guide_seconds(driven.size(), probes.size())};
}

double first_omitted_line_hz(const SlottedBox& enclosure, std::size_t modes) {
  if (modes == 0) return HUGE_VAL;
  for (std::size_t count = 2 * modes;; count *= 2) {
    const std::vector<GuideMode> all = modes_with_vertical_field(enclosure.box, pi / enclosure.box.width_m, count);
    for (const GuideMode& mode : std::span(all).subspan(modes)) {
      if (drives(enclosure.slot, mode)) return mode.cutoff / wavenumber_per_m(1);
    }
  }
}

}  // namespace cavistat::physics
