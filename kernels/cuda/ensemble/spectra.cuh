// Draws GOE spectra on the device, one thread an eigenvalue.
//
//  1. A warp draws a tridiagonal matrix, as the steps of its characteristic polynomial (polynomial.cuh).
//  2. Each thread evaluates the polynomial at two points of an even grid over the semicircle.
//  3. Each thread looks up the grid interval of one eigenvalue, and narrows it by secant steps. Counts of the
//     eigenvalues below each point make the interval certain, and bisection takes over if the steps stall.
//
// The threads of a warp read the same row at the same time, so the matrix is broadcast from the cache and nothing needs
// shared memory or a barrier.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "cavistat/kernels/cuda/device.hpp"

namespace cavistat::kernels::cuda {

/// The threads in a block of the ensembles' kernels.
inline constexpr unsigned ensemble_threads = 256;

/// Consecutive realisations that are on the device together.
struct Chunk {
  std::uint64_t seed;
  std::uint64_t first;
  std::size_t count;
};

/// The most matrices in one call of cuBLAS: enough to fill the device, and far below its limit of 65,535.
inline std::size_t most_batch_matrices(const Device& device) {
  return std::clamp<std::size_t>(std::bit_floor(32U * static_cast<unsigned>(device.multiprocessors())), 64, 8192);
}

class Spectra {
 public:
  Spectra(int size, std::size_t capacity);

  static std::size_t bytes_per_realisation(int size);

  /// Realisation r goes to `unfolded` + r `stride`, and before unfolding to `eigenvalues` likewise, unless that is
  /// null.
  void draw(Stream& stream, const Chunk& chunk, float* eigenvalues, float* unfolded, std::size_t stride);

 private:
  int size_;
  DeviceBuffer<float2> steps_;
  DeviceBuffer<float> bounds_;
  DeviceBuffer<float2> values_;
  DeviceBuffer<int> counts_;
};

}  // namespace cavistat::kernels::cuda
