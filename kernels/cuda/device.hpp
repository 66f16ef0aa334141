// One GPU as an operation sees it: two streams, their library handles, and a memory budget.
//
// An operation sizes its chunks with `chunk_size`, makes one set of buffers for each stream, and
// sends chunk k through `stream(k)`, so that the copies of one chunk overlap the work on the other.
// It calls `synchronize` before it reads its downloads or returns.
#pragma once

#include <array>
#include <cstddef>
#include <memory>

#include "cavistat/kernels/cuda/fft.hpp"
#include "cavistat/kernels/cuda/stream.hpp"

namespace cavistat::kernels::cuda {

class Device {
 public:
  static constexpr std::size_t stream_count = 2;

  explicit Device(int ordinal);
  Device(const Device&) = delete;
  Device(Device&&) = delete;
  Device& operator=(const Device&) = delete;
  Device& operator=(Device&&) = delete;
  ~Device() = default;

  /// These three take any index, modulo `stream_count`.
  [[nodiscard]] Stream& stream(std::size_t index = 0) { return queue(index).stream; }
  [[nodiscard]] Fft& fft(std::size_t index = 0) { return queue(index).fft; }
  /// Bound to `stream(index)`, with scalars on the host. Ask for it at each cuBLAS call.
  [[nodiscard]] cublasHandle_t blas(std::size_t index = 0);

  void synchronize();

  void configure(const DeviceOptions& options);
  [[nodiscard]] const DeviceOptions& options() const { return options_; }

  [[nodiscard]] int multiprocessors() const { return multiprocessors_; }

  /// The bytes that an operation may still allocate.
  [[nodiscard]] std::size_t memory_budget() const;

  /// The part of that worth giving to the buffers of chunks.
  [[nodiscard]] std::size_t chunk_budget() const;

  /// How many of `items` to take at once, when each needs `bytes_per_item` in the buffers of all
  /// streams together. Chunks come out nearly equal, and at least one item long.
  [[nodiscard]] std::size_t chunk_size(std::size_t items, std::size_t bytes_per_item) const;

  /// Makes this the calling thread's device. The operation gets `memory_share` of the usual budget.
  void begin_operation(double memory_share, bool timed);
  /// Waits for the streams and returns their times. Throws if a download was never waited for.
  StageTimes end_operation();
  /// Leaves the streams empty after an operation has thrown.
  void abandon_operation() noexcept;

 private:
  struct DestroyBlas {
    void operator()(cublasHandle_t handle) const { static_cast<void>(cublasDestroy(handle)); }
  };
  struct Queue {
    Stream stream;
    Fft fft{stream};
    std::unique_ptr<cublasContext, DestroyBlas> blas;
  };

  Queue& queue(std::size_t index) { return queues_.at(index % stream_count); }

  int ordinal_;
  int multiprocessors_;
  double memory_share_ = 1;
  DeviceOptions options_;
  MemoryPool pool_;
  std::array<Queue, stream_count> queues_;
};

}  // namespace cavistat::kernels::cuda
