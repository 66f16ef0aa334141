// Emulated device memory: poisoned when fresh, fenced by guard pages, and closed to the host.
#pragma once

#include <cstddef>
#include <span>

namespace cavistat::emulation {

/// Null when the device is full.
void* allocate_device(std::size_t bytes);
void free_device(void* memory);
std::size_t device_bytes_in_use();

void* allocate_pinned(std::size_t bytes);
void free_pinned(void* memory);

/// Whether the range lies within one live allocation of that kind.
bool is_device(const void* start, std::size_t bytes);
bool is_pinned(const void* start, std::size_t bytes);

/// Empty if no live allocation on the device holds the address.
std::span<std::byte> device_allocation_at(const void* address);

/// Whether the address is in use by the host, or in freed device memory.
bool is_foreign_to_device(const void* address);

/// Guard pages miss a small overrun into an allocation's padding; this finds it if it was a write.
void check_padding();

/// Device memory can be touched only while one of these lives.
class DeviceAccess {
 public:
  DeviceAccess();
  DeviceAccess(const DeviceAccess& /*other*/) : DeviceAccess() {}
  DeviceAccess(DeviceAccess&& /*other*/) noexcept : DeviceAccess() {}
  DeviceAccess& operator=(const DeviceAccess&) = delete;
  DeviceAccess& operator=(DeviceAccess&&) = delete;
  ~DeviceAccess();
};

/// Poisoned memory that ends at a guard page, for a block's dynamic shared memory.
unsigned char* fresh_shared_memory(std::size_t bytes);

}  // namespace cavistat::emulation
