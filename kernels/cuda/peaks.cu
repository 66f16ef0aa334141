// Measures the device's memory bandwidth and multiply-add rate.
#include "cavistat/kernels/jobs/peaks.hpp"

#include <algorithm>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/launch.cuh"
#include "cavistat/kernels/cuda/operations.hpp"

namespace cavistat::kernels::cuda {
namespace {

constexpr int peak_threads = 256;
constexpr int blocks_per_multiprocessor = 4;
constexpr int chain_count = 8;

template <class Real>
__global__ void __launch_bounds__(peak_threads) multiply_add(Real* totals, Real half, int rounds) {
  Real chains[chain_count];
#pragma unroll
  for (int chain = 0; chain < chain_count; ++chain) chains[chain] = static_cast<Real>(threadIdx.x + chain);
#pragma unroll 16
  for (int round = 0; round < rounds; ++round) {
#pragma unroll
    for (Real& chain : chains) chain = chain * half + half;
  }
  Real total = 0;
#pragma unroll
  for (const Real chain : chains) total += chain;
  totals[global_thread_index()] = total;
}

/// The best of `amount` over the time that `queue_work` keeps the stream busy.
template <class QueueWork>
double best_rate(Stream& stream, int repeats, double amount, const QueueWork& queue_work) {
  double best = 0;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    stream.reset_timing(true);
    queue_work();
    stream.synchronize();
    best = std::max(best, amount / stream.stage_times().compute_s);
  }
  return best;
}

template <class Real>
double arithmetic_peak(Device& device, const PeaksJob& job) {
  const auto blocks = static_cast<unsigned>(device.multiprocessors() * blocks_per_multiprocessor);
  const DeviceBuffer<Real> totals(std::size_t{blocks} * peak_threads);
  const double operations = 2.0 * chain_count * job.rounds * static_cast<double>(totals.size());
  return best_rate(device.stream(), job.repeats, operations, [&] {
    launch(multiply_add<Real>, {blocks, peak_threads}, device.stream(), totals.data(), Real{0.5}, job.rounds);
  });
}

double bandwidth(Device& device, const PeaksJob& job) {
  const std::size_t bytes = std::min(job.copy_bytes, device.memory_budget() / 2);
  const DeviceBuffer<char> source(bytes);
  const DeviceBuffer<char> target(bytes);
  Stream& stream = device.stream();
  stream.zero(source.data(), bytes);
  return best_rate(stream, job.repeats, 2.0 * static_cast<double>(bytes),
                   [&] { stream.copy(target.data(), source.data(), bytes); });
}

}  // namespace

Peaks measure_peaks(Device& device, const PeaksJob& job) {
  return {bandwidth(device, job), arithmetic_peak<float>(device, job), arithmetic_peak<double>(device, job)};
}

}  // namespace cavistat::kernels::cuda
