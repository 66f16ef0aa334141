#include "cavistat/physics/slot/guide.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

#include "cavistat/core/order.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat::physics {
namespace slot {
namespace {

using Complex = std::complex<double>;

/// A mode that has decayed by this many nepers at a probe is left out.
constexpr double negligible_nepers = 14.0;

double neumann_factor(int half_waves) { return half_waves == 0 ? 1.0 : 2.0; }

double highest_cutoff(const Box& box) {
  constexpr double most_modes = 40000.0;
  return std::sqrt(4.0 * pi * most_modes / (box.width_m * box.height_m));
}

// The library's complex division and square root guard against overflows that cannot occur here, at several times
// the cost.
Complex reciprocal(Complex value) { return std::conj(value) * (1 / std::norm(value)); }

/// For a value in the upper half plane.
Complex square_root(Complex value) {
  const double larger = std::sqrt((std::sqrt(std::norm(value)) + std::abs(value.real())) / 2.0);
  const double smaller = value.imag() / (2.0 * larger);
  return value.real() >= 0.0 ? Complex(larger, smaller) : Complex(smaller, larger);
}

inline Complex decay(Complex propagation, double distance_m) {
  const double magnitude = std::exp(-propagation.real() * distance_m);
  const double phase = -propagation.imag() * distance_m;
  // Below cutoff only the wall loss turns the phase, and a short series is as good.
  constexpr double small_phase = 1e-3;
  if (std::abs(phase) > small_phase) return std::polar(magnitude, phase);
  return magnitude * Complex(1 - phase * phase / 2, phase - phase * phase * phase * (1.0 / 6));
}

}  // namespace

std::vector<GuideMode> guide_modes(const Box& box, double cutoff_below) {
  const double step_x = pi / box.width_m;
  const double step_y = pi / box.height_m;
  std::vector<GuideMode> modes;
  for (int m = 0; m * step_x < cutoff_below; ++m) {
    for (int n = m == 0 ? 1 : 0;; ++n) {
      const double in_x = m * step_x;
      const double in_y = n * step_y;
      const double cutoff = std::sqrt(in_x * in_x + in_y * in_y);
      if (cutoff >= cutoff_below) {
        break;
      }
      const double normalisation = neumann_factor(m) * neumann_factor(n) / (box.width_m * box.height_m);
      modes.push_back({true, m, n, in_x, in_y, cutoff, normalisation});
      if (m > 0 && n > 0) modes.push_back({false, m, n, in_x, in_y, cutoff, normalisation});
    }
  }
  sort_by(modes, &GuideMode::cutoff);
  return modes;
}

std::vector<GuideMode> guide_modes(const Box& box, double cutoff_below, SlotOrders orders) {
  std::vector<GuideMode> modes = guide_modes(box, cutoff_below);
  std::erase_if(modes, [&](const GuideMode& mode) {
    return !has_parity(mode.half_waves_x, orders.parity_x) || !has_parity(mode.half_waves_y, orders.parity_y);
  });
  return modes;
}

std::vector<DrivenMode> as_driven(std::span<const GuideMode> modes) {
  std::vector<DrivenMode> driven;
  for (const GuideMode& mode : modes) driven.push_back({mode.cutoff / wavenumber_per_m(1), mode.transverse_electric});
  return driven;
}

ModeReach::ModeReach(const Box& box, std::span<const FieldProbe> probes, double least_cutoff)
    : least_cutoff_(least_cutoff) {
  double nearest_m = box.depth_m;
  for (const FieldProbe& probe : probes) {
    nearest_m = std::min(nearest_m, probe.point_m[2]);
  }
  cut_short_ = nearest_m * highest_cutoff(box) < negligible_nepers;
  cutoff_ = std::hypot(least_cutoff, cut_short_ ? highest_cutoff(box) : negligible_nepers / nearest_m);
}

double ModeReach::weight(const GuideMode& mode) const {
  const double part = (mode.cutoff - least_cutoff_) / (cutoff_ - least_cutoff_);
  return cut_short_ && part > 0.0 ? std::exp(-negligible_nepers * std::pow(part, 4)) : 1.0;
}

Guide::Guide(const Box& box, std::span<const GuideMode> modes, std::span<const FieldProbe> probes)
    : box_(box), probes_(probes.size()), modes_(modes.begin(), modes.end()) {
  for (const GuideMode& mode : modes) losses_.push_back(wall_loss(mode));
  for (std::size_t probe = 0; probe < probes.size(); ++probe) {
    const std::size_t depth = std::ranges::find(depths_m_, probes[probe].point_m[2]) - depths_m_.begin();
    if (depth == depths_m_.size()) depths_m_.push_back(probes[probe].point_m[2]);
    std::array<std::vector<double>, profile_count> weights;
    for (const GuideMode& mode : modes) {
      const auto own = weights_of(mode, probes[probe]);
      for (std::size_t profile = 0; profile < profile_count; ++profile) weights[profile].push_back(own[profile]);
    }
    for (std::size_t profile = 0; profile < profile_count; ++profile) {
      if (std::ranges::all_of(weights[profile], [](double weight) { return weight == 0; })) continue;
      couplings_.push_back({probe, (depth * profile_count + profile) * modes.size(), std::move(weights[profile])});
    }
  }
}

std::array<double, Guide::profile_count> Guide::weights_of(const GuideMode& mode, const FieldProbe& probe) {
  const auto& [point_m, electric, curl] = probe;
  const double k_x = mode.wavenumber_x;
  const double k_y = mode.wavenumber_y;
  const Complex in_x = std::polar(1.0, k_x * point_m[0]);
  const Complex in_y = std::polar(1.0, k_y * point_m[1]);
  const double cos_sin = in_x.real() * in_y.imag() / mode.cutoff;
  const double sin_cos = in_x.imag() * in_y.real() / mode.cutoff;
  if (mode.transverse_electric) {
    return {
        electric[1] * k_x * sin_cos - electric[0] * k_y * cos_sin + curl[2] * mode.cutoff * in_x.real() * in_y.real(),
        0, curl[0] * k_x * sin_cos + curl[1] * k_y * cos_sin};
  }
  return {electric[0] * k_x * cos_sin + electric[1] * k_y * sin_cos,
          -electric[2] * mode.cutoff * in_x.imag() * in_y.imag(), curl[1] * k_x * cos_sin - curl[0] * k_y * sin_cos};
}

/// The loss in the two end walls is spread along the guide.
Guide::WallLoss Guide::wall_loss(const GuideMode& mode) const {
  const double share_x = std::pow(mode.wavenumber_x / mode.cutoff, 2);
  const double share_y = 1 - share_x;
  const double side_x = neumann_factor(mode.half_waves_x) / box_.width_m;
  const double side_y = neumann_factor(mode.half_waves_y) / box_.height_m;
  if (!mode.transverse_electric) return {0, side_x * share_x + side_y * share_y + 2 / box_.depth_m};
  return {(side_x + side_y) * mode.cutoff * mode.cutoff, side_x * share_y + side_y * share_x + 2 / box_.depth_m};
}

Complex Guide::squared_propagation(std::size_t mode, double wavenumber, double skin_depth_m) const {
  const double k_squared = wavenumber * wavenumber;
  const double lossless = modes_[mode].cutoff * modes_[mode].cutoff - k_squared;
  const auto [constant, slope] = losses_[mode];
  // A TM resonance with no variation along z stores twice the energy, so the end walls count half.
  const bool uniform = -lossless * box_.depth_m * box_.depth_m < pi * pi / 4;
  const double loss = modes_[mode].transverse_electric ? constant + slope * std::max(0.0, -lossless)
                                                       : k_squared * (uniform ? slope - 1 / box_.depth_m : slope);
  // Keeps a perfect wall's mode finite exactly at cutoff.
  constexpr double least_loss = 1e-13;
  return {lossless - skin_depth_m * loss, skin_depth_m * loss + least_loss * k_squared};
}

void Guide::respond(double wavenumber, double skin_depth_m, Response& response) const {
  constexpr double underflow = 1e-250;
  const std::size_t count = modes_.size();
  response.reaction.resize(count);
  response.profiles.resize(depths_m_.size() * profile_count * count);
  for (std::size_t mode = 0; mode < count; ++mode) {
    const bool is_te = modes_[mode].transverse_electric;
    const Complex squared = squared_propagation(mode, wavenumber, skin_depth_m);
    const Complex propagation = square_root(squared);
    const Complex round_trip = decay(propagation, 2 * box_.depth_m);
    const Complex to_current = reciprocal((1.0 - round_trip) * propagation);
    const Complex scale = is_te ? squared : wavenumber * wavenumber;
    response.reaction[mode] = (is_te ? scale : -scale) * (1.0 + round_trip) * to_current;
    for (std::size_t depth = 0; depth < depths_m_.size(); ++depth) {
      const Complex outward = decay(propagation, depths_m_[depth]);
      const Complex returning = std::norm(outward) > underflow ? round_trip * reciprocal(outward) : 0.0;
      Complex* own = &response.profiles[depth * profile_count * count + mode];
      own[voltage * count] = (outward - returning) * to_current * propagation;
      own[current * count] = (outward + returning) * to_current;
      own[scaled_current * count] = scale * own[current * count];
    }
  }
}

void Guide::add_readings(Response& response, std::span<const Complex> amplitudes, std::span<Complex> readings) const {
  for (std::size_t first = 0; first < response.profiles.size(); first += amplitudes.size()) {
    for (std::size_t mode = 0; mode < amplitudes.size(); ++mode) response.profiles[first + mode] *= amplitudes[mode];
  }
  for (const auto& [probe, first_profile, weights] : couplings_) {
    readings[probe] +=
        std::transform_reduce(weights.begin(), weights.end(), &response.profiles[first_profile], Complex());
  }
}

std::vector<double> Guide::real_transfer(const Response& response) const {
  std::vector<double> transfer(probes_ * modes_.size());
  for (const auto& [probe, first_profile, weights] : couplings_) {
    for (std::size_t mode = 0; mode < weights.size(); ++mode) {
      transfer[probe * weights.size() + mode] += weights[mode] * response.profiles[first_profile + mode].real();
    }
  }
  return transfer;
}

}  // namespace slot

std::vector<double> driven_resonances_hz(std::span<const DrivenMode> modes, double depth_m, double low_hz,
                                         std::size_t most) {
  const double axial_hz = speed_of_light_m_s / (2 * depth_m);
  using Next = std::array<double, 3>;  // a mode's next resonance, its cutoff, and its half waves along the box
  std::priority_queue<Next, std::vector<Next>, std::greater<>> queue;
  const auto push = [&](double cutoff_hz, double half_waves) {
    queue.push({std::hypot(cutoff_hz, half_waves * axial_hz), cutoff_hz, half_waves});
  };
  for (const auto& [cutoff_hz, transverse_electric] : modes) {
    const double below = std::sqrt(std::max(0.0, low_hz * low_hz - cutoff_hz * cutoff_hz)) / axial_hz;
    push(cutoff_hz, std::max(std::ceil(below), transverse_electric ? 1.0 : 0.0));
  }
  std::vector<double> found_hz;
  while (found_hz.size() < most && !queue.empty()) {
    const auto [frequency_hz, cutoff_hz, half_waves] = queue.top();
    queue.pop();
    push(cutoff_hz, half_waves + 1);
    if (found_hz.empty() || frequency_hz > found_hz.back() * (1 + 1e-12)) found_hz.push_back(frequency_hz);
  }
  return found_hz;
}

double least_probe_distance_m(const Box& box) { return 2.0 * slot::negligible_nepers / slot::highest_cutoff(box); }

}  // namespace cavistat::physics
