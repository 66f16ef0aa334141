// Runs a launch from the PTX in the real CUDA module, in place of g++'s build of the same kernel.
#pragma once

#include "tests/emulation/ptx/interpreter.hpp"

namespace cavistat::emulation {

/// `kernel` is g++'s function, whose name finds nvcc's. The work is added to the counters.
void run_nvcc_kernel(const void* kernel, const ptx::Launch& launch);

}  // namespace cavistat::emulation
