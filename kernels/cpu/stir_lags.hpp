// The sums over pairs of frequencies in stir_statistics.
#pragma once

#include "cavistat/kernels/cpu/stir_planes.hpp"

namespace cavistat::kernels::cpu {

/// `workspace` holds the job's deviations.
StirLags stir_lags(const StirStatisticsJob& job, const StirWorkspace& workspace, int threads);

}  // namespace cavistat::kernels::cpu
