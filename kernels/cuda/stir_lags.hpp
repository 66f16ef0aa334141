// The sums over pairs of frequencies in stir_statistics.
#pragma once

#include "cavistat/kernels/cuda/device.hpp"
#include "cavistat/kernels/jobs/stir_statistics.hpp"

namespace cavistat::kernels::cuda {

/// Empty if the job asks for none.
StirLags stir_lags(Device& device, const StirStatisticsJob& job);

}  // namespace cavistat::kernels::cuda
