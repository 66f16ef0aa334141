#include <limits>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/ensemble/band.cuh"
#include "cavistat/kernels/cuda/ensemble/chunks.cuh"
#include "cavistat/kernels/cuda/ensemble/mode_sums.cuh"
#include "cavistat/kernels/cuda/launch.cuh"
#include "cavistat/kernels/cuda/operations.hpp"
#include "cavistat/kernels/jobs/impedance.hpp"

namespace cavistat::kernels::cuda {
namespace {

/// The matrix entry of one thread; neighbours in a warp are neighbours in memory.
struct Entry {
  std::size_t item;
  std::size_t realisation;
  int row;
  int column;
};

__device__ Entry own_entry(int ports) {
  const std::size_t item = global_thread_index();
  return {item, item / ports / ports, static_cast<int>(item % ports), static_cast<int>(item / ports % ports)};
}

/// Records z, and sets up (z + 1) X = 1.
__global__ void store_and_load(std::size_t count, ModeSumView view, ImpedanceRecord fields, cuComplex* inverses,
                               float* records) {
  const auto [item, r, row, column] = own_entry(view.ports);
  if (r >= count) return;
  cuComplex& entry = view.entry(r, row, column);
  if (row >= column) fields.store_impedance(records + r * fields.width(), row, column, {entry.x, entry.y});
  if (row == column) entry.x += 1;
  inverses[item] = {row == column ? 1.0F : 0.0F, 0};
}

__global__ void store_scattering(std::size_t count, ImpedanceRecord fields, const cuComplex* inverses,
                                 const int* statuses, float* records) {
  const auto [item, r, row, column] = own_entry(fields.ports);
  if (r >= count || row < column) return;
  const float real = statuses[r] == 0 ? inverses[item].x : std::numeric_limits<float>::quiet_NaN();
  fields.store_scattering(records + r * fields.width(), row, column, {real, inverses[item].y});
}

__global__ void store_transfer(std::size_t count, ImpedanceRecord fields, Terminations ends, float* records) {
  const std::size_t r = global_thread_index();
  if (r >= count) return;
  float* const record = records + r * fields.width();
  record[fields.transfer_offset()] = fields.transfer(record, ends);
}

}  // namespace

ImpedanceResult impedance(Device& device, const ImpedanceJob& job) {
  if (job.sum.method != SumMethod::spectrum) return band_impedance(device, job);
  const RecordLayout layout = job.layout();
  const std::size_t entries = static_cast<std::size_t>(job.ports) * job.ports;
  const std::size_t capacity =
      chunk_capacity(device, job.realisations, layout,
                     ModeSums::bytes_per_realisation(job.sum, job.ports) +
                         BatchedSolver::bytes_per_realisation(job.ports) + entries * sizeof(cuComplex));
  Stream& stream = device.stream();
  ModeSums sums(job.sum, job.ports, capacity);
  const DeviceBuffer<cuComplex> inverses(capacity * entries);
  BatchedSolver solver(stream, sums.view(), job.ports, inverses.data(), capacity);
  return {run_chunks(device, job.realisations, layout, capacity, [&](const Chunk& chunk, float* records) {
    const LaunchShape shape{blocks_for(chunk.count * entries, ensemble_threads), ensemble_threads};
    sums.draw(device, chunk);
    launch(store_and_load, shape, stream, chunk.count, sums.view(), job.record(), inverses.data(), records);
    solver.solve(device, chunk.count, job.ports);
    launch(store_scattering, shape, stream, chunk.count, job.record(), inverses.data(), solver.statuses(), records);
    if (!job.terminations) return;
    launch(store_transfer, {blocks_for(chunk.count, ensemble_threads), ensemble_threads}, stream, chunk.count,
           job.record(), *job.terminations, records);
  })};
}

}  // namespace cavistat::kernels::cuda
