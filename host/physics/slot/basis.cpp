#include "cavistat/physics/slot/basis.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/physics/constants.hpp"

namespace cavistat::physics {
namespace slot {
namespace {

using Complex = std::complex<double>;

/// J_0 to J_order. The upward recurrence is stable only while the order stays below the argument.
std::vector<double> bessel_values(int order, double argument) {
  std::vector<double> values(static_cast<std::size_t>(order) + 1, 0.0);
  values[0] = ::j0(argument);
  for (std::size_t p = 1; p < values.size() && argument != 0.0; ++p) {
    const auto below = static_cast<double>(p - 1);
    values[p] = p >= 2 && below < std::abs(argument) ? 2.0 * below / argument * values[p - 1] - values[p - 2]
                                                     : ::jn(static_cast<int>(p), argument);
  }
  return values;
}

/// The integrals of A_p exp(-j k x), up to one order above the axis's.
std::vector<Complex> transforms(const Axis& axis, double wavenumber) {
  std::vector<Complex> result;
  result.reserve(axis.functions() + 1);
  Complex phase = std::polar(1.0, -wavenumber * axis.centre_m);
  for (const double bessel : bessel_values(axis.order + 1, wavenumber * axis.half_size_m)) {
    result.push_back(bessel * phase);
    phase *= Complex(0.0, -1.0);
  }
  return result;
}

/// B_p = h (A_(p+1) - A_(p-1)) / 2p.
Complex integral_transform(const Axis& axis, const std::vector<Complex>& singular, std::size_t p) {
  return axis.half_size_m / (2.0 * static_cast<double>(p)) * (singular[p + 1] - singular[p - 1]);
}

}  // namespace

std::vector<BasisFunction> basis_functions(SlotOrders orders) {
  std::vector<BasisFunction> functions;
  functions.reserve(static_cast<std::size_t>(orders.unknowns()));
  for (std::size_t p = 0; p <= static_cast<std::size_t>(orders.along_x); ++p) {
    for (std::size_t q = 0; q <= static_cast<std::size_t>(orders.along_y); ++q) {
      if (!has_parity(static_cast<int>(p), orders.parity_x) || !has_parity(static_cast<int>(q), orders.parity_y))
        continue;
      if (p > 0) {
        functions.push_back({true, p, q});
      }
      if (q > 0) {
        functions.push_back({false, p, q});
      }
    }
  }
  return functions;
}

SlotOrders driven_orders(const SlottedBox& enclosure, const PlaneWave& wave, SlotOrders orders) {
  const auto vanishes = [](double ratio) { return std::abs(ratio) < 1e-14; };
  const Vector3 magnetic = wave.magnetic();
  // Along an axis on which the wave is uniform, H along that axis drives the odd orders, and H across it the even ones.
  const auto parity = [&](std::size_t axis, double centre_m, double side_m) {
    if (!vanishes(2 * centre_m / side_m - 1) || !vanishes(wave.direction()[axis])) return Parity::both;
    return vanishes(magnetic[1 - axis]) ? Parity::odd : vanishes(magnetic[axis]) ? Parity::even : Parity::both;
  };
  SlotOrders driven{orders.along_x, orders.along_y, parity(0, enclosure.slot.centre_x_m, enclosure.box.width_m),
                    parity(1, enclosure.slot.centre_y_m, enclosure.box.height_m)};
  return driven.unknowns() > 0 ? driven : orders;
}

std::vector<double> Axis::cosine_projections(double wavenumber) const {
  std::vector<double> values = bessel_values(order, wavenumber * half_size_m);
  Complex phase = std::polar(1.0, wavenumber * centre_m);
  for (double& value : values) {
    value *= phase.real();
    phase *= Complex(0.0, 1.0);
  }
  return values;
}

Axis x_axis(const Slot& slot, SlotOrders orders) { return {slot.length_m / 2.0, slot.centre_x_m, orders.along_x}; }
Axis y_axis(const Slot& slot, SlotOrders orders) { return {slot.width_m / 2.0, slot.centre_y_m, orders.along_y}; }

std::vector<Complex> plane_wave_drive(const Slot& slot, SlotOrders orders, const PlaneWave& wave, double wavenumber) {
  const Axis along = x_axis(slot, orders);
  const Axis across = y_axis(slot, orders);
  const Vector3 direction = wave.direction();
  const Vector3 magnetic = wave.magnetic();
  const std::vector<Complex> in_x = transforms(along, wavenumber * direction[0]);
  const std::vector<Complex> in_y = transforms(across, wavenumber * direction[1]);
  const Complex doubled_curl(0.0, -2.0 * wavenumber);
  std::vector<Complex> drive;
  drive.reserve(static_cast<std::size_t>(orders.unknowns()));
  for (const auto& [along_y, p, q] : basis_functions(orders)) {
    drive.push_back(doubled_curl * (along_y ? magnetic[0] * integral_transform(along, in_x, p) * in_y[q]
                                            : magnetic[1] * in_x[p] * integral_transform(across, in_y, q)));
  }
  return drive;
}

}  // namespace slot

SlotOrders slot_orders(const Slot& slot, double highest_hz, int refinement) {
  const auto order = [&](double size_m, double other_m) {
    // Across a narrow slot the edge behaviour alone is nearly the whole field.
    // Along it, the ends are the harder to follow the narrower it is.
    const int spare =
        size_m < 0.2 * other_m ? 0 : 2 + static_cast<int>(std::log2(std::clamp(size_m / other_m / 8, 1.0, 64.0)));
    constexpr double most_for_an_int = 1e4;
    const double for_phase = std::min(std::ceil(wavenumber_per_m(highest_hz) * size_m / 2.0), most_for_an_int);
    return static_cast<int>(for_phase) + spare + refinement;
  };
  return {order(slot.length_m, slot.width_m), order(slot.width_m, slot.length_m)};
}

double lowest_slot_frequency_hz(const Slot& slot) {
  constexpr double least_phase = 5e-7;
  return least_phase / (wavenumber_per_m(1) * std::max(slot.length_m, slot.width_m));
}

double distance_to_slot_m(const Slot& slot, const Vector3& point_m) {
  return std::hypot(std::max(0.0, std::abs(point_m[0] - slot.centre_x_m) - slot.length_m / 2.0),
                    std::max(0.0, std::abs(point_m[1] - slot.centre_y_m) - slot.width_m / 2.0), point_m[2]);
}

}  // namespace cavistat::physics
