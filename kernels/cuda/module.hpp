// What the program sees of the CUDA module, which it loads only once it has found a device. Needs no CUDA header.
#pragma once

#include <cstddef>
#include <string>

#include "cavistat/kernels/backend.hpp"
#include "cavistat/kernels/jobs/peaks.hpp"

namespace cavistat::kernels {

/// Larger chunks fill a GPU no better, take longer to allocate and leave less to overlap.
inline constexpr std::size_t max_chunk_bytes = std::size_t{2} << 30;

/// Measured by CUDA events and summed over the streams, so together they can exceed the time that passed.
struct StageTimes {
  double upload_s = 0;
  double compute_s = 0;
  double download_s = 0;
};

/// The one failure that smaller chunks can mend.
class OutOfDeviceMemory : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

struct DeviceOptions {
  int copy_threads = 1;  ///< of the host, that stage a large copy together
  /// Whether `decay` uses its own kernel for the lengths that fit in shared memory. cuFFT takes all others.
  bool fused_transform = true;
  /// The most that one launch gives a multiprocessor, in single-precision operations of one thread. At 64 a cycle and
  /// 1 GHz that is 30 ms of arithmetic; a display's watchdog allows about two seconds.
  double launch_operations = 2e9;
};

/// The back end on one GPU. An operation throws DeviceError if the device fails or is too small.
class DeviceBackend : public Backend {
 public:
  virtual void configure(const DeviceOptions& options) = 0;

  /// Scales the memory that later operations may take, and so their chunks.
  virtual void set_memory_share(double share) = 0;

  virtual void set_timed(bool timed) = 0;
  /// Of the latest operation, if it was timed.
  [[nodiscard]] virtual StageTimes stage_times() const = 0;

  virtual Peaks measure_peaks(const PeaksJob& job) = 0;
  /// Of the toolkit that built the module: "CUDA 13.0, cuFFT 12.0.0, cuBLAS 13.1.0".
  [[nodiscard]] virtual std::string versions() const = 0;
};

}  // namespace cavistat::kernels

/// The module's only exported symbol. The caller owns the result.
extern "C" [[gnu::visibility("default")]] cavistat::kernels::DeviceBackend* cavistat_open_device(int ordinal);
