#include "cavistat/kernels/cuda/device.hpp"

#include <algorithm>
#include <stdexcept>

namespace cavistat::kernels::cuda {
namespace {

/// The rest of the free memory is for the libraries, the rounding of allocations and the display.
constexpr double usable_share_of_free_memory = 0.8;

int make_current(int ordinal) {
  check(cudaSetDevice(ordinal), "open the device");
  return ordinal;
}

int multiprocessors_of(int ordinal) {
  int count = 0;
  check(cudaDeviceGetAttribute(&count, cudaDevAttrMultiProcessorCount, ordinal), "describe the device");
  return count;
}

}  // namespace

Device::Device(int ordinal) : ordinal_(make_current(ordinal)), multiprocessors_(multiprocessors_of(ordinal)) {
  configure({});
}

void Device::configure(const DeviceOptions& options) {
  options_ = options;
  for (Queue& each : queues_) each.stream.configure(options.copy_threads, options.launch_operations * multiprocessors_);
}

cublasHandle_t Device::blas(std::size_t index) {
  Queue& chosen = queue(index);
  if (!chosen.blas) {
    cublasHandle_t handle = nullptr;
    check(cublasCreate(&handle), "start cuBLAS");
    chosen.blas.reset(handle);
  }
  check(cublasSetStream(chosen.blas.get(), chosen.stream.compute()), "give cuBLAS its stream");
  return chosen.blas.get();
}

void Device::synchronize() {
  for (Queue& each : queues_) {
    each.stream.synchronize();
  }
}

std::size_t Device::memory_budget() const {
  std::size_t free_bytes = 0;
  std::size_t total_bytes = 0;
  check(cudaMemGetInfo(&free_bytes, &total_bytes), "report its free memory");
  free_bytes = std::min(free_bytes + pool_.idle_bytes(), total_bytes);
  return static_cast<std::size_t>(static_cast<double>(free_bytes) * usable_share_of_free_memory * memory_share_);
}

std::size_t Device::chunk_budget() const {
  return std::min(memory_budget(), static_cast<std::size_t>(max_chunk_bytes * memory_share_));
}

std::size_t Device::chunk_size(std::size_t items, std::size_t bytes_per_item) const {
  const std::size_t most = std::max<std::size_t>(chunk_budget() / std::max<std::size_t>(bytes_per_item, 1), 1);
  const std::size_t chunks = (items + most - 1) / most;
  return chunks == 0 ? 1 : (items + chunks - 1) / chunks;
}

void Device::begin_operation(double memory_share, bool timed) {
  make_current(ordinal_);
  memory_share_ = memory_share;
  pool_.open(chunk_budget());
  for (Queue& each : queues_) {
    each.stream.reset_timing(timed);
  }
}

StageTimes Device::end_operation() {
  StageTimes total;
  for (Queue& each : queues_) {
    if (each.stream.abandon()) {
      throw std::logic_error("a CUDA operation returned without waiting for its downloads");
    }
    each.stream.synchronize();
    each.fft.release_work_area();
    total.upload_s += each.stream.stage_times().upload_s;
    total.compute_s += each.stream.stage_times().compute_s;
    total.download_s += each.stream.stage_times().download_s;
  }
  pool_.close(true);
  return total;
}

void Device::abandon_operation() noexcept {
  for (Queue& each : queues_) {
    each.stream.abandon();
    each.fft.release_work_area();
  }
  pool_.close(false);
  static_cast<void>(cudaGetLastError());
}

}  // namespace cavistat::kernels::cuda
