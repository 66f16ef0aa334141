// Inverse discrete Fourier transforms of up to eight points, in registers, with no factor 1/N.
#pragma once

#include <cuda_runtime.h>

#include <numbers>

namespace cavistat::kernels::cuda {

__device__ inline float2 complex_product(float2 a, float2 b) { return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }

/// exp(+j 2 pi k / n), from the exponential's series, so that the compiler works it out.
template <int n>
struct RootsOfUnity {
  float real[n] = {};
  float imag[n] = {};

  __host__ __device__ constexpr RootsOfUnity() {
    for (int k = 0; k < n; ++k) {
      double parts[2] = {};
      double term = 1;
      for (int power = 0; power < 48; ++power) {
        parts[power % 2] += power % 4 < 2 ? term : -term;
        term *= 2 * std::numbers::pi * k / n / (power + 1);
      }
      real[k] = static_cast<float>(parts[0]);
      imag[k] = static_cast<float>(parts[1]);
    }
  }
};

/// In place. An even length is split in two; an odd one pairs each point with its mirror image.
template <int n>
__device__ __forceinline__ void small_transform(float2 (&values)[n]) {
  [[maybe_unused]] constexpr RootsOfUnity<n> roots;
  if constexpr (n % 2 == 0) {
    float2 even[n / 2];
    float2 odd[n / 2];
#pragma unroll
    for (int k = 0; k < n / 2; ++k) {
      even[k] = values[2 * k];
      odd[k] = values[2 * k + 1];
    }
    small_transform(even);
    small_transform(odd);
#pragma unroll
    for (int k = 0; k < n / 2; ++k) {
      float2 turned = k == 0 ? odd[k] : float2{-odd[k].y, odd[k].x};
      if (k != 0 && 4 * k != n) turned = complex_product(odd[k], {roots.real[k], roots.imag[k]});
      values[k] = {even[k].x + turned.x, even[k].y + turned.y};
      values[k + n / 2] = {even[k].x - turned.x, even[k].y - turned.y};
    }
  } else if constexpr (n > 1) {
    const float2 first = values[0];
    float2 sums[n / 2];
    float2 differences[n / 2];
#pragma unroll
    for (int m = 1; m <= n / 2; ++m) {
      sums[m - 1] = {values[m].x + values[n - m].x, values[m].y + values[n - m].y};
      differences[m - 1] = {values[m].x - values[n - m].x, values[m].y - values[n - m].y};
      values[0] = {values[0].x + sums[m - 1].x, values[0].y + sums[m - 1].y};
    }
#pragma unroll
    for (int k = 1; k <= n / 2; ++k) {
      float2 cosines = first;
      float2 sines = {0, 0};
#pragma unroll
      for (int m = 1; m <= n / 2; ++m) {
        const float cosine = roots.real[k * m % n];
        const float sine = roots.imag[k * m % n];
        cosines = {cosines.x + cosine * sums[m - 1].x, cosines.y + cosine * sums[m - 1].y};
        sines = {sines.x + sine * differences[m - 1].x, sines.y + sine * differences[m - 1].y};
      }
      values[k] = {cosines.x - sines.y, cosines.y + sines.x};
      values[n - k] = {cosines.x + sines.y, cosines.y - sines.x};
    }
  }
}

}  // namespace cavistat::kernels::cuda
