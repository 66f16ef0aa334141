// The run-time choice of back end, with the emulated device standing in for a GPU.
#include "cavistat/kernels/select/select.hpp"

#include <gmock/gmock.h>

#include <cstdlib>
#include <iostream>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/jobs/goe.hpp"
#include "cavistat/kernels/jobs/leakage.hpp"
#include "tests/emulation/emulation.hpp"
#include "tests/support/decay_case.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::test::select_test {
namespace {

using namespace kernels;
using Kind = BackendRequest::Kind;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

Gpu gpu(int ordinal, std::string obstacle = "") { return {ordinal, "Emulated", "7.5", 2, 0, std::move(obstacle)}; }

TEST(GpuSurvey, RanksTakeTheUsableGpusInTurnUnlessOneIsNamed) {
  const GpuSurvey survey{{gpu(0), gpu(1, "too old"), gpu(2)}, "13.0", ""};
  EXPECT_EQ(survey.pick(std::nullopt, 0).ordinal, 0);
  EXPECT_EQ(survey.pick(std::nullopt, 1).ordinal, 2);
  EXPECT_EQ(survey.pick(std::nullopt, 2).ordinal, 0);
  EXPECT_EQ(survey.pick(2, 0).ordinal, 2);
  EXPECT_THAT(message_of<DeviceError>([&] { return survey.pick(1, 0); }), HasSubstr("GPU 1 (Emulated): too old"));
  EXPECT_THAT(message_of<DeviceError>([&] { return survey.pick(3, 0); }), HasSubstr("no GPU 3"));
}

class Select : public testing::Test {
 protected:
  void SetUp() override {
    emulation::reset();
    if (!emulation::make_backend()) GTEST_SKIP() << "the emulation needs the CUDA Toolkit's headers";
  }
  void TearDown() override { EXPECT_EQ(emulation::live_resources(), 0U); }

  /// The GPU's start takes as long as `start_in_jobs` of the test's job on the CPU.
  std::unique_ptr<Backend> backend(Kind kind, double start_in_jobs = 0.5, std::optional<int> device = std::nullopt) {
    const auto survey = [this] {
      ++surveys;
      return machine;
    };
    return make_backend({kind, threads, device, 0}, {survey, [](int) { return emulation::make_backend(); },
                                                     start_in_jobs * sweeps.job.cpu_seconds(), 1, upload_bytes_per_s});
  }

  void expect_right_result(Backend& chosen) const {
    const DecayResult result = chosen.decay(sweeps.job);
    ASSERT_EQ(result.estimates.size(), sweeps.job.windows.size());
    for (std::size_t window = 0; window < result.estimates.size(); ++window) {
      EXPECT_GT(on_cpu.estimates[window].rate, 0);
      EXPECT_NEAR(result.estimates[window].rate / on_cpu.estimates[window].rate, 1, 1e-4);
    }
  }

  DecayCase sweeps{12, 1000, {200}, 100};
  DecayResult on_cpu = cpu::CpuBackend(1).decay(sweeps.job);
  GpuSurvey machine{{gpu(0)}, "13.0", ""};
  int surveys = 0;
  int threads = 1;
  double upload_bytes_per_s = 1e30;
};

TEST_F(Select, AutoTakesTheGpuForALargeJob) {
  const auto chosen = backend(Kind::automatic);
  expect_right_result(*chosen);
  EXPECT_EQ(chosen->record().name, "cuda");
  EXPECT_THAT(chosen->record().reason, HasSubstr("large enough for a GPU: GPU 0, Emulated"));
  EXPECT_GT(emulation::counters().kernels, 0U);
}

TEST_F(Select, AutoLeavesTheDriverAloneUntilSmallJobsAddUp) {
  const auto chosen = backend(Kind::automatic, 1.5);
  expect_right_result(*chosen);
  EXPECT_EQ(chosen->record().name, "cpu");
  EXPECT_THAT(chosen->record().reason, HasSubstr("too small"));
  EXPECT_EQ(surveys, 0);
  expect_right_result(*chosen);
  EXPECT_EQ(chosen->record().name, "cuda");
  EXPECT_THAT(chosen->record().reason, HasSubstr("after a start on the CPU"));
}

TEST_F(Select, AutoCountsTheUploadButNotTheThreads) {
  threads = 64;
  const auto threaded = backend(Kind::automatic);
  expect_right_result(*threaded);
  EXPECT_EQ(threaded->record().name, "cuda");

  upload_bytes_per_s = 0.9 * 12 * 1000 * 8 / sweeps.job.cpu_seconds();
  const auto slow_bus = backend(Kind::automatic, 0.01);
  expect_right_result(*slow_bus);
  EXPECT_THAT(slow_bus->record().reason, HasSubstr("sending the data"));
}

TEST_F(Select, AStudyCountsOnceHoweverManyCallsItTakes) {
  const GoeJob part{{1, 0, 1, false, 640}, 16, 16};
  const auto chosen = backend(Kind::automatic, 1.5 * part.cpu_seconds() / sweeps.job.cpu_seconds());
  for (int call = 0; call < 5; ++call) chosen->goe(part);
  EXPECT_EQ(surveys, 0);
}

TEST_F(Select, AGpuThatGetsATinyJobWrongIsNotUsed) {
  emulation::reset({.fft_gain = 1.01F});
  const auto chosen = backend(Kind::automatic);
  expect_right_result(*chosen);
  EXPECT_EQ(chosen->record().name, "cpu");
  EXPECT_THAT(chosen->record().warnings, ElementsAre(HasSubstr("failed its check of decay")));
  EXPECT_THAT(message_of<DeviceError>([&] { backend(Kind::cuda)->decay(sweeps.job); }), HasSubstr("failed its check"));
}

TEST_F(Select, AnOperationIsCheckedOnlyAtItsFirstUse) {
  const auto chosen = backend(Kind::cuda);
  const auto kernels_of_a_job = [&] {
    emulation::reset();
    chosen->goe({{1, 0, 2}, 16, 16});
    return emulation::counters().kernels;
  };
  expect_right_result(*chosen);
  const std::size_t first = kernels_of_a_job();
  EXPECT_EQ(first, 2 * kernels_of_a_job());
}

TEST_F(Select, TheEnvironmentCanChooseCuFft) {
  const auto plans_with = [&](const char* setting) {
    setenv("CAVISTAT_CUDA_FFT", setting, 1);
    emulation::reset();
    expect_right_result(*backend(Kind::cuda));
    return emulation::counters().fft_plans;
  };
  EXPECT_GT(plans_with("cufft"), plans_with("fused"));
  EXPECT_THAT(message_of<std::invalid_argument>([&] { plans_with("fftw"); }), HasSubstr("must be fused or cufft"));
  unsetenv("CAVISTAT_CUDA_FFT");
}

TEST_F(Select, AGpuIsNotUsedAcrossAFork) {
  const auto chosen = backend(Kind::cuda);
  const auto use_in_child = [&] {
    std::cerr << message_of<DeviceError>([&] { chosen->decay(sweeps.job); });
    std::_Exit(0);
  };
  EXPECT_EXIT(use_in_child(), testing::ExitedWithCode(0), "forked after its parent");
}

TEST_F(Select, OnlyAShortageOfMemoryIsTriedAgain) {
  const auto chosen = backend(Kind::cuda);
  int attempts = 0;
  DecayJob failing = sweeps.job;
  failing.items_done = [&](std::size_t) {
    ++attempts;
    throw DeviceError("no shortage");
  };
  EXPECT_THROW(chosen->decay(failing), DeviceError);
  EXPECT_EQ(attempts, 1);
}

TEST_F(Select, AnEnsembleFitsWhereABlockOfRealisationsDoesNot) {
  const LeakageJob job{{1, 0, 70, true}, ModeSum::of(64, 1), std::vector<float>(20, 0), {1, 20, 0}};
  emulation::reset({.memory_bytes = 4'000'000, .contested_bytes = 3'700'000});
  EXPECT_EQ(backend(Kind::cuda)->leakage(job).block_sums.at(0).realisations, 64);
  EXPECT_GT(emulation::counters().refused_allocations, 0U);
}

TEST_F(Select, WithNoGpuAutoSaysWhyAndWarnsOnlyIfOneWasNamed) {
  machine = {{}, "", "no driver"};
  const auto chosen = backend(Kind::automatic);
  expect_right_result(*chosen);
  expect_right_result(*chosen);
  EXPECT_EQ(surveys, 1);
  EXPECT_EQ(chosen->record().name, "cpu");
  EXPECT_THAT(chosen->record().reason, HasSubstr("no driver"));
  EXPECT_THAT(chosen->record().warnings, IsEmpty());

  const auto named = backend(Kind::automatic, 0.5, 0);
  expect_right_result(*named);
  EXPECT_THAT(named->record().warnings, ElementsAre(HasSubstr("no driver")));
}

TEST_F(Select, AShortageOfMemoryIsMetWithSmallerChunks) {
  for (const Kind kind : {Kind::automatic, Kind::cuda}) {
    emulation::reset({.memory_bytes = 400'000, .contested_bytes = 280'000});
    const auto chosen = backend(kind);
    expect_right_result(*chosen);
    EXPECT_EQ(chosen->record().name, "cuda");
    const std::size_t refused = emulation::counters().refused_allocations;
    EXPECT_GT(refused, 0U);
    expect_right_result(*chosen);
    EXPECT_EQ(emulation::counters().refused_allocations, refused) << "later jobs keep the size that worked";
  }
}

TEST_F(Select, AutoFinishesOnTheCpuWhenNoChunkFits) {
  emulation::reset({.memory_bytes = 4000});
  const auto chosen = backend(Kind::automatic);
  expect_right_result(*chosen);
  EXPECT_EQ(chosen->record().name, "cpu");
  EXPECT_THAT(chosen->record().warnings, ElementsAre(HasSubstr("out of memory; finished on the CPU")));
}

TEST_F(Select, AFailureAtAnyKernelEndsWithTheRightResultFromTheCpu) {
  const emulation::Settings several_chunks{.memory_bytes = 400'000};
  emulation::reset(several_chunks);
  backend(Kind::cuda)->decay(sweeps.job);
  const std::size_t kernels = emulation::counters().kernels;
  ASSERT_GT(kernels, 20U);
  for (std::size_t good_kernels = 0; good_kernels < kernels; ++good_kernels) {
    emulation::Settings failing = several_chunks;
    failing.kernels_before_failure = good_kernels;
    emulation::reset(failing);
    const auto chosen = backend(Kind::automatic);
    expect_right_result(*chosen);
    EXPECT_EQ(chosen->record().name, "cpu");
    EXPECT_THAT(chosen->record().warnings, ElementsAre(HasSubstr("finished on the CPU")));
  }
}

TEST_F(Select, BackendCudaNeverFallsBack) {
  emulation::reset({.kernels_before_failure = 2});
  EXPECT_THAT(message_of<DeviceError>([&] { backend(Kind::cuda)->decay(sweeps.job); }), HasSubstr("CUDA failed to"));
  machine = {{}, "", "no driver"};
  EXPECT_THAT(message_of<DeviceError>([&] { backend(Kind::cuda); }), HasSubstr("no driver"));
}

TEST_F(Select, CancellingIsNoDeviceFailure) {
  struct Cancelled {};
  const auto chosen = backend(Kind::automatic);
  DecayJob cancelled = sweeps.job;
  cancelled.items_done = [](std::size_t) { throw Cancelled{}; };
  EXPECT_THROW(chosen->decay(cancelled), Cancelled);
  expect_right_result(*chosen);
  EXPECT_EQ(chosen->record().name, "cuda");
}

}  // namespace
}  // namespace cavistat::test::select_test
