// Controls of the emulated GPU, on which the tests run the product's CUDA source.
//
// g++ compiles kernels/cuda/ with prelude.hpp in front, and the linker takes the runtime, cuFFT and
// cuBLAS from this folder. What a real device reports as a status is a status here too. What would
// be undefined there, or is not modelled here, stops the program with a message.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "cavistat/kernels/cuda/module.hpp"
#include "tests/emulation/ptx/interpreter.hpp"

namespace cavistat::emulation {

/// Two extreme schedules. A race may show in only one of them.
enum class Order {
  /// Blocks run first to last. The warps and lanes of even blocks run upwards, of odd blocks
  /// downwards. A stream runs only as far as the host's wait needs.
  forward,
  /// The opposite of each; other streams run ahead of the one that the host waits for.
  reverse,
};

/// Forward, unless the environment has CAVISTAT_EMULATION_ORDER=reverse.
Order default_order();

struct Settings {
  std::size_t memory_bytes = std::size_t{256} << 20;
  /// Reported as free but refused, as when another process takes memory in the meantime.
  std::size_t contested_bytes = 0;
  /// After this many kernels have run, the next one fails, and so does every later call.
  std::optional<std::size_t> kernels_before_failure = std::nullopt;
  Order order = default_order();
  float fft_gain = 1;  ///< any other value makes cuFFT wrong, as a faulty library would be
};

struct Counters {
  std::size_t kernels = 0;
  std::size_t fft_plans = 0;
  std::size_t refused_allocations = 0;
  std::size_t uploaded_bytes = 0;
  std::size_t downloaded_bytes = 0;
  std::size_t peak_memory_bytes = 0;
  std::size_t allocations = 0;
  std::set<int> blas_batches;  ///< the sizes that cuBLAS was given
  /// Of each kernel that ran from PTX, by its bare name. "cuFFT" has the bytes of one pass over the rows.
  std::map<std::string, ptx::Counts> work;
};

/// The CUDA back end on the emulated device. Null if the CUDA Toolkit's headers were not found.
std::unique_ptr<kernels::DeviceBackend> make_backend();

/// Puts in a healthy device with these settings, and zeroes the counters.
void reset(const Settings& settings = {});

/// Why kernels cannot run from nvcc's PTX; empty if they can.
std::string ptx_obstacle();

/// Whether later launches run from nvcc's PTX, or from g++'s code. `reset` does not change it.
void use_ptx(bool wanted);

const Counters& counters();

/// Allocations, streams, events, plans and library handles that have not been released.
std::size_t live_resources();

}  // namespace cavistat::emulation
