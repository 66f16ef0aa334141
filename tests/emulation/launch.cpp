// Launch limits are those of compute capability 7.5, the smallest that the product supports.
#include "tests/emulation/launch.hpp"

#include <link.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <map>
#include <span>
#include <vector>

#include "tests/emulation/block.hpp"
#include "tests/emulation/memory.hpp"
#include "tests/emulation/nvcc_kernels.hpp"
#include "tests/emulation/state.hpp"
#include "tests/emulation/streams.hpp"

unsigned char* dynamic_shared_bytes = nullptr;

namespace cavistat::emulation {
namespace {

constexpr std::size_t default_shared_bytes = std::size_t{48} << 10;
constexpr int opt_in_shared_bytes = 64 << 10;

std::map<const void*, std::size_t>& dynamic_shared_limits() {
  static std::map<const void*, std::size_t> limits;
  return limits;
}

std::size_t volume(dim3 size) { return std::size_t{size.x} * size.y * size.z; }

bool fits(dim3 size, dim3 limit) {
  return volume(size) > 0 && size.x <= limit.x && size.y <= limit.y && size.z <= limit.z;
}

/// The prelude makes every `__shared__` variable thread-local, which gathers them all in the
/// program's thread-local segment, where they can be poisoned without knowing their names.
std::span<unsigned char> thread_local_segment() {
  std::span<unsigned char> segment;
  dl_iterate_phdr(
      [](dl_phdr_info* program, std::size_t /*size*/, void* result) {
        for (const auto& header : std::span(program->dlpi_phdr, program->dlpi_phnum)) {
          if (header.p_type == PT_TLS) {
            *static_cast<std::span<unsigned char>*>(result) = {static_cast<unsigned char*>(program->dlpi_tls_data),
                                                               header.p_memsz};
          }
        }
        return 1;  // The program comes first; its libraries are of no interest.
      },
      &segment);
  return segment;
}

void run_grid(const cudaLaunchConfig_t& config, const std::function<void()>& thread_body) {
  // The host's own thread-local variables share the segment, and get their values back.
  const std::span<unsigned char> static_shared = thread_local_segment();
  const std::vector<unsigned char> host_values(static_shared.begin(), static_shared.end());
  gridDim = config.gridDim;
  blockDim = config.blockDim;
  const bool reverse = state().settings.order == Order::reverse;
  const std::size_t blocks = volume(gridDim);
  for (std::size_t step = 0; step < blocks; ++step) {
    const std::size_t block = reverse ? blocks - 1 - step : step;
    blockIdx = {static_cast<unsigned>(block % gridDim.x), static_cast<unsigned>(block / gridDim.x % gridDim.y),
                static_cast<unsigned>(block / gridDim.x / gridDim.y)};
    dynamic_shared_bytes = fresh_shared_memory(config.dynamicSmemBytes);
    std::fill(static_shared.begin(), static_shared.end(), poison);
    run_block(thread_body, (block % 2 == 1) != reverse);
  }
  std::copy(host_values.begin(), host_values.end(), static_shared.begin());
}

}  // namespace

void check_argument_bytes(const void* argument, std::size_t bytes) {
  for (std::size_t offset = 0; offset + sizeof(void*) <= bytes; offset += sizeof(void*)) {
    const void* word = nullptr;
    std::memcpy(static_cast<void*>(&word), static_cast<const char*>(argument) + offset, sizeof(void*));
    require(!is_foreign_to_device(word),
            "a kernel's argument points to host memory, or outside every device allocation");
  }
}

cudaError_t enqueue_kernel(const cudaLaunchConfig_t& config, const void* kernel, std::function<void()> thread_body,
                           std::vector<std::vector<std::byte>> arguments) {
  require(config.numAttrs == 0, "launch attributes are not modelled");
  if (!fits(config.blockDim, {1024, 1024, 64}) || volume(config.blockDim) > 1024 ||
      !fits(config.gridDim, {INT32_MAX, 65535, 65535})) {
    return cudaErrorInvalidConfiguration;
  }
  const auto limit = dynamic_shared_limits().try_emplace(kernel, default_shared_bytes).first;
  if (config.dynamicSmemBytes > limit->second) {
    return cudaErrorInvalidValue;
  }
  const auto sizes = [](dim3 size) { return std::array{size.x, size.y, size.z}; };
  ptx::Launch launch{sizes(config.gridDim), sizes(config.blockDim), config.dynamicSmemBytes, std::move(arguments),
                     device_allocation_at};
  enqueue(config.stream, [config, kernel, body = std::move(thread_body), launch = std::move(launch)] {
    if (state().settings.kernels_before_failure == state().counters.kernels) {
      state().failed = true;
      return;
    }
    ++state().counters.kernels;
    state().from_ptx ? run_nvcc_kernel(kernel, launch) : run_grid(config, body);
  });
  return device_status();
}

}  // namespace cavistat::emulation

cudaError_t cudaFuncSetAttribute(const void* func, cudaFuncAttribute attr, int value) {
  using namespace cavistat::emulation;
  require(attr == cudaFuncAttributeMaxDynamicSharedMemorySize, "this function attribute is not modelled");
  if (value < 0 || value > opt_in_shared_bytes) {
    return cudaErrorInvalidValue;
  }
  dynamic_shared_limits()[func] = static_cast<std::size_t>(value);
  return device_status();
}
