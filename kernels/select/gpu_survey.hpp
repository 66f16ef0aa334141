// Lists the machine's NVIDIA GPUs by asking the driver, without loading the CUDA module or its libraries.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace cavistat::kernels {

/// Why a child process has no GPU.
inline constexpr const char* forked_obstacle =
    "CUDA cannot run in a process that was forked after its parent had started CUDA; in Python, use multiprocessing's "
    "\"spawn\" method";

struct Gpu {
  int ordinal = 0;
  std::string name;
  std::string compute_capability;  ///< "8.6"
  int multiprocessors = 0;
  std::size_t memory_bytes = 0;
  std::string obstacle;  ///< why this program cannot use it; empty if it can
};

struct GpuSurvey {
  std::vector<Gpu> gpus;
  std::string driver_cuda_version;  ///< the latest CUDA that the driver runs: "13.0"
  std::string obstacle;             ///< why there are no GPUs in the list

  /// GPU number `ordinal`, or else the usable GPUs dealt out to the ranks in turn. Throws DeviceError with the reason
  /// if that is not a usable GPU.
  [[nodiscard]] const Gpu& pick(std::optional<int> ordinal, int local_rank) const;
};

GpuSurvey survey_gpus();

}  // namespace cavistat::kernels
