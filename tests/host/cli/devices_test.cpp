// `devices`, --backend and --device, with the machine's own driver and with a fake one.
#include <dlfcn.h>
#include <gmock/gmock.h>
#include <sys/wait.h>
#include <unistd.h>

#include <iostream>

#include "cavistat/kernels/select/cuda_module.hpp"
#include "cavistat/kernels/select/gpu_survey.hpp"
#include "tests/support/program.hpp"

namespace cavistat::test::devices_test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using Words = std::vector<std::string>;

Outcome run_with(const Words& environment, const Words& arguments) {
  Words words{"env"};
  words.insert(words.end(), environment.begin(), environment.end());
  words.push_back(program_path());
  words.insert(words.end(), arguments.begin(), arguments.end());
  return Process(words).wait();
}

TEST(Devices, ListsTheCpuFirstAndLoadsNoCudaLibrary) {
  const Outcome outcome = run_with({"LD_DEBUG=files"}, {"devices", "--format", "csv"});
  ASSERT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.texts("backend").at(0), "cpu");
  EXPECT_GE(outcome.numbers("processors").at(0), 1);
  EXPECT_THAT(outcome.err, HasSubstr("libcuda.so.1")) << "the loader's log should show the search for a driver";
  EXPECT_THAT(outcome.err, Not(HasSubstr("libcublas")));
  EXPECT_THAT(outcome.err, Not(HasSubstr("libcufft")));
}

class FakeDriver : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(folder())) GTEST_SKIP() << "the fake driver needs the CUDA Toolkit's headers";
  }

  static std::filesystem::path folder() { return build_folder() / "tests/emulation/fake_driver"; }

  static Outcome run(const Words& arguments, Words environment = {}) {
    environment.push_back("LD_LIBRARY_PATH=" + folder().string());
    return run_with(environment, arguments);
  }

  static bool built_with_cuda() {
    return kernels::cuda_module_obstacle(0, 0).find("no CUDA back end") == std::string::npos;
  }
};

TEST_F(FakeDriver, EachGpuHasARowThatSaysWhetherItCanBeUsed) {
  const Outcome outcome = run({"devices", "--format", "csv"});
  EXPECT_THAT(outcome.texts("name"), ElementsAre(testing::_, "Fake 0", "Fake 1", "Fake 2"));
  EXPECT_THAT(outcome.texts("architecture"), ElementsAre(testing::_, "7.0", "19.0", "19.0"));
  EXPECT_THAT(outcome.texts("status"),
              ElementsAre("ok", HasSubstr("below 7.5"), built_with_cuda() ? "ok" : "this build has no CUDA back end",
                          HasSubstr("prohibited")));
  EXPECT_EQ(outcome.numbers("processors").at(2), 40);
  EXPECT_EQ(outcome.numbers("memory_bytes").at(2), 8.0 * 1024 * 1024 * 1024);
}

TEST_F(FakeDriver, AnOldDriverIsNamedAsTheObstacle) {
  if (!built_with_cuda()) GTEST_SKIP() << "this build has no CUDA back end";
  EXPECT_THAT(run({"devices", "--format", "csv"}, {"FAKE_DRIVER_VERSION=11080"}).out,
              HasSubstr("needs a driver for CUDA"));
}

TEST_F(FakeDriver, AGpuWithOnlyPtxNeedsADriverAsNewAsTheToolkit) {
  const kernels::ModuleCode code{12080, "75-virtual,75-real,80-real,100-real"};
  EXPECT_EQ(code.obstacle(12000, 89), "");
  EXPECT_EQ(code.obstacle(12000, 103), "");
  EXPECT_THAT(code.obstacle(12040, 120), HasSubstr("only PTX for it, which needs a driver for CUDA 12.8"));
  EXPECT_EQ(code.obstacle(12080, 120), "");
  EXPECT_THAT(code.obstacle(11080, 80), HasSubstr("needs a driver for CUDA 12"));
  EXPECT_THAT((kernels::ModuleCode{13000, "86"}.obstacle(13000, 80)), HasSubstr("no code for its compute capability"));
  EXPECT_THAT((kernels::ModuleCode{13000, "86-real"}.obstacle(13000, 90)), HasSubstr("it was built for 86-real"));
  EXPECT_EQ((kernels::ModuleCode{13000, "native"}.obstacle(13000, 90)), "");
}

TEST_F(FakeDriver, AForkedChildIsToldWhyItHasNoGpu) {
  EXPECT_THAT(run({"devices"}, {"FAKE_DRIVER_STATUS=3"}).err, HasSubstr("forked"));
  const auto survey_before_and_after_a_fork = [] {
    // The survey asks for the driver by its bare name, and so gets the one that is loaded already.
    dlopen((folder() / "libcuda.so.1").c_str(), RTLD_NOW);
    if (kernels::survey_gpus().gpus.empty()) std::_Exit(1);
    if (fork() == 0) std::cerr << kernels::survey_gpus().obstacle;
    wait(nullptr);
    std::_Exit(0);
  };
  EXPECT_EXIT(survey_before_and_after_a_fork(), testing::ExitedWithCode(0), "forked after its parent");
}

TEST_F(FakeDriver, ADriverThatDoesNotStartIsANoteAndNoFailure) {
  const Outcome broken = run({"devices"}, {"FAKE_DRIVER_STATUS=803"});
  EXPECT_EQ(broken.status, 0);
  EXPECT_THAT(broken.err, HasSubstr("the fake driver was told to fail"));
  EXPECT_THAT(run({"devices"}, {"FAKE_DRIVER_STATUS=100"}).err, HasSubstr("sees no GPU"));
}

TEST_F(FakeDriver, BackendCudaFailsWithTheCause) {
  const ScratchFolder scratch;
  ASSERT_EQ(run_program({"simulate", scratch / "run", "--tau", "1us", "--positions", "3"}).status, 0);
  const auto message_for = [&](const char* device, const Words& environment) {
    const Outcome outcome = run({"decay", scratch / "run", "--backend", "cuda", "--device", device}, environment);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_EQ(outcome.out, "");
    return outcome.err;
  };
  EXPECT_THAT(message_for("0", {"FAKE_DRIVER_STATUS=100"}), HasSubstr("no usable GPU: the NVIDIA driver sees no GPU"));
  EXPECT_THAT(message_for("0", {}), HasSubstr("cannot use GPU 0 (Fake 0): its compute capability is below 7.5"));
  EXPECT_THAT(message_for("3", {}), HasSubstr("there is no GPU 3"));
  // The real module loads, and NVIDIA's runtime finds that this driver is none.
  EXPECT_THAT(message_for("1", {}),
              HasSubstr(built_with_cuda() ? "CUDA failed to open the device" : "no CUDA back end"));
}

}  // namespace
}  // namespace cavistat::test::devices_test
