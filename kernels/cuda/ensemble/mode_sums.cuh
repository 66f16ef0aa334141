// The sum over modes of math/mode_sum.hpp for a chunk of realisations, and linear solves with the matrices.
#pragma once

#include "cavistat/kernels/cuda/device.hpp"
#include "cavistat/kernels/cuda/ensemble/spectra.cuh"
#include "cavistat/kernels/math/mode_sum.hpp"

namespace cavistat::kernels::cuda {

/// Where a kernel finds what ModeSums drew for realisation r.
struct ModeSumView {
  ModeSum sum;
  int ports;
  int pitch;  ///< the modes, rounded up to a multiple of four
  const float* levels;
  const float* couplings;
  cuComplex* matrices;

  [[nodiscard]] __device__ ComplexFloat response(std::size_t r, int mode) const {
    return mode < sum.modes ? mode_response(levels[r * pitch + mode], sum.alpha) : ComplexFloat{0, 0};
  }
  [[nodiscard]] __device__ float coupling(std::size_t r, int port, int mode) const {
    return couplings[(r * ports + port) * pitch + mode];
  }
  [[nodiscard]] __device__ cuComplex& entry(std::size_t r, int row, int column) const {
    return matrices[(r * ports + column) * ports + row];
  }
};

/// cuBLAS may choose its algorithm, and so its rounding, by the size of a batch. So every call has this size, and the
/// last of a chunk is padded. Unless memory is short, it depends only on the problem and the device.
std::size_t blas_batch(Device& device, std::size_t capacity, std::size_t bytes_per_matrix,
                       double operations_per_matrix);

class ModeSums {
 public:
  ModeSums(const ModeSum& sum, int ports, std::size_t capacity);

  static std::size_t bytes_per_realisation(const ModeSum& sum, int ports);

  /// Fills each realisation's matrix with xi.
  void draw(Device& device, const Chunk& chunk);

  [[nodiscard]] const ModeSumView& view() const { return view_; }

 private:
  std::size_t capacity_;
  Spectra spectra_;
  DeviceBuffer<float> levels_;
  DeviceBuffer<float> couplings_;
  DeviceBuffer<float> weighted_;  ///< for each port, its couplings times Re g, then times Im g
  DeviceBuffer<cuComplex> matrices_;
  ModeSumView view_;
};

/// Solves A X = B in place by batched LU, with A the leading `order` rows and columns of each matrix of a ModeSums.
class BatchedSolver {
 public:
  /// Each realisation's B has the pitch of its matrix, and they are a matrix apart.
  BatchedSolver(Stream& stream, const ModeSumView& view, int order, cuComplex* right_sides, std::size_t capacity);

  static std::size_t bytes_per_realisation(int order) { return 2 * sizeof(cuComplex*) + (order + 1) * sizeof(int); }

  void solve(Device& device, std::size_t count, int columns);

  /// For each realisation, not 0 if its matrix was singular.
  [[nodiscard]] const int* statuses() const { return statuses_.data(); }

 private:
  int order_;
  int pitch_;
  DeviceBuffer<cuComplex*> matrices_;
  DeviceBuffer<cuComplex*> right_sides_;
  DeviceBuffer<int> pivots_;
  DeviceBuffer<int> statuses_;
};

}  // namespace cavistat::kernels::cuda
