// The field that a plane wave drives into a box through a rectangular slot in its wall z = 0, by two models.
// docs/methods/shielding.md derives both.
#pragma once

#include <complex>
#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include "cavistat/core/progress.hpp"
#include "cavistat/physics/box.hpp"
#include "cavistat/physics/plane_wave.hpp"

namespace cavistat::physics {

struct Slot {
  double length_m = 0.0;  ///< along x
  double width_m = 0.0;   ///< along y
  double centre_x_m = 0.0;
  double centre_y_m = 0.0;
  double thickness_m = 0.0;  ///< of the wall
};

struct SlottedBox {
  Box box;
  Slot slot;
  double conductivity_s_m = std::numeric_limits<double>::infinity();
};

/// Reads electric . E + curl . (curl E) at a point, where curl E = -j omega mu H.
struct FieldProbe {
  Vector3 point_m{};
  Vector3 electric{};
  Vector3 curl{};
};

/// What each probe reads at each frequency.
struct ProbeReadings {
  std::size_t probes = 0;
  std::vector<std::complex<double>> values;

  [[nodiscard]] std::span<std::complex<double>> at(std::size_t frequency) {
    return std::span(values).subspan(frequency * probes, probes);
  }
};

struct Workers {
  int threads = 1;
  Progress progress{};
  std::string_view stage = "solving";
};

/// Which degrees of one axis are kept. A mirror symmetry of the whole problem leaves half of them unused.
enum class Parity { both, even, odd };

constexpr bool has_parity(int order, Parity parity) {
  return parity == Parity::both || (order % 2 == 1) == (parity == Parity::odd);
}

/// The highest degrees of the polynomials that expand the field in a slot.
struct SlotOrders {
  int along_x = 1;
  int along_y = 1;
  Parity parity_x = Parity::both;
  Parity parity_y = Parity::both;

  [[nodiscard]] int unknowns() const {
    const auto from_zero = [](int highest, Parity parity) {
      return parity == Parity::both ? highest + 1 : (highest + (parity == Parity::even ? 2 : 1)) / 2;
    };
    const int in_x = from_zero(along_x, parity_x);
    const int in_y = from_zero(along_y, parity_y);
    return (in_x - (has_parity(0, parity_x) ? 1 : 0)) * in_y + in_x * (in_y - (has_parity(0, parity_y) ? 1 : 0));
  }
};

/// Beyond this the moment method takes seconds a frequency, and the power balance is the better model.
inline constexpr int most_slot_unknowns = 600;

/// Below this frequency the slot is so small beside a wavelength that the moment method's matrix is singular.
double lowest_slot_frequency_hz(const Slot& slot);

/// Orders that are enough up to a frequency, each raised by `refinement`.
SlotOrders slot_orders(const Slot& slot, double highest_hz, int refinement = 0);

/// A waveguide mode of the box that the slot drives.
struct DrivenMode {
  double cutoff_hz = 0;
  bool transverse_electric = true;
};

/// A model that is ready for any frequencies up to the highest that it was made for.
struct BoxModel {
  std::function<ProbeReadings(std::span<const double> frequencies_hz, const Workers& workers)> read;
  std::vector<DrivenMode> modes;  ///< among them all those that propagate
  double rough_seconds = 0;       ///< for one frequency, on one core
};

/// The moment method: both components of E in the slot are expanded, and H is matched between a half space outside
/// and the box's waveguide modes inside.
BoxModel modal_model(const SlottedBox& enclosure, const PlaneWave& wave, std::span<const FieldProbe> probes,
                     double highest_hz, SlotOrders orders, const Progress& progress = {});

/// Jeong's transmission lines, one for each of the lowest `modes` waveguide modes that have an E_y, TE and TM counted
/// apart; zero takes as many as reach the probes. One mode is the circuit of Robinson et al.
BoxModel line_model(const SlottedBox& enclosure, const PlaneWave& wave, std::span<const FieldProbe> probes,
                    double highest_hz, std::size_t modes);

/// The lowest cutoff among the modes that the slot drives and that line_model() leaves out. Infinite for zero `modes`.
double first_omitted_line_hz(const SlottedBox& enclosure, std::size_t modes);

/// The lowest `most` distinct frequencies above `low_hz` at which these modes resonate in a closed box.
std::vector<double> driven_resonances_hz(std::span<const DrivenMode> modes, double depth_m, double low_hz,
                                         std::size_t most);

/// The width of the thin slot that the line model puts for a slot in a thick wall; zero where the formula fails.
double effective_slot_width_m(const Slot& slot);

/// The sums over waveguide modes are cut off, which blurs the field nearer to the slot than this.
double least_probe_distance_m(const Box& box);

/// From a point to the nearest part of the slot.
double distance_to_slot_m(const Slot& slot, const Vector3& point_m);

/// Transmitted power over incident power density, for a slot between two half spaces.
struct SlotTransmission {
  double of_wave_m2 = 0.0;
  double mean_m2 = 0.0;  ///< <sigma_t>, over all directions and both polarisations
};

/// By the moment method, so it holds from the small-hole limit through the slot's resonances.
std::vector<SlotTransmission> slot_transmission(const Slot& slot, const PlaneWave& wave,
                                                std::span<const double> frequencies_hz, SlotOrders orders,
                                                const Workers& workers = {});

}  // namespace cavistat::physics
