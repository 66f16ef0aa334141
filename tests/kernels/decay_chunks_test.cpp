// However little memory a device has, it gives the CPU's profiles and estimates.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "cavistat/analysis/decay.hpp"
#include "cavistat/io/open_run.hpp"
#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "tests/emulation/emulation.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/decay_case.hpp"
#include "tests/support/paths.hpp"

namespace cavistat::test::decay_chunks_test {
namespace {

using namespace kernels;

class DecayChunks : public BackendTest {
 protected:
  void expect_cpu_result(const DecayJob& job) {
    const DecayResult expected = cpu::CpuBackend(1).decay(job);
    const DecayResult result = backend().decay(job);
    ASSERT_EQ(result.estimates.size(), job.windows.size());
    for (std::size_t window = 0; window < job.windows.size(); ++window) {
      SCOPED_TRACE(window);
      expect_near(result.estimates[window], expected.estimates[window]);
      ASSERT_EQ(result.profiles[window].size(), expected.profiles[window].size());
      for (std::size_t bin = 0; bin < expected.profiles[window].size(); ++bin) {
        ASSERT_NEAR(result.profiles[window][bin] / expected.profiles[window][bin], 1, 1e-4) << "bin " << bin;
      }
    }
  }

  static void expect_near(const DecayEstimate& estimate, const DecayEstimate& expected) {
    EXPECT_NEAR(estimate.rate, expected.rate, 1e-4 * expected.rate);
    EXPECT_NEAR(estimate.variance, expected.variance, 1e-3 * expected.variance);
    EXPECT_NEAR(estimate.block_variance, expected.block_variance, 1e-3 * expected.block_variance);
    EXPECT_EQ(estimate.start, expected.start);
    EXPECT_EQ(estimate.stop, expected.stop);
  }

  static std::size_t sample_bytes(const DecayJob& job) { return job.positions * job.points * sizeof(*job.samples); }
};

TEST_P(DecayChunks, ARunLargerThanTheDeviceIsUploadedOnce) {
  const DecayCase sweeps(20, 6001, {201}, 145);
  for (const std::size_t bytes : {std::size_t{400'000}, std::size_t{64} << 20}) {
    limit_device_memory(bytes);
    expect_cpu_result(sweeps.job);
    if (!emulated()) continue;
    const std::size_t profile_bytes = sweeps.job.windows.size() * padded_length(201) * sizeof(float);
    EXPECT_GE(emulation::counters().uploaded_bytes, sample_bytes(sweeps.job));
    EXPECT_LT(emulation::counters().uploaded_bytes, sample_bytes(sweeps.job) * 101 / 100);
    EXPECT_EQ(emulation::counters().downloaded_bytes,
              sweeps.job.windows.size() * sizeof(DecayEstimate) + profile_bytes);
  }
  EXPECT_GT(sample_bytes(sweeps.job), 2 * 400'000U);
}

TEST_P(DecayChunks, AWindowLargerThanTheDeviceIsTakenInSlicesOfPositions) {
  DecayCase sweeps(101, 700, {300}, 190);
  limit_device_memory(150'000);
  ASSERT_GT(101 * 300 * sizeof(*sweeps.job.samples), 150'000U);
  expect_cpu_result(sweeps.job);
  sweeps.job.remove_mean = false;
  expect_cpu_result(sweeps.job);
}

TEST_P(DecayChunks, BothTransformsGiveTheCpusResultUpToTheLongestFusedLengthAndBeyond) {
  DecayCase sweeps(5, 4400, {4097, 4096, 3500, 3000, 2500, 2048, 256, 130}, 100);
  sweeps.job.windows.resize(8);
  for (const bool fused : {true, false}) {
    dynamic_cast<DeviceBackend&>(backend()).configure({.fused_transform = fused});
    expect_cpu_result(sweeps.job);
  }
}

TEST_P(DecayChunks, CuFftTakesSlicesOfPositionsToo) {
  const DecayCase sweeps(41, 500, {300}, 190);
  limit_device_memory(100'000);
  dynamic_cast<DeviceBackend&>(backend()).configure({.fused_transform = false});
  expect_cpu_result(sweeps.job);
}

TEST_P(DecayChunks, WindowsMayDifferInLengthLeaveGapsAndComeInAnyOrder) {
  DecayCase sweeps(9, 5000, {400, 64, 70, 75, 390}, 130);
  std::erase_if(sweeps.job.windows, [](const DecayWindow& window) { return window.first / 1000 == 2; });
  std::ranges::reverse(sweeps.job.windows);
  sweeps.job.windows[3].keep_profile = false;
  sweeps.job.line = true;
  limit_device_memory(300'000);
  expect_cpu_result(sweeps.job);
}

TEST_P(DecayChunks, BothSchedulesOfTheStreamsGiveTheSameResult) {
  if (GetParam() != "emulated") GTEST_SKIP() << "only the emulation has a schedule to choose";
  const DecayCase sweeps(6, 3000, {150, 160}, 97);
  for (const auto order : {emulation::Order::forward, emulation::Order::reverse}) {
    emulation::reset({.memory_bytes = 120'000, .order = order});
    expect_cpu_result(sweeps.job);
  }
}

/// The largest relative difference between the decay times of two tables, which must agree on which rows have one.
double largest_difference(const Table& table, const Table& expected) {
  EXPECT_EQ(table.texts("status"), expected.texts("status"));
  double largest = 0;
  int compared = 0;
  for (std::size_t row = 0; row < expected.rows(); ++row) {
    const double tau_s = table.numbers("tau_s").at(row);
    const double expected_s = expected.numbers("tau_s")[row];
    EXPECT_EQ(std::isnan(tau_s), std::isnan(expected_s));
    if (std::isnan(expected_s)) continue;
    largest = std::max(largest, std::abs(tau_s / expected_s - 1));
    ++compared;
  }
  EXPECT_GE(compared, 3);
  return largest;
}

TEST_P(DecayChunks, MeasuredRoomsGiveTheCpusDecayTimes) {
  SKIP_WITHOUT_MEASURED_DATA();
  if (interpreted()) GTEST_SKIP() << "too much data to interpret";
  Engine on_cpu(std::make_shared<cpu::CpuBackend>(1));
  for (const char* folder : {"two-dipoles", "bicone", "mode-stirred"}) {
    const auto run = open_run({measured_data() / "room" / folder});
    const std::size_t run_bytes = run.positions() * run.points() * sizeof(std::complex<float>);
    for (const DecayFit fit : {DecayFit::likelihood, DecayFit::line}) {
      DecaySettings settings;
      settings.fit = fit;
      const Table expected = decay(run, settings, on_cpu);
      for (const std::size_t bytes : {64 * run_bytes, run_bytes / 2}) {
        limit_device_memory(bytes);
        const double difference = largest_difference(decay(run, settings, engine()), expected);
        std::cout << folder << " in " << bytes << " bytes: off by " << difference << '\n';
        EXPECT_LT(difference, 1e-4);
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Devices, DecayChunks, testing::Values("emulated", "ptx", "cuda"),
                         [](const auto& each) { return each.param; });

}  // namespace
}  // namespace cavistat::test::decay_chunks_test
