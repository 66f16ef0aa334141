// The stand-in for a kernel launch. It keeps the kernel's type, which the runtime's C call erases.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <functional>
#include <type_traits>
#include <utility>
#include <vector>

#include "tests/emulation/ptx/interpreter.hpp"

/// What `extern __shared__` names on a device.
extern unsigned char* dynamic_shared_bytes;

namespace cavistat::emulation {

/// Objects to any word of the argument that points to host memory or to freed device memory.
void check_argument_bytes(const void* argument, std::size_t bytes);

cudaError_t enqueue_kernel(const cudaLaunchConfig_t& config, const void* kernel, std::function<void()> thread_body,
                           std::vector<std::vector<std::byte>> arguments);

template <class T>
void check_argument([[maybe_unused]] T argument) {
  static_assert(std::is_trivially_copyable_v<T>, "a kernel's arguments are copied byte by byte");
#if __has_builtin(__builtin_clear_padding)
  __builtin_clear_padding(&argument);
  check_argument_bytes(&argument, sizeof(T));
#endif
}

template <class... Parameters, class... Arguments>
cudaError_t launch_kernel(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...), Arguments&&... arguments) {
  static_assert((sizeof(Parameters) + ... + 0) <= 4096, "too many bytes of kernel arguments");
  static_assert(!(std::is_reference_v<Parameters> || ...), "a kernel takes no references");
  return [&](Parameters... copies) {
    (check_argument(copies), ...);
    return enqueue_kernel(*config, reinterpret_cast<const void*>(kernel), [=] { kernel(copies...); },
                          {ptx::argument_bytes(copies)...});
  }(std::forward<Arguments>(arguments)...);
}

}  // namespace cavistat::emulation
