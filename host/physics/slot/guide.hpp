// The box as a waveguide along z, shorted at z = d: its modes, and their fields for a given E on the wall z = 0.
//
// On that wall, with kx = m pi / a, ky = n pi / b and kc their radius, a mode of unit amplitude has
//     TE: (E_x, E_y) = (-ky cos sin, kx sin cos) / kc        TM: (kx cos sin, ky sin cos) / kc.
// Each mode is a transmission line, with the propagation constant g = sqrt(kc^2 - k^2).
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "cavistat/physics/slotted_box.hpp"

namespace cavistat::physics::slot {

struct GuideMode {
  bool transverse_electric = true;
  int half_waves_x = 0;
  int half_waves_y = 0;
  double wavenumber_x = 0.0;
  double wavenumber_y = 0.0;
  double cutoff = 0.0;
  double normalisation = 0.0;  ///< 1 / (the integral of |E|^2 over the wall)
};

/// The modes whose cutoff wavenumber is below a limit, lowest first.
std::vector<GuideMode> guide_modes(const Box& box, double cutoff_below);

/// Only those of the orders' parities, as no others meet such functions on a centred slot.
std::vector<GuideMode> guide_modes(const Box& box, double cutoff_below, SlotOrders orders);

std::vector<DrivenMode> as_driven(std::span<const GuideMode> modes);

/// Roughly, what one frequency costs a Guide on one core.
inline double guide_seconds(std::size_t modes, std::size_t probes) {
  return 2e-6 + static_cast<double>(modes + 20) * (1e-7 + 4e-9 * static_cast<double>(probes));
}

/// Where to end the sum over modes, so that those left out have died away at every probe.
class ModeReach {
 public:
  ModeReach(const Box& box, std::span<const FieldProbe> probes, double least_cutoff);

  [[nodiscard]] double cutoff() const { return cutoff_; }

  /// One, unless a probe is so near the front wall that the sum is cut short. Then it falls smoothly to zero, which
  /// keeps the sum convergent away from the slot.
  [[nodiscard]] double weight(const GuideMode& mode) const;

 private:
  double least_cutoff_;
  double cutoff_ = 0.0;
  bool cut_short_ = false;
};

class Guide {
 public:
  Guide(const Box& box, std::span<const GuideMode> modes, std::span<const FieldProbe> probes);

  /// At one frequency.
  struct Response {
    /// For each mode, -j omega mu H over E at z = 0: j k times its input admittance relative to free space.
    std::vector<std::complex<double>> reaction;
    /// For each depth of a probe, each Profile and each mode.
    std::vector<std::complex<double>> profiles;
  };

  /// Wall loss enters each mode as a first-order change in its propagation constant.
  void respond(double wavenumber, double skin_depth_m, Response& response) const;

  /// Adds what each probe reads, given each mode's amplitude. It uses up the response.
  void add_readings(Response& response, std::span<const std::complex<double>> amplitudes,
                    std::span<std::complex<double>> readings) const;

  /// For each probe, what it reads from each mode at unit amplitude, if the response is real.
  [[nodiscard]] std::vector<double> real_transfer(const Response& response) const;

 private:
  /// Every component of a mode's field varies with depth as one of these.
  enum Profile : std::size_t {
    voltage,         ///< sinh(g (d - z)) / sinh(g d)
    current,         ///< cosh(g (d - z)) / (g sinh(g d))
    scaled_current,  ///< the same times g^2 for TE, or k^2 for TM
    profile_count,
  };

  /// A probe's weight on one profile, for each mode.
  struct Coupling {
    std::size_t probe = 0;
    std::size_t first_profile = 0;
    std::vector<double> weights;
  };

  /// 2 alpha beta over the skin depth is constant + slope * beta^2 for TE, and slope * k^2 for TM.
  struct WallLoss {
    double constant = 0;
    double slope = 0;
  };

  static std::array<double, profile_count> weights_of(const GuideMode& mode, const FieldProbe& probe);
  [[nodiscard]] WallLoss wall_loss(const GuideMode& mode) const;
  [[nodiscard]] std::complex<double> squared_propagation(std::size_t mode, double wavenumber,
                                                         double skin_depth_m) const;

  Box box_;
  std::size_t probes_;
  std::vector<GuideMode> modes_;
  std::vector<WallLoss> losses_;
  std::vector<double> depths_m_;  ///< each once
  std::vector<Coupling> couplings_;
};

}  // namespace cavistat::physics::slot
