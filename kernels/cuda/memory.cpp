#include "cavistat/kernels/cuda/memory.hpp"

#include <algorithm>

namespace cavistat::kernels::cuda {
namespace {

thread_local MemoryPool* open_pool = nullptr;

}  // namespace

void* DeviceMemory::allocate(std::size_t bytes) {
  if (open_pool != nullptr) return open_pool->take(bytes);
  void* memory = nullptr;
  check(cudaMalloc(&memory, bytes), "allocate device memory");
  return memory;
}

void DeviceMemory::operator()(void* memory) const {
  if (open_pool == nullptr || !open_pool->take_back(memory)) static_cast<void>(cudaFree(memory));
}

MemoryPool::~MemoryPool() { close(false); }

void MemoryPool::open(std::size_t limit_bytes) {
  open_pool = this;
  limit_bytes_ = limit_bytes;
  for (Block& block : blocks_) block.used = false;
}

void MemoryPool::close(bool keep_used) noexcept {
  if (open_pool == this) open_pool = nullptr;
  free_idle(keep_used);
}

std::size_t MemoryPool::idle_bytes() const {
  std::size_t bytes = 0;
  for (const Block& block : blocks_) bytes += block.lent ? 0 : block.bytes;
  return bytes;
}

void* MemoryPool::take(std::size_t bytes) {
  std::size_t held = 0;
  for (Block& block : blocks_) {
    held += block.bytes;
    if (block.lent || block.bytes != bytes) continue;
    block.lent = block.used = true;
    return block.memory;
  }
  if (held + bytes > limit_bytes_) free_idle(false);
  blocks_.reserve(blocks_.size() + 1);
  void* memory = nullptr;
  check(cudaMalloc(&memory, bytes), "allocate device memory");
  blocks_.push_back({memory, bytes, true, true});
  return memory;
}

bool MemoryPool::take_back(void* memory) noexcept {
  const auto found = std::ranges::find(blocks_, memory, &Block::memory);
  if (found == blocks_.end()) return false;
  // Queued work may still use the block, and its next user may be on another stream.
  static_cast<void>(cudaDeviceSynchronize());
  found->lent = false;
  return true;
}

void MemoryPool::free_idle(bool keep_used) noexcept {
  std::erase_if(blocks_, [&](const Block& block) {
    if (block.lent || (keep_used && block.used)) return false;
    static_cast<void>(cudaFree(block.memory));
    return true;
  });
}

}  // namespace cavistat::kernels::cuda
