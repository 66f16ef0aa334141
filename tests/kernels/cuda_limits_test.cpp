// What the CUDA back end does about a device's limits must not change a result.
#include <gmock/gmock.h>

#include <cmath>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/jobs/goe.hpp"
#include "cavistat/kernels/jobs/impedance.hpp"
#include "cavistat/kernels/jobs/stir_statistics.hpp"
#include "cavistat/kernels/math/mode_sum.hpp"
#include "cavistat/kernels/select/self_check.hpp"
#include "tests/emulation/emulation.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/decay_case.hpp"

namespace cavistat::kernels::cuda_limits_test {
namespace {

class CudaLimits : public test::BackendTest {
 protected:
  DeviceBackend& device() { return dynamic_cast<DeviceBackend&>(backend()); }

  /// Runs `job` as usual and then with the shortest launches, of which there must be more.
  template <class Run>
  auto in_long_and_short_launches(const Run& job) {
    auto whole = job();
    const std::size_t launches = emulation::counters().kernels;
    device().configure({.launch_operations = 1});
    auto cut = job();
    if (emulated()) {
      EXPECT_GT(emulation::counters().kernels - launches, 2 * launches);
    }
    return std::pair(std::move(whole), std::move(cut));
  }
};

TEST_P(CudaLimits, EveryOperationPassesItsCheckAgainstTheCpu) {
  using enum CheckedOperation;
  for (const CheckedOperation operation : {decay, stir_statistics, goe, impedance, leakage, fit_modes}) {
    EXPECT_NO_THROW(check_against_cpu(operation, backend()));
  }
}

TEST_P(CudaLimits, SpectraAreTheSameInShortLaunches) {
  const auto [whole, cut] = in_long_and_short_launches([&] { return backend().goe({{1, 0, 9, true}, 40, 20}); });
  EXPECT_EQ(cut.samples, whole.samples);
}

TEST_P(CudaLimits, StirStatisticsAreTheSameInShortLaunches) {
  const test::DecayCase sweeps(11, 100, {50}, 100);
  const auto [whole, cut] = in_long_and_short_launches([&] {
    return backend().stir_statistics(
        {sweeps.job.samples, 11, sweeps.job.stride, {{0, 40, 1}, {30, 70, 2}}, true, RayleighSamples::stirred});
  });
  for (std::size_t i = 0; i < whole.points.size(); ++i) {
    ASSERT_EQ(cut.points[i].anderson_darling, whole.points[i].anderson_darling);
  }
  for (std::size_t i = 0; i < whole.pairs.size(); ++i)
    ASSERT_EQ(cut.pairs[i].product_real, whole.pairs[i].product_real);
}

TEST_P(CudaLimits, DecayIsTheSameInShortLaunches) {
  const test::DecayCase sweeps(4, 600, {200}, 100);
  const auto [whole, cut] = in_long_and_short_launches([&] { return backend().decay(sweeps.job); });
  EXPECT_EQ(cut.profiles, whole.profiles);
}

TEST_P(CudaLimits, ChunksSmallerThanABlockGiveTheSameSums) {
  const GoeJob job{{1, 64, 150, true}, 20, 10};
  const GoeResult whole = backend().goe(job);
  limit_device_memory(40'000);
  const GoeResult cut = backend().goe(job);
  EXPECT_EQ(cut.samples, whole.samples);
  EXPECT_EQ(cut.histograms, whole.histograms);
  for (std::size_t i = 0; i < whole.block_sums.size(); ++i) {
    EXPECT_THAT(cut.block_sums[i].product, testing::ElementsAreArray(whole.block_sums[i].product));
  }
}

TEST_P(CudaLimits, CuBlasGetsOneSizeOfBatchHoweverAStudyIsCut) {
  const auto first_samples = [&](std::size_t count) {
    std::vector<float> samples = backend().impedance({{1, 0, count, true}, ModeSum::of(16, 1), 2}).samples;
    samples.resize(samples.size() / count);
    return samples;
  };
  const std::vector<float> alone = first_samples(1);
  for (const std::size_t count : {64, 200}) EXPECT_EQ(first_samples(count), alone);
  if (emulated()) {
    EXPECT_THAT(emulation::counters().blas_batches, testing::SizeIs(1));
  }
}

TEST_P(CudaLimits, ALaterCallOfTheSameShapeAllocatesNothing) {
  if (GetParam() != "emulated") GTEST_SKIP() << "the emulation counts the allocations";
  const ImpedanceJob job{{1, 0, 64}, ModeSum::of(16, 1), 2};
  backend().impedance(job);
  const std::size_t allocations = emulation::counters().allocations;
  backend().impedance(job);
  EXPECT_EQ(emulation::counters().allocations, allocations);

  const std::size_t held = emulation::live_resources();
  backend().goe({{1, 0, 1}, 5, 5});
  EXPECT_LT(emulation::live_resources(), held) << "what the latest call did not use is freed";
}

TEST_P(CudaLimits, SeveralThreadsStageTheSameBytesAsOne) {
  if (interpreted()) GTEST_SKIP() << "staging is the host's work";
  const test::DecayCase sweeps(23, 3001, {2001}, 1000);
  const DecayResult alone = backend().decay(sweeps.job);
  device().configure({.copy_threads = 3});
  const std::vector<std::complex<float>> zeros(23 * sweeps.job.stride);
  DecayJob overwriting = sweeps.job;
  overwriting.samples = zeros.data();
  backend().decay(overwriting);
  EXPECT_EQ(backend().decay(sweeps.job).profiles, alone.profiles);
}

TEST_P(CudaLimits, ALargeMatrixKeepsItsRecurrenceInRange) {
  if (interpreted()) GTEST_SKIP() << "too large to interpret";
  const int size = emulated() ? 3000 : most_modes;
  const GoeJob job{{7, 0, 1, true}, size, size};
  const std::vector<float> expected = cpu::CpuBackend(1).goe(job).samples;
  EXPECT_THAT(backend().goe(job).samples, testing::Pointwise(testing::FloatNear(0.01F), expected));
}

INSTANTIATE_TEST_SUITE_P(Devices, CudaLimits, testing::Values("emulated", "ptx", "cuda"),
                         [](const auto& each) { return each.param; });

}  // namespace
}  // namespace cavistat::kernels::cuda_limits_test
