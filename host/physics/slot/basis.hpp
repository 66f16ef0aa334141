// The functions that expand the electric field in a rectangular slot, with the edge behaviour of a thin wall.
//
// On an axis of half size h, with t = (x - centre) / h, A_p = T_p(t) / (pi h sqrt(1 - t^2)) is singular at the edges,
// and its integral B_p (p >= 1) vanishes there. The functions are E_y = B_p(x) A_q(y) and E_x = -A_p(x) B_q(y).
// Both have the magnetic charge dE_y/dx - dE_x/dy = A_p(x) A_q(y).
#pragma once

#include <complex>
#include <vector>

#include "cavistat/physics/slotted_box.hpp"

namespace cavistat::physics::slot {

struct BasisFunction {
  bool field_along_y = true;
  std::size_t order_x = 0;  ///< p
  std::size_t order_y = 0;  ///< q
};

std::vector<BasisFunction> basis_functions(SlotOrders orders);

/// Without the functions that the wave cannot drive, by the symmetry of a centred slot.
SlotOrders driven_orders(const SlottedBox& enclosure, const PlaneWave& wave, SlotOrders orders);

/// One axis of a slot.
struct Axis {
  double half_size_m = 0.0;
  double centre_m = 0.0;
  int order = 0;

  [[nodiscard]] std::size_t functions() const { return static_cast<std::size_t>(order) + 1; }

  /// The integrals of A_p cos(k x) for p = 0 to order. That of B_p sin(k x) is the same over k.
  [[nodiscard]] std::vector<double> cosine_projections(double wavenumber) const;
};

Axis x_axis(const Slot& slot, SlotOrders orders);
Axis y_axis(const Slot& slot, SlotOrders orders);

/// The right-hand side of the moment method: each function tested with curl E of the wave on the closed wall.
std::vector<std::complex<double>> plane_wave_drive(const Slot& slot, SlotOrders orders, const PlaneWave& wave,
                                                   double wavenumber);

}  // namespace cavistat::physics::slot
