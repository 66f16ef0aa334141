// Finds and loads the CUDA module.
#pragma once

#include <memory>
#include <string>

#include "cavistat/kernels/cuda/module.hpp"

namespace cavistat::kernels {

/// What the module holds. Versions are as the driver gives them: 12080 is 12.8.
struct ModuleCode {
  int toolkit_version = 0;
  /// As CMake names them, with commas between: "80-real" is machine code, "80-virtual" is PTX, and "80" is both.
  std::string architectures;

  /// Why it cannot run under this driver on a GPU of this compute capability (86 for 8.6); empty if it can.
  [[nodiscard]] std::string obstacle(int driver_version, int capability) const;
};

/// The same for this build's module, which must also be there. Loads nothing.
std::string cuda_module_obstacle(int driver_version, int capability);

/// Throws DeviceError if the module, one of its libraries or the device does not start.
std::unique_ptr<DeviceBackend> open_device(int ordinal);

}  // namespace cavistat::kernels
