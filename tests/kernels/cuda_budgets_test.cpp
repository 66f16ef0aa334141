// Holds the CUDA kernels to budgets of work, counted from nvcc's PTX. The tests print the counts in docs/cuda.md.
// The fractions are of the counts of release 0.1.0 on the same jobs.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdio>

#include "cavistat/kernels/jobs/goe.hpp"
#include "tests/emulation/emulation.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/decay_case.hpp"

namespace cavistat::test::cuda_budgets_test {
namespace {

using emulation::ptx::Counts;

class CudaBudgets : public BackendTest {
 protected:
  /// Prints the work of each kernel that `counted` accepts, for one of `items`, and returns their sum.
  template <class Counted>
  static Counts work_of(const char* item, double items, const Counted& counted) {
    Counts total;
    std::printf("%-20s %12s %12s %12s %12s %12s   for %s\n", "kernel", "instructions", "double", "bytes", "sectors/req",
                "conflicts", item);
    for (const auto& [name, counts] : emulation::counters().work) {
      if (!counted(name)) continue;
      const auto each = [&](std::uint64_t count) { return static_cast<double>(count) / items; };
      std::printf("%-20s %12.6g %12.6g %12.6g %12.3g %12.6g\n", name.c_str(), each(counts.instructions),
                  each(counts.double_instructions), each(counts.bytes_moved), counts.sectors_per_request(),
                  each(counts.bank_conflicts));
      total += counts;
    }
    return total;
  }
};

bool is_of_the_fit(const std::string& kernel) {
  constexpr std::array before_the_fit{"sum_over_positions", "weigh_points", "transform_to_power"};
  return std::ranges::find(before_the_fit, kernel) == before_the_fit.end();
}

bool any_kernel(const std::string& /*name*/) { return true; }

/// As `decay` runs by default: windows overlap by half, and the mean over positions is taken off.
TEST_P(CudaBudgets, DecayMovesFewBytesForEachBin) {
  const DecayCase sweeps(100, 9001, {2001}, 1000);
  backend().decay(sweeps.job);
  const double bins = 2048.0 * sweeps.job.positions * static_cast<double>(sweeps.job.windows.size());
  EXPECT_LE(work_of("a bin", bins, any_kernel).bytes_moved / bins, 12);
}

TEST_P(CudaBudgets, AnExponentialFitUsesLittleDoublePrecision) {
  const DecayCase sweeps(16, 9001, {2001}, 1000);
  const kernels::DecayResult result = backend().decay(sweeps.job);
  for (const kernels::DecayEstimate& estimate : result.estimates) EXPECT_NEAR(estimate.rate * 204.8, 1, 0.1);
  const auto windows = static_cast<double>(result.estimates.size());
  EXPECT_LE(work_of("a window", windows, is_of_the_fit).double_instructions / windows, 12'839 / 4);
  for (const auto& [name, counts] : emulation::counters().work) {
    if (!is_of_the_fit(name)) continue;
    EXPECT_LE(counts.sectors_per_request(), 6) << name;
  }
}

TEST_P(CudaBudgets, ASpectrumTakesFewInstructions) {
  constexpr std::size_t count = 8;
  backend().goe({{1, 0, count}, 512, 512});
  EXPECT_LE(work_of("a spectrum", count, any_kernel).instructions / count, 1'227'689 / 3);
}

/// A compiler that folded the chains away would make the measured peak too high.
TEST_P(CudaBudgets, ThePeakOfArithmeticDoesAllTheMultiplyAddsThatItClaims) {
  auto& device = dynamic_cast<kernels::DeviceBackend&>(backend());
  const auto double_instructions_after = [&](int rounds) {
    device.measure_peaks({1 << 10, rounds, 1});
    return static_cast<double>(emulation::counters().work.at("multiply_add").double_instructions);
  };
  const double few = double_instructions_after(16);
  const double many = double_instructions_after(160) - few;
  // Each chain takes one for each round, and a conversion and a sum.
  EXPECT_NEAR(many / few, (160.0 + 2) / (16 + 2), 0.1);
}

INSTANTIATE_TEST_SUITE_P(Devices, CudaBudgets, testing::Values("ptx"), [](const auto& each) { return each.param; });

}  // namespace
}  // namespace cavistat::test::cuda_budgets_test
