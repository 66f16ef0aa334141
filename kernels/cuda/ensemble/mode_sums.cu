#include <numeric>
#include <string>
#include <vector>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/ensemble/mode_sums.cuh"
#include "cavistat/kernels/cuda/launch.cuh"

namespace cavistat::kernels::cuda {
namespace {

int pitch_for(const ModeSum& sum) { return (sum.modes + 3) / 4 * 4; }

/// One thread for four modes of one port, so that every store is a coalesced float4.
__global__ void draw_couplings(Chunk chunk, ModeSumView view, float4* couplings, float4* weighted) {
  const int quartets = view.pitch / 4;
  const std::size_t item = global_thread_index();
  if (item >= chunk.count * view.ports * quartets) return;
  const auto quartet = static_cast<int>(item % quartets);
  const std::size_t row = item / quartets;
  const std::size_t r = row / view.ports;

  const RandomSource source{chunk.seed, chunk.first + r};
  const RandomWords words = source.words(Draw::coupling, coupling_index(static_cast<int>(row % view.ports), quartet));
  const NormalPair low = normal_pair(words.first, words.second);
  const NormalPair high = normal_pair(words.third, words.fourth);
  const float4 w = {low.first, low.second, high.first, high.second};
  const ComplexFloat g[4] = {view.response(r, 4 * quartet), view.response(r, 4 * quartet + 1),
                             view.response(r, 4 * quartet + 2), view.response(r, 4 * quartet + 3)};
  couplings[item] = w;
  weighted[2 * row * quartets + quartet] = {w.x * g[0].real, w.y * g[1].real, w.z * g[2].real, w.w * g[3].real};
  weighted[(2 * row + 1) * quartets + quartet] = {w.x * g[0].imag, w.y * g[1].imag, w.z * g[2].imag, w.w * g[3].imag};
}

/// One thread an entry. Both triangles make the same draw.
__global__ void add_tail(Chunk chunk, ModeSumView view) {
  const std::size_t item = global_thread_index();
  if (item >= chunk.count * view.ports * view.ports) return;
  const auto row = static_cast<int>(item % view.ports);
  const auto column = static_cast<int>(item / view.ports % view.ports);
  const std::size_t r = item / view.ports / view.ports;

  const RandomSource source{chunk.seed, chunk.first + r};
  const RandomWords words = source.words(Draw::tail, tail_index(max(row, column), min(row, column)));
  const NormalPair normals = normal_pair(words.first, words.second);
  const ComplexFloat spread = tail_spread(view.sum.tail, row == column);
  cuComplex& entry = view.entry(r, row, column);
  entry.x += spread.real * normals.first + (row == column ? view.sum.tail.mean : 0);
  entry.y += spread.imag * normals.second;
}

std::vector<cuComplex*> spaced_pointers(cuComplex* first, std::size_t stride, std::size_t count) {
  std::vector<cuComplex*> pointers(count);
  for (std::size_t i = 0; i < count; ++i) pointers[i] = first + i * stride;
  return pointers;
}

}  // namespace

std::size_t blas_batch(Device& device, std::size_t capacity, std::size_t bytes_per_matrix,
                       double operations_per_matrix) {
  const std::size_t usual = std::min({most_batch_matrices(device), max_chunk_bytes / 8 / bytes_per_matrix,
                                      device.stream().items_per_launch(operations_per_matrix)});
  return std::gcd(std::bit_floor(std::max<std::size_t>(usual, 1)), capacity);
}

ModeSums::ModeSums(const ModeSum& sum, int ports, std::size_t capacity)
    : capacity_(capacity),
      spectra_(sum.modes, capacity),
      levels_(capacity * pitch_for(sum)),
      couplings_(levels_.size() * ports),
      weighted_(2 * couplings_.size()),
      matrices_(capacity * ports * ports),
      view_{sum, ports, pitch_for(sum), levels_.data(), couplings_.data(), matrices_.data()} {}

std::size_t ModeSums::bytes_per_realisation(const ModeSum& sum, int ports) {
  return Spectra::bytes_per_realisation(sum.modes) + sizeof(float) * pitch_for(sum) * (1 + 3 * ports) +
         sizeof(cuComplex) * ports * ports;
}

void ModeSums::draw(Device& device, const Chunk& chunk) {
  Stream& stream = device.stream();
  const int ports = view_.ports;
  const int pitch = view_.pitch;
  spectra_.draw(stream, chunk, nullptr, levels_.data(), pitch);
  launch(draw_couplings, {blocks_for(chunk.count * ports * pitch / 4, ensemble_threads), ensemble_threads}, stream,
         chunk, view_, reinterpret_cast<float4*>(couplings_.data()), reinterpret_cast<float4*>(weighted_.data()));

  const std::size_t stride = static_cast<std::size_t>(ports) * pitch;
  const std::size_t batch =
      blas_batch(device, capacity_, bytes_per_realisation(view_.sum, ports), 4.0 * ports * ports * pitch);
  const std::size_t padding = (batch - chunk.count % batch) % batch;
  if (padding > 0) {
    stream.zero(couplings_.data() + chunk.count * stride, padding * stride);
    stream.zero(weighted_.data() + 2 * chunk.count * stride, 2 * padding * stride);
  }
  // The rows of this real product alternate between real and imaginary parts, which is how a complex matrix is stored.
  const float one = 1;
  const float zero = 0;
  for (std::size_t first = 0; first < chunk.count; first += batch) {
    check(cublasSgemmStridedBatched(device.blas(), CUBLAS_OP_T, CUBLAS_OP_N, 2 * ports, ports, pitch, &one,
                                    weighted_.data() + 2 * first * stride, pitch, 2LL * ports * pitch,
                                    couplings_.data() + first * stride, pitch, 1LL * ports * pitch, &zero,
                                    reinterpret_cast<float*>(matrices_.data() + first * ports * ports), 2 * ports,
                                    2LL * ports * ports, static_cast<int>(batch)),
          "sum over the modes");
  }
  launch(add_tail, {blocks_for(chunk.count * ports * ports, ensemble_threads), ensemble_threads}, stream, chunk, view_);
}

BatchedSolver::BatchedSolver(Stream& stream, const ModeSumView& view, int order, cuComplex* right_sides,
                             std::size_t capacity)
    : order_(order),
      pitch_(view.ports),
      matrices_(stream.to_device<cuComplex*>(spaced_pointers(view.matrices, pitch_ * pitch_, capacity))),
      right_sides_(stream.to_device<cuComplex*>(spaced_pointers(right_sides, pitch_ * pitch_, capacity))),
      pivots_(capacity * order),
      statuses_(capacity) {}

void BatchedSolver::solve(Device& device, std::size_t count, int columns) {
  const std::size_t batch = blas_batch(device, matrices_.size(), sizeof(cuComplex) * pitch_ * pitch_,
                                       8.0 * order_ * order_ * (order_ + columns));
  for (std::size_t first = 0; first < count; first += batch) {
    int* const pivots = pivots_.data() + first * order_;
    check(cublasCgetrfBatched(device.blas(), order_, matrices_.data() + first, pitch_, pivots, statuses_.data() + first,
                              static_cast<int>(batch)),
          "factor the impedance matrices");
    int bad_argument = 0;
    check(cublasCgetrsBatched(device.blas(), CUBLAS_OP_N, order_, columns, matrices_.data() + first, pitch_, pivots,
                              right_sides_.data() + first, pitch_, &bad_argument, static_cast<int>(batch)),
          "solve with the impedance matrices");
    if (bad_argument != 0)
      throw DeviceError("cuBLAS refused argument " + std::to_string(-bad_argument) + " of a solve");
  }
}

}  // namespace cavistat::kernels::cuda
