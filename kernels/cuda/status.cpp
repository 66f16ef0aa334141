#include "cavistat/kernels/cuda/status.hpp"

#include <string>

#include "cavistat/kernels/cuda/module.hpp"

namespace cavistat::kernels::cuda {
namespace {

[[noreturn]] void fail(std::string_view action, const std::string& cause, bool out_of_memory) {
  // The runtime also keeps the error for the next caller that asks, which Thrust does.
  static_cast<void>(cudaGetLastError());
  const std::string message = "CUDA failed to " + std::string(action) + ": " + cause;
  if (out_of_memory) throw OutOfDeviceMemory(message);
  throw DeviceError(message);
}

/// cuFFT has no function for this.
std::string describe(cufftResult status) {
  switch (status) {
    case CUFFT_ALLOC_FAILED:
      return "out of memory";
    case CUFFT_INVALID_SIZE:
      return "cuFFT does not support this size";
    case CUFFT_EXEC_FAILED:
      return "the transform did not run";
    case CUFFT_SETUP_FAILED:
      return "cuFFT did not start";
    default:
      return "cuFFT status " + std::to_string(status);
  }
}

}  // namespace

void check(cudaError_t status, std::string_view action) {
  if (status != cudaSuccess) {
    fail(action, cudaGetErrorString(status), status == cudaErrorMemoryAllocation);
  }
}

void check(cufftResult status, std::string_view action) {
  if (status != CUFFT_SUCCESS) {
    fail(action, describe(status), status == CUFFT_ALLOC_FAILED);
  }
}

void check(cublasStatus_t status, std::string_view action) {
  if (status != CUBLAS_STATUS_SUCCESS) {
    fail(action, cublasGetStatusString(status), status == CUBLAS_STATUS_ALLOC_FAILED);
  }
}

}  // namespace cavistat::kernels::cuda
