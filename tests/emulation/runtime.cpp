// Stand-ins for the runtime's device and memory calls. A call that is missing here fails to link.
#include <cuda_runtime_api.h>

#include <algorithm>
#include <cstring>

#include "tests/emulation/memory.hpp"
#include "tests/emulation/state.hpp"
#include "tests/emulation/streams.hpp"

using namespace cavistat::emulation;

namespace {

void check_copy_end(const void* start, std::size_t bytes, bool on_device) {
  if (on_device) {
    require(is_device(start, bytes), "a copy overruns device memory, or that end is on the host");
  } else {
    // With pageable memory the call may or may not wait, so code that uses it is hard to trust.
    require(is_pinned(start, bytes), "a copy's host end is not within page-locked memory");
  }
}

}  // namespace

const char* cudaGetErrorString(cudaError_t error) {
  switch (error) {
    case cudaErrorMemoryAllocation:
      return "out of memory";
    case cudaErrorLaunchFailure:
      return "unspecified launch failure";
    case cudaErrorInvalidConfiguration:
      return "invalid configuration argument";
    case cudaErrorInvalidValue:
      return "invalid argument";
    case cudaErrorInvalidDevice:
      return "invalid device ordinal";
    default:
      return "unrecognized error code";
  }
}

cudaError_t cudaGetLastError() { return device_status(); }

cudaError_t cudaSetDevice(int device) { return device == 0 ? device_status() : cudaErrorInvalidDevice; }

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attr, int device) {
  require(attr == cudaDevAttrMultiProcessorCount, "this device attribute is not modelled");
  *value = 2;
  return device == 0 ? cudaSuccess : cudaErrorInvalidDevice;
}

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
  *total = state().settings.memory_bytes;
  *free = *total - std::min(*total, device_bytes_in_use());
  return device_status();
}

cudaError_t cudaMalloc(void** devPtr, size_t size) {
  if (state().failed) {
    return device_status();
  }
  *devPtr = size == 0 ? nullptr : allocate_device(size);
  return size > 0 && *devPtr == nullptr ? cudaErrorMemoryAllocation : cudaSuccess;
}

cudaError_t cudaDeviceSynchronize() {
  finish_all_streams();
  return device_status();
}

cudaError_t cudaFree(void* devPtr) {
  if (devPtr != nullptr) {
    finish_all_streams();
    free_device(devPtr);
  }
  return device_status();
}

cudaError_t cudaHostAlloc(void** pHost, size_t size, unsigned int flags) {
  require(flags == cudaHostAllocDefault && size > 0, "only plain page-locked memory is modelled");
  if (!state().failed) {
    *pHost = allocate_pinned(size);
  }
  return device_status();
}

cudaError_t cudaFreeHost(void* ptr) {
  if (ptr != nullptr) {
    finish_all_streams();
    free_pinned(ptr);
  }
  return device_status();
}

cudaError_t cudaMemcpy2DAsync(void* dst, size_t dpitch, const void* src, size_t spitch, size_t width, size_t height,
                              cudaMemcpyKind kind, cudaStream_t stream) {
  require(kind != cudaMemcpyDefault && kind != cudaMemcpyHostToHost, "this kind of copy is not modelled");
  if (width > dpitch || width > spitch) {
    return cudaErrorInvalidPitchValue;
  }
  if (width == 0 || height == 0) {
    return device_status();
  }
  check_copy_end(dst, (height - 1) * dpitch + width, kind != cudaMemcpyDeviceToHost);
  check_copy_end(src, (height - 1) * spitch + width, kind != cudaMemcpyHostToDevice);
  state().counters.uploaded_bytes += kind == cudaMemcpyHostToDevice ? width * height : 0;
  state().counters.downloaded_bytes += kind == cudaMemcpyDeviceToHost ? width * height : 0;
  enqueue(stream, [=] {
    for (std::size_t row = 0; row < height; ++row) {
      char* target = static_cast<char*>(dst) + row * dpitch;
      const char* source = static_cast<const char*>(src) + row * spitch;
      require(target + width <= source || source + width <= target, "a copy overlaps itself");
      std::memcpy(target, source, width);
    }
  });
  return device_status();
}

cudaError_t cudaMemcpyAsync(void* dst, const void* src, size_t count, cudaMemcpyKind kind, cudaStream_t stream) {
  return cudaMemcpy2DAsync(dst, count, src, count, count, 1, kind, stream);
}

cudaError_t cudaMemsetAsync(void* devPtr, int value, size_t count, cudaStream_t stream) {
  if (count > 0) {
    require(is_device(devPtr, count), "a memset overruns device memory");
    enqueue(stream, [=] { std::memset(devPtr, value, count); });
  }
  return device_status();
}
