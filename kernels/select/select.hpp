// Chooses the back end at run time.
//
// 1. `auto` stays on the CPU, and does not touch the driver, until the work so far would pay for starting a GPU.
// 2. Before its first job of each kind, the GPU must match the CPU on a tiny one.
// 3. A job that runs out of device memory is tried again in smaller chunks.
// 4. After any other failure, `auto` does this job and all later ones on the CPU, with a warning; `cuda` throws
//    DeviceError.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "cavistat/kernels/backend.hpp"
#include "cavistat/kernels/cuda/module.hpp"
#include "cavistat/kernels/select/gpu_survey.hpp"

namespace cavistat::kernels {

struct BackendRequest {
  enum class Kind { automatic, cpu, cuda };
  Kind kind = Kind::automatic;
  int threads = 0;            ///< 0: every core
  std::optional<int> device;  ///< unset: usable device number `local_rank`, modulo their number
  int local_rank = 0;
};

/// How GPUs are found and started.
struct GpuAccess {
  std::function<GpuSurvey()> survey;
  std::function<std::unique_ptr<DeviceBackend>(int ordinal)> open;
  /// An allowance for loading the libraries and making a context and the first plans.
  double start_s = 1;
  /// Of the machine. The threads that were asked for do not count, so that they cannot change the back end and with it
  /// the rounding of a result.
  int cores = 1;
  double upload_bytes_per_s = 12e9;  ///< about that of PCIe 3.0 with 16 lanes
};

GpuAccess this_machines_gpus();

/// With the transform that the environment's CAVISTAT_CUDA_FFT names. Throws std::invalid_argument for an unknown one.
DeviceOptions device_options(int threads);

std::unique_ptr<Backend> make_backend(const BackendRequest& request, GpuAccess access = this_machines_gpus());

}  // namespace cavistat::kernels
