// The random numbers of the ensembles. Each is a pure function of the seed, the realisation and its place in that
// realisation (Philox4x32-10), so no result depends on threads, chunks or ranks.
#pragma once

#ifdef __CUDACC__
#include <cuda_runtime.h>
#define R123_CUDA_DEVICE __host__ __device__
#endif
#define R123_USE_SSE 0  // only the scalar generator is used; this spares every includer the intrinsics headers
#define R123_USE_AES_NI 0
#include <Random123/philox.h>

#include <cmath>
#include <cstdint>

#include "cavistat/kernels/math/host_device.hpp"

namespace cavistat::kernels {

/// What a draw is for. These values, and the layout of the counter, fix every sample for ever.
enum class Draw : std::uint32_t { spectrum = 0, coupling = 1, tail = 2, probe = 3, seed = 4, band = 5, band_retry = 6 };

struct RandomWords {
  std::uint32_t first;
  std::uint32_t second;
  std::uint32_t third;
  std::uint32_t fourth;
};

struct NormalPair {
  float first;
  float second;
};

/// The draws of one realisation.
struct RandomSource {
  std::uint64_t seed;
  std::uint64_t realisation;

  /// The key is the seed; the counter is (index, purpose + 256 attempt, realisation).
  [[nodiscard]] CAVISTAT_HD RandomWords words(Draw purpose, std::uint32_t index, std::uint32_t attempt = 0) const {
    const philox4x32_ctr_t counter = {{index, static_cast<std::uint32_t>(purpose) + (attempt << 8U),
                                       static_cast<std::uint32_t>(realisation),
                                       static_cast<std::uint32_t>(realisation >> 32U)}};
    const philox4x32_key_t key = {{static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32U)}};
    const philox4x32_ctr_t result = philox4x32_R(10, counter, key);
    return {result.v[0], result.v[1], result.v[2], result.v[3]};
  }
};

/// The seed of an independent ensemble, one for each `label`.
CAVISTAT_HD std::uint64_t derived_seed(std::uint64_t seed, std::uint64_t label) {
  const RandomWords words = RandomSource{seed, label}.words(Draw::seed, 0);
  return (std::uint64_t{words.first} << 32U) | words.second;
}

/// In (0, 1], with a resolution of 2^-31 near zero.
CAVISTAT_HD float uniform(std::uint32_t word) { return (static_cast<float>(word >> 1U) + 0.5F) * 0x1p-31F; }

/// Radians for each unit of a word read as a signed number: the word covers the half turn from -pi/2 to pi/2.
inline constexpr float radians_per_unit = 1.57079632679F * 0x1p-31F;

/// Two independent standard normal numbers (Box-Muller), which reach 6.6. The angle's last bit picks its half turn.
CAVISTAT_HD NormalPair normal_pair(std::uint32_t radius_word, std::uint32_t angle_word) {
  const float radius = sqrtf(-2 * logf(uniform(radius_word)));
  const float angle = static_cast<float>(static_cast<std::int32_t>(angle_word)) * radians_per_unit;
  return {radius * sinf(angle), ((angle_word & 1U) != 0 ? -radius : radius) * cosf(angle)};
}

/// One attempt at a chi-squared number, by Marsaglia and Tsang's rejection method for the gamma distribution, from a
/// normal and a uniform number. Negative if it is rejected.
///
/// The test is written so that it has no cancellation: back ends whose normal numbers differ by rounding then accept
/// the same attempts.
CAVISTAT_HD float chi_squared_attempt(float freedom, float normal, float chance) {
  if (freedom < 2) return normal * normal;
  const float d = 0.5F * freedom - 1.0F / 3;
  const float y = normal / sqrtf(9 * d);
  const float candidate = 2 * d * (1 + y) * (1 + y) * (1 + y);
  if (y * y < 0.25F && chance > 1.5F * d * y * y * y * y) return candidate;
  const double t = y;
  return t > -1 && log1p(-double{chance}) < 3 * d * (log1p(t) - t + t * t / 2 - t * t * t / 3) ? candidate : -1;
}

/// Each attempt takes the second normal number of the first two words, and a uniform one from the third.
CAVISTAT_HD float chi_squared(float freedom, const RandomSource& source, Draw purpose, std::uint32_t index) {
  for (std::uint32_t attempt = 0;; ++attempt) {
    const RandomWords words = source.words(purpose, index, attempt);
    const float value =
        chi_squared_attempt(freedom, normal_pair(words.first, words.second).second, uniform(words.third));
    if (value >= 0) return value;
  }
}

}  // namespace cavistat::kernels
