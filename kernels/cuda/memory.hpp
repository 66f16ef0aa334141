// Owners of device memory and of page-locked host memory.
#pragma once

#include <cstddef>
#include <memory>
#include <type_traits>
#include <vector>

#include "cavistat/kernels/cuda/status.hpp"

namespace cavistat::kernels::cuda {

/// Keeps the device memory of one operation for the next, which in a study or a search wants the same sizes again.
class MemoryPool {
 public:
  MemoryPool() = default;
  MemoryPool(const MemoryPool&) = delete;
  MemoryPool& operator=(const MemoryPool&) = delete;
  ~MemoryPool();

  /// This thread's device buffers come from the pool until `close`, and must be gone by then. Idle blocks are freed
  /// before the pool grows past the limit.
  void open(std::size_t limit_bytes);
  /// Frees every block, or only those that were not used since `open`.
  void close(bool keep_used) noexcept;

  [[nodiscard]] std::size_t idle_bytes() const;

 private:
  friend struct DeviceMemory;
  struct Block {
    void* memory;
    std::size_t bytes;
    bool lent;
    bool used;
  };

  void* take(std::size_t bytes);
  bool take_back(void* memory) noexcept;
  void free_idle(bool keep_used) noexcept;

  std::vector<Block> blocks_;
  std::size_t limit_bytes_ = 0;
};

struct DeviceMemory {
  static void* allocate(std::size_t bytes);
  /// Waits for all work on the device. A failure of that work shows again in the next checked call.
  void operator()(void* memory) const;
};

struct PinnedMemory {
  static void* allocate(std::size_t bytes) {
    void* memory = nullptr;
    check(cudaHostAlloc(&memory, bytes, cudaHostAllocDefault), "allocate page-locked memory");
    return memory;
  }
  void operator()(void* memory) const { static_cast<void>(cudaFreeHost(memory)); }
};

/// A move-only array, not initialised. Allocating and freeing stall the device, so an operation
/// makes its buffers before its loop over chunks.
template <class T, class Memory>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  explicit Buffer(std::size_t size) : memory_(size == 0 ? nullptr : Memory::allocate(size * sizeof(T))), size_(size) {}

  [[nodiscard]] T* data() const { return static_cast<T*>(memory_.get()); }
  [[nodiscard]] std::size_t size() const { return memory_ ? size_ : 0; }

 private:
  std::unique_ptr<void, Memory> memory_;
  std::size_t size_ = 0;
};

template <class T>
using DeviceBuffer = Buffer<T, DeviceMemory>;

template <class T>
using PinnedBuffer = Buffer<T, PinnedMemory>;

}  // namespace cavistat::kernels::cuda
