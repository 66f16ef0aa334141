// A sweep is a sum of echoes with Gaussian amplitudes, whose delays and powers form a quadrature rule for the
// covariance, the integral of exp(-t / tau) exp(-j 2 pi d t) / tau. Delays are in periods, 1 / step.
//
// 1. Even taps and an FFT cannot integrate the jump at t = 0, so a smooth step splits the exponential in two.
// 2. The late part is smooth: taps at twice the sweep's resolution integrate it, folded into one period.
// 3. The early part is short: a few rays at Gauss-Legendre delays integrate it, and are summed directly.
// The covariance is then right to about 1e-7 at every lag, for any tau.
#include "cavistat/kernels/jobs/random_sweeps.hpp"

#include <Random123/philox.h>
#include <hwy/aligned_allocator.h>

#include <array>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <new>
#include <numbers>
#include <vector>

#include "cavistat/kernels/cpu/lane_fft.hpp"
#include "cavistat/kernels/cpu/parallel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cavistat/kernels/cpu/random_sweeps.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h:
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Box-Muller, to complex numbers of unit mean square. `count` is a whole number of vectors.
void normals_from_bits(const std::int32_t* radius_bits, const std::int32_t* angle_bits, std::size_t count,
                       float* pairs) {
  const hn::ScalableTag<float> floats;
  const hn::RebindToSigned<decltype(floats)> integers;
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    const auto positive = hn::And(hn::LoadU(integers, radius_bits + i), hn::Set(integers, INT32_MAX));
    const auto uniform =
        hn::MulAdd(hn::ConvertTo(floats, positive), hn::Set(floats, 0x1p-31F), hn::Set(floats, 0x1p-32F));
    const auto radius = hn::Sqrt(hn::Abs(hn::Log(floats, uniform)));
    const auto angle = hn::Mul(hn::ConvertTo(floats, hn::LoadU(integers, angle_bits + i)),
                               hn::Set(floats, std::numbers::pi_v<float> * 0x1p-31F));
    hn::StoreInterleaved2(hn::Mul(radius, hn::Cos(floats, angle)), hn::Mul(radius, hn::Sin(floats, angle)), floats,
                          pairs + 2 * i);
  }
}

/// Adds the weighted sum of `rows` rows of `count` floats, a whole number of vectors, to `sum`.
void add_weighted_rows(const float* table, const float* weights, std::size_t rows, std::size_t count, float* sum) {
  const hn::ScalableTag<float> floats;
  for (std::size_t i = 0; i < count; i += hn::Lanes(floats)) {
    auto total = hn::LoadU(floats, sum + i);
    for (std::size_t row = 0; row < rows; ++row) {
      total = hn::MulAdd(hn::Set(floats, weights[row]), hn::LoadU(floats, table + row * count + i), total);
    }
    hn::StoreU(total, floats, sum + i);
  }
}

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cavistat::kernels {
namespace cpu {
namespace {

HWY_EXPORT(normals_from_bits);
HWY_EXPORT(add_weighted_rows);

using Sample = std::complex<float>;

constexpr std::size_t block = 64;  // samples made at a time; a multiple of every vector length
constexpr std::size_t ray_count = 30;

float* as_floats(Sample* samples) { return reinterpret_cast<float*>(samples); }

enum class Purpose : std::uint32_t { taps, rays, noise };

std::array<Sample, block> normal_block(const RandomSweepsJob& job, Purpose purpose, std::size_t position,
                                       std::size_t block_index) {
  const auto word = [](auto value) { return static_cast<std::uint32_t>(value); };
  const r123::Philox4x32::key_type key{{word(job.seed), word(job.seed >> 32)}};
  std::array<std::int32_t, 2 * block> bits{};
  for (std::size_t i = 0; i < bits.size(); i += 4) {
    const auto words = r123::Philox4x32{}(
        {{word((block_index * bits.size() + i) / 4), word(position), job.stream, word(purpose)}}, key);
    std::copy(words.begin(), words.end(), bits.begin() + i);
  }
  std::array<Sample, block> normals;
  HWY_DYNAMIC_DISPATCH(normals_from_bits)(bits.data(), bits.data() + block, block, as_floats(normals.data()));
  return normals;
}

/// The smooth step from the early part to the late one.
class Handover {
 public:
  /// Wide enough for its spectrum to have died one sweep away, where the taps alias.
  explicit Handover(std::size_t points) : width_(0.9 / static_cast<double>(points)) {}

  [[nodiscard]] double end() const { return 2 * widths_to_middle * width_; }
  [[nodiscard]] double late_share(double delay) const {
    return std::erfc((widths_to_middle - delay / width_) / std::numbers::sqrt2) / 2;
  }

 private:
  static constexpr double widths_to_middle = 5.3;
  double width_;
};

/// Whole blocks, and a length that a LanePlan takes.
std::size_t tap_count(std::size_t points) {
  std::size_t length = 4 * block;
  while (length < 2 * points) length *= 2;
  for (const std::size_t eighths : {5, 6}) {
    const std::size_t shorter = length / 8 * eighths;
    if (shorter >= 2 * points && shorter % block == 0) return shorter;
  }
  return length;
}

std::vector<float> tap_amplitudes(std::size_t points, double tau) {
  const Handover handover(points);
  const std::size_t length = tap_count(points);
  const double spacing = 1.0 / static_cast<double>(length);
  const auto first_whole = static_cast<std::size_t>(handover.end() / spacing) + 1;
  const double all_periods = -1 / std::expm1(-1 / tau);
  std::vector<double> powers(length);
  for (std::size_t tap = 1; tap < first_whole + length; ++tap) {
    const double delay = static_cast<double>(tap) * spacing;
    const double share = tap < first_whole ? handover.late_share(delay) : all_periods;
    powers[tap % length] += share * std::exp(-delay / tau) * spacing / tau;
  }
  std::vector<float> amplitudes(length);
  // Weaker taps are far below the transform's rounding, and would only slow it with subnormal numbers.
  std::ranges::transform(powers, amplitudes.begin(), [](double power) { return power > 1e-30 ? std::sqrt(power) : 0; });
  return amplitudes;
}

class EarlyRays {
 public:
  EarlyRays(std::size_t points, double tau) : phases_(2 * ray_count * block) {
    using Rule = boost::math::quadrature::gauss<double, ray_count>;
    const Handover handover(points);
    const double half_length = std::min(handover.end(), 18 * tau) / 2;
    for (std::size_t ray = 0; ray < ray_count; ++ray) {
      const double delay = half_length * (1 + (ray % 2 == 0 ? 1 : -1) * Rule::abscissa()[ray / 2]);
      const double weight = half_length * Rule::weights()[ray / 2] * (1 - handover.late_share(delay));
      amplitudes_[ray] = std::sqrt(weight * std::exp(-delay / tau) / tau);
      const double radians_per_point = -2 * std::numbers::pi * delay;
      turn_per_block_[ray] = std::polar(1.0, radians_per_point * block);
      for (std::size_t i = 0; i < block; ++i) {
        const Sample phase(std::polar(1.0, radians_per_point * static_cast<double>(i)));
        phases_[2 * ray * block + i] = phase;
        phases_[(2 * ray + 1) * block + i] = phase * Sample(0, 1);
      }
    }
  }

  /// `sweep` has room for whole blocks.
  void add_to(Sample* sweep, std::size_t points, const std::array<Sample, block>& normals) const {
    std::array<std::complex<double>, ray_count> rays;
    for (std::size_t ray = 0; ray < ray_count; ++ray) rays[ray] = std::complex<double>(normals[ray]) * amplitudes_[ray];
    std::array<Sample, ray_count> weights;
    for (std::size_t first = 0; first < points; first += block) {
      for (std::size_t ray = 0; ray < ray_count; ++ray) {
        weights[ray] = Sample(rays[ray]);
        rays[ray] *= turn_per_block_[ray];
      }
      HWY_DYNAMIC_DISPATCH(add_weighted_rows)
      (reinterpret_cast<const float*>(phases_.data()), as_floats(weights.data()), 2 * ray_count, 2 * block,
       as_floats(sweep + first));
    }
  }

 private:
  std::array<double, ray_count> amplitudes_{};
  std::array<std::complex<double>, ray_count> turn_per_block_;
  std::vector<Sample> phases_;  ///< across one block: a row for a weight's real part, and one for its imaginary part
};

/// The late part of the sweeps of a few adjacent positions, one in each lane of the transform.
class LateSweeps {
 public:
  LateSweeps(const LanePlan& plan, std::size_t lanes)
      : plan_(plan), lanes_(lanes), values_(hwy::AllocateAligned<float>(2 * lanes * plan.length)) {
    if (!values_) throw std::bad_alloc();
  }

  void draw(const RandomSweepsJob& job, std::size_t first_position, const std::vector<float>& amplitudes) {
    for (std::size_t first = 0; first < amplitudes.size(); first += block) {
      for (std::size_t lane = 0; lane < lanes_; ++lane) {
        const std::size_t position = first_position + lane;
        const auto normals = position < job.positions ? normal_block(job, Purpose::taps, position, first / block)
                                                      : std::array<Sample, block>{};
        // The transform is an inverse one: between two conjugations it is the forward one.
        for (std::size_t i = 0; i < block; ++i) {
          values_[2 * (first + i) * lanes_ + lane] = normals[i].real();
          values_[(2 * (first + i) + 1) * lanes_ + lane] = -normals[i].imag();
        }
      }
    }
    transform_in_place(plan_, amplitudes.data(), values_.get());
  }

  [[nodiscard]] Sample at(std::size_t place, std::size_t lane) const {
    return {values_[2 * place * lanes_ + lane], -values_[(2 * place + 1) * lanes_ + lane]};
  }

 private:
  const LanePlan& plan_;
  std::size_t lanes_;
  hwy::AlignedFreeUniquePtr<float[]> values_;
};

}  // namespace
}  // namespace cpu

void draw_decaying_sweeps(const RandomSweepsJob& job, double step_times_decay_time) {
  using namespace cpu;
  const std::vector<float> amplitudes = tap_amplitudes(job.points, step_times_decay_time);
  const EarlyRays rays(job.points, step_times_decay_time);
  const LanePlan plan(static_cast<int>(amplitudes.size()));
  std::vector<std::size_t> place_of(amplitudes.size());
  for (std::size_t place = 0; place < place_of.size(); ++place) place_of[plan.bin_at[place]] = place;

  const auto lanes = static_cast<std::size_t>(lanes_for(1));
  for_each_item((job.positions + lanes - 1) / lanes, job.threads, nullptr, [&] {
    return [&, late = LateSweeps(plan, lanes),
            sweep = std::vector<Sample>(job.points + block)](std::size_t group) mutable {
      late.draw(job, group * lanes, amplitudes);
      for (std::size_t position = group * lanes; position < std::min(job.positions, (group + 1) * lanes); ++position) {
        for (std::size_t i = 0; i < job.points; ++i) sweep[i] = late.at(place_of[i], position % lanes);
        rays.add_to(sweep.data(), job.points, normal_block(job, Purpose::rays, position, 0));
        std::copy_n(sweep.begin(), job.points, job.samples + position * job.points);
      }
    };
  });
}

void add_white_noise(const RandomSweepsJob& job, double power) {
  using namespace cpu;
  const auto amplitude = static_cast<float>(std::sqrt(power));
  for_each_item(job.positions, job.threads, nullptr, [&] {
    return [&](std::size_t position) {
      Sample* sweep = job.samples + position * job.points;
      for (std::size_t first = 0; first < job.points; first += block) {
        const auto normals = normal_block(job, Purpose::noise, position, first / block);
        for (std::size_t i = 0; i < std::min(block, job.points - first); ++i)
          sweep[first + i] += normals[i] * amplitude;
      }
    };
  });
}

}  // namespace cavistat::kernels
#endif
