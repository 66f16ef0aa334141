#include <limits>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/ensemble/band.cuh"
#include "cavistat/kernels/cuda/ensemble/chunks.cuh"
#include "cavistat/kernels/cuda/ensemble/mode_sums.cuh"
#include "cavistat/kernels/cuda/launch.cuh"
#include "cavistat/kernels/cuda/operations.hpp"
#include "cavistat/kernels/jobs/leakage.hpp"

namespace cavistat::kernels::cuda {
namespace {

/// One thread a diagonal entry. The solve turns the transmitter's column into minus the channel currents; with -1 in
/// its last entry, that column is then minus all the currents, and Q does not depend on their sign.
__global__ void load_channels(std::size_t count, ModeSumView view, const float* reactances) {
  const std::size_t item = global_thread_index();
  if (item >= count * view.ports) return;
  const auto port = static_cast<int>(item % view.ports);
  cuComplex& entry = view.entry(item / view.ports, port, port);
  entry = port + 1 < view.ports ? cuComplex{entry.x + 1, entry.y + 2 * reactances[port]} : cuComplex{-1, 0};
}

/// Sums of |x|^2 and of x^2.
struct Squares {
  float energy = 0;
  ComplexFloat square = {0, 0};

  __device__ void add(cuComplex value) {
    energy += value.x * value.x + value.y * value.y;
    square = {square.real + value.x * value.x - value.y * value.y, square.imag + 2 * value.x * value.y};
  }

  [[nodiscard]] __device__ Squares over_warp() const {
    return {warp_sum(energy), {warp_sum(square.real), warp_sum(square.imag)}};
  }
};

/// One warp a realisation, its lanes across the modes.
__global__ void measure(Chunk chunk, ModeSumView view, LeakageMeter meter, const int* statuses, float* records) {
  const std::size_t r = global_thread_index() / warp_size;
  if (r >= chunk.count) return;
  const cuComplex* const currents = &view.entry(r, 0, view.ports - 1);

  Squares modes;
  for (int mode = lane_index(); mode < view.sum.modes; mode += warp_size) {
    cuComplex drive = {0, 0};
    for (int port = 0; port < view.ports; ++port) {
      const float coupling = view.coupling(r, port, mode);
      drive = {drive.x + coupling * currents[port].x, drive.y + coupling * currents[port].y};
    }
    const ComplexFloat response = view.response(r, mode);
    modes.add(cuCmulf(drive, {response.real, response.imag}));
  }
  Squares ports;
  Squares counted;
  for (int port = lane_index(); port < view.ports; port += warp_size) {
    ports.add(currents[port]);
    if (port < meter.counted_channels) counted.add(currents[port]);
  }
  modes = modes.over_warp();
  ports = ports.over_warp();
  const float lost_power = warp_sum(counted.energy);

  if (lane_index() != 0) return;
  const float energy = statuses[r] == 0 ? modes.energy : std::numeric_limits<float>::quiet_NaN();
  store_leakage(records + r * leakage_record_width, {energy, modes.square, ports.energy, ports.square, lost_power},
                view.sum.tail, meter, {chunk.seed, chunk.first + r});
}

__global__ void store_diffuse(Chunk chunk, DiffuseLoss loss, LeakageMeter meter, float* records) {
  const std::size_t r = global_thread_index();
  if (r < chunk.count) loss.store(records + r * leakage_record_width, meter, {chunk.seed, chunk.first + r});
}

LeakageResult diffuse_leakage(Device& device, const LeakageJob& job, const DiffuseLoss& loss) {
  const RecordLayout layout = LeakageJob::layout();
  const std::size_t capacity = chunk_capacity(device, job.realisations, layout, 0);
  return {run_chunks(device, job.realisations, layout, capacity, [&](const Chunk& chunk, float* records) {
    launch(store_diffuse, {blocks_for(chunk.count, ensemble_threads), ensemble_threads}, device.stream(), chunk, loss,
           job.meter, records);
  })};
}

}  // namespace

LeakageResult leakage(Device& device, const LeakageJob& job) {
  if (job.diffuse) return diffuse_leakage(device, job, *job.diffuse);
  if (job.sum.method != SumMethod::spectrum) return band_leakage(device, job);
  const RecordLayout layout = LeakageJob::layout();
  const int channels = job.channels();
  const int ports = channels + 1;
  const std::size_t capacity =
      chunk_capacity(device, job.realisations, layout,
                     ModeSums::bytes_per_realisation(job.sum, ports) + BatchedSolver::bytes_per_realisation(channels));
  Stream& stream = device.stream();
  const DeviceBuffer<float> reactances = stream.to_device<float>(job.reactances);
  ModeSums sums(job.sum, ports, capacity);
  BatchedSolver solver(stream, sums.view(), channels, sums.view().matrices + channels * ports, capacity);
  return {run_chunks(device, job.realisations, layout, capacity, [&](const Chunk& chunk, float* records) {
    sums.draw(device, chunk);
    launch(load_channels, {blocks_for(chunk.count * ports, ensemble_threads), ensemble_threads}, stream, chunk.count,
           sums.view(), reactances.data());
    solver.solve(device, chunk.count, 1);
    launch(measure, {blocks_for(chunk.count * warp_size, ensemble_threads), ensemble_threads}, stream, chunk,
           sums.view(), job.meter, solver.statuses(), records);
  })};
}

}  // namespace cavistat::kernels::cuda
