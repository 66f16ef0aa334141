// What `bench` reports, on every back end and on one that is wrong. No test depends on how long anything takes.
#include "cavistat/analysis/bench.hpp"

#include <gmock/gmock.h>

#include "cavistat/analysis/bench/measure.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/cuda/module.hpp"
#include "cavistat/kernels/jobs/decay.hpp"
#include "cavistat/kernels/jobs/goe.hpp"
#include "cavistat/kernels/jobs/impedance.hpp"
#include "cavistat/kernels/jobs/leakage.hpp"
#include "cavistat/kernels/jobs/modal_fit.hpp"
#include "cavistat/kernels/jobs/stir_statistics.hpp"
#include "tests/emulation/emulation.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::test::bench_test {
namespace {

using namespace kernels;
using testing::Each;
using testing::ElementsAre;
using testing::Gt;
using testing::HasSubstr;
using testing::IsNan;

/// Takes the peaks to be 1, so that a share is a rate.
Table measure_on(Backend& backend, bool is_hardware, std::vector<std::string> kernels = {}) {
  const BenchSettings settings{std::move(kernels), is_hardware ? 2 : 1, 0, true, std::nullopt};
  const std::vector<benchmarks::Target> targets{{"it", {&backend, [](Backend*) {}}, {1, 1, 1}, is_hardware}};
  return benchmarks::measure(settings, targets, Engine());
}

class Bench : public BackendTest {};

TEST_P(Bench, EveryKernelMeetsItsReferenceAndOnlyHardwareIsTimed) {
  const Table table = measure_on(backend(), !emulated());
  std::vector<std::string> kernels = bench_kernels();
  if (GetParam() != "cpu") {
    kernels.insert(kernels.begin(), "ifft");
    EXPECT_EQ(table.texts("backend").at(1), "it-cufft");
  }
  EXPECT_EQ(table.texts("kernel"), kernels);
  EXPECT_THAT(table.texts("status"), Each("ok"));
  for (const char* column : {"time_s", "compute_s", "items_per_s"}) {
    EXPECT_THAT(table.numbers(column), Each(emulated() ? testing::Matcher<double>(IsNan()) : Gt(0))) << column;
  }
  if (GetParam() == "cuda") return;
  EXPECT_THAT(table.numbers("upload_s"), Each(IsNan()));
  EXPECT_THAT(table.numbers("download_s"), Each(IsNan()));
}

TEST_P(Bench, OnlyOneOfADevicesTwoTransformsIsCuFfts) {
  if (!emulated()) GTEST_SKIP() << "only the emulation counts cuFFT's work";
  const Table table = measure_on(backend(), false, {"ifft"});
  EXPECT_THAT(table.texts("backend"), ElementsAre("it", "it-cufft"));
  EXPECT_GT(emulation::counters().fft_plans, 0);
  EXPECT_NE(table.numbers("error")[0], table.numbers("error")[1]);
}

TEST_P(Bench, ADeviceTimesItsStagesAndMeasuresItsPeaks) {
  auto* const device = dynamic_cast<DeviceBackend*>(&backend());
  if (device == nullptr) GTEST_SKIP() << "the CPU has no stages";
  const Table table = measure_on(*device, true, {"ifft"});
  for (const char* column : {"upload_s", "compute_s", "download_s"}) EXPECT_THAT(table.numbers(column), Each(Gt(0)));
  const Peaks peaks = device->measure_peaks({1 << 16, 16, 1});
  EXPECT_THAT((std::array{peaks.bytes_per_s, peaks.single_flops, peaks.double_flops}),
              Each(testing::AllOf(Gt(0), testing::Lt(HUGE_VAL))));
  EXPECT_THAT(device->versions(), HasSubstr("cuFFT"));
}

ON_EVERY_BACKEND(Bench);

TEST(BenchRates, FollowFromTheTimeAndTheCost) {
  cpu::CpuBackend backend(1);
  const Table table = measure_on(backend, true, {"goe"});
  const double rate = static_cast<double>(table.integers("items").at(0)) / table.numbers("time_s")[0];
  EXPECT_DOUBLE_EQ(table.numbers("items_per_s")[0], rate);
  EXPECT_DOUBLE_EQ(table.numbers("arithmetic_share")[0], rate * 10 * 128 * 128);
  EXPECT_GE(table.numbers("time_spread")[0], 0);
}

/// The CPU's results, each times a factor.
class WrongBackend final : public Backend {
 public:
  explicit WrongBackend(double factor) : factor_(factor) {}

  [[nodiscard]] BackendRecord record() const override { return cpu_.record(); }
  DecayResult decay(const DecayJob& job) override {
    DecayResult result = cpu_.decay(job);
    result.estimates.back().rate *= factor_;
    for (float& power : result.profiles.back()) power *= static_cast<float>(factor_);
    return result;
  }
  StirStatisticsResult stir_statistics(const StirStatisticsJob& job) override {
    StirStatisticsResult result = cpu_.stir_statistics(job);
    for (PairSums& sums : result.pairs) sums.product_real *= factor_;
    return result;
  }
  GoeResult goe(const GoeJob& job) override { return spoilt(cpu_.goe(job)); }
  ImpedanceResult impedance(const ImpedanceJob& job) override { return spoilt(cpu_.impedance(job)); }
  LeakageResult leakage(const LeakageJob& job) override { return spoilt(cpu_.leakage(job)); }
  ModalFitResult fit_modes(const ModalFitJob& job) override {
    ModalFitResult result = cpu_.fit_modes(job);
    result.poles.front().pole.half_width *= factor_;
    return result;
  }

 private:
  template <class Result>
  [[nodiscard]] Result spoilt(Result result) const {
    for (PowerSums& sums : result.block_sums) {
      for (double& sum : sums.sum) sum *= factor_;
    }
    return result;
  }

  double factor_;
  cpu::CpuBackend cpu_{1};
};

TEST(BenchErrors, AResultThatIsOffOrNoNumberIsWrong) {
  for (const double factor : {1.003, no_value}) {
    WrongBackend backend(factor);
    const Table table = measure_on(backend, false);
    EXPECT_THAT(table.texts("status"), Each("wrong"));
    EXPECT_EQ(table.warnings.size(), table.rows());
  }
}

Table rates(std::vector<std::string> backends, std::vector<double> items_per_s, std::vector<std::string> statuses) {
  Table table;
  table.add("kernel", "", std::vector<std::string>(backends.size(), "goe"));
  table.add("size", "", std::vector<std::int64_t>(backends.size(), 128));
  table.add("backend", "", std::move(backends));
  table.add("items_per_s", "1/s", std::move(items_per_s));
  table.add("status", "", std::move(statuses));
  return table;
}

TEST(BenchCompare, PairsRowsByNameAndPassesOverWrongOnes) {
  Table table = rates({"cpu", "cuda"}, {30, 500}, {"ok", "ok"});
  Table baseline = rates({"cuda", "cpu"}, {100, 20}, {"wrong", "ok"});
  baseline.set("cpu", std::string("an old one"));
  benchmarks::compare(table, baseline);
  EXPECT_THAT(table.numbers("speed_ratio"), ElementsAre(1.5, IsNan()));
  EXPECT_NE(table.find_setting("old_cpu"), nullptr);
  EXPECT_THAT(message_of<Error>([] { benchmarks::check_baseline(Table("decay")); }), HasSubstr("no column kernel"));
}

}  // namespace
}  // namespace cavistat::test::bench_test
