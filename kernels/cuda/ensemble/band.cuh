// Whole realisations by the elimination of math/band.hpp, from the draws to the record.
//
// With up to four ports a realisation is one thread, and its window is in registers. With more it is a block, of one
// warp for up to 31 ports, and its window is in shared memory if it fits. A launch takes only so many realisations that
// its work is bounded.
#pragma once

#include "cavistat/kernels/cuda/device.hpp"
#include "cavistat/kernels/jobs/impedance.hpp"
#include "cavistat/kernels/jobs/leakage.hpp"

namespace cavistat::kernels::cuda {

ImpedanceResult band_impedance(Device& device, const ImpedanceJob& job);
LeakageResult band_leakage(Device& device, const LeakageJob& job);

}  // namespace cavistat::kernels::cuda
