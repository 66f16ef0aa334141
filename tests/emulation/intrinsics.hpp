// CUDA's arithmetic functions, for the emulation. The fast ones are correctly rounded here, so the
// tests do not see their error on a device.
#pragma once

// Unlike <cmath>, this promises the overloads in the global namespace that device code calls.
#include <math.h>

#include <bit>
#include <cstdint>
#include <numbers>
#include <type_traits>

template <class T>
  requires std::is_arithmetic_v<T>
T min(T left, T right) {
  if constexpr (std::is_floating_point_v<T>) {
    return fmin(left, right);
  } else {
    return right < left ? right : left;
  }
}

template <class T>
  requires std::is_arithmetic_v<T>
T max(T left, T right) {
  if constexpr (std::is_floating_point_v<T>) {
    return fmax(left, right);
  } else {
    return right > left ? right : left;
  }
}

// These are templates so that they give way to a C library that has the same names.

template <class = void>
double rsqrt(double value) {
  return 1 / sqrt(value);
}

template <class = void>
float rsqrtf(float value) {
  return 1 / sqrtf(value);
}

inline void sincospi(double half_turns, double* sine, double* cosine) {
  sincos(std::numbers::pi * remainder(half_turns, 2.0), sine, cosine);
}

inline void sincospif(float half_turns, float* sine, float* cosine) {
  const double angle = std::numbers::pi * remainder(static_cast<double>(half_turns), 2.0);
  *sine = static_cast<float>(sin(angle));
  *cosine = static_cast<float>(cos(angle));
}

// NOLINTBEGIN(bugprone-reserved-identifier): the names are CUDA's

// The C library declares these names but does not export them.
#define __expf expf
#define __logf logf
#define __log2f log2f
#define __sincosf sincosf

inline float __fdividef(float numerator, float denominator) { return numerator / denominator; }
inline float __frcp_rn(float value) { return 1 / value; }

inline int __popc(unsigned bits) { return std::popcount(bits); }
inline int __clz(int bits) { return std::countl_zero(static_cast<unsigned>(bits)); }
inline int __ffs(int bits) { return __builtin_ffs(bits); }
inline unsigned __umulhi(unsigned left, unsigned right) {
  return static_cast<unsigned>(std::uint64_t{left} * right >> 32U);
}

inline unsigned __funnelshift_l(unsigned low, unsigned high, unsigned shift) {
  return static_cast<unsigned>((std::uint64_t{high} << 32U | low) << (shift & 31U) >> 32U);
}

inline unsigned __float_as_uint(float value) { return std::bit_cast<unsigned>(value); }
inline float __uint_as_float(unsigned bits) { return std::bit_cast<float>(bits); }

template <class T>
T __ldg(const T* address) {
  return *address;
}

// NOLINTEND(bugprone-reserved-identifier)
