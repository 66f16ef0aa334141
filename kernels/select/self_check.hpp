// A tiny fixed job for each operation, by which a GPU proves itself against the CPU before it is trusted with that
// operation.
#pragma once

#include "cavistat/kernels/backend.hpp"

namespace cavistat::kernels {

enum class CheckedOperation { decay, stir_statistics, goe, impedance, leakage, fit_modes };

/// Throws DeviceError, with the operation and the two values, if the results differ by more than rounding.
void check_against_cpu(CheckedOperation operation, Backend& device);

}  // namespace cavistat::kernels
