// The PTX interpreter, on what nvcc makes of sample_kernels.cu.
#include "tests/emulation/ptx/interpreter.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <fstream>
#include <numeric>
#include <sstream>

namespace cavistat::emulation::ptx::interpreter_test {
namespace {

using testing::HasSubstr;

class Ptx : public testing::Test {
 protected:
  void SetUp() override {
    if (*CAVISTAT_SAMPLE_PTX == '\0') GTEST_SKIP() << "the PTX interpreter needs a build with nvcc";
    std::iota(integers.begin(), integers.end(), 0);
  }

  template <class T>
  static Counts run(const char* kernel, std::vector<T>& values, int number, unsigned threads = 32,
                    unsigned blocks = 1) {
    static Interpreter interpreter((std::ostringstream() << std::ifstream(CAVISTAT_SAMPLE_PTX).rdbuf()).str());
    return interpreter.run(
        kernel,
        {{blocks, 1, 1}, {threads, 1, 1}, 0, {argument_bytes(values.data()), argument_bytes(number)}, [&](const void*) {
           return std::as_writable_bytes(std::span(values));
         }});
  }

  std::string fault_of(const char* kernel, int number, unsigned threads = 32, unsigned blocks = 1) {
    try {
      run(kernel, integers, number, threads, blocks);
    } catch (const Fault& fault) {
      return fault.what();
    }
    return "none";
  }

  std::vector<int> integers = std::vector<int>(256);
  std::vector<double> reals = std::vector<double>(32);
};

TEST_F(Ptx, CatchesAMissingBlockBarrier) {
  EXPECT_EQ(fault_of("swap_warps", 2, 64), "none");
  EXPECT_EQ(integers[1], 33);
  EXPECT_THAT(fault_of("swap_warps", 0, 64), HasSubstr("a race in shared memory between warps"));
  EXPECT_THAT(fault_of("swap_warps", 1, 64), HasSubstr("a race in shared memory between warps"));
}

TEST_F(Ptx, CatchesAMissingWarpBarrierThoughItsLanesRunInStep) {
  EXPECT_EQ(fault_of("swap_lanes", 1), "none");
  EXPECT_EQ(integers[4], 5);
  EXPECT_THAT(fault_of("swap_lanes", 0), HasSubstr("a race in shared memory between lanes"));
}

TEST_F(Ptx, CatchesAWriteAfterAnotherThreadsRead) {
  EXPECT_EQ(fault_of("overwrite_after_read", 1, 64), "none");
  EXPECT_THAT(fault_of("overwrite_after_read", 0, 64), HasSubstr("a race in device memory between warps"));
}

TEST_F(Ptx, CatchesAMissingAtomic) {
  EXPECT_EQ(fault_of("count_blocks", 1, 32, 5), "none");
  EXPECT_EQ(integers[0], 5);
  EXPECT_THAT(fault_of("count_blocks", 0, 32, 5), HasSubstr("a race in device memory between blocks"));
}

TEST_F(Ptx, DifferentBytesOfAWordDoNotRace) {
  EXPECT_EQ(fault_of("mark_bytes", 0), "none");
  EXPECT_THAT(fault_of("mark_bytes", 1), HasSubstr("a race"));
}

TEST_F(Ptx, CatchesOverrunsDivergentBarriersAndTooManyThreads) {
  EXPECT_THAT(fault_of("strided_shared", 34), HasSubstr("an overrun of shared memory"));
  EXPECT_THAT(fault_of("strided_global", 9), HasSubstr("outside every device allocation"));
  EXPECT_THAT(fault_of("strided_shared", 1, 64), HasSubstr("launch bounds"));
  EXPECT_EQ(fault_of("leave_before_barrier", 64, 64), "none");
  EXPECT_THAT(fault_of("leave_before_barrier", 40, 64), HasSubstr("a divergent barrier"));
}

TEST_F(Ptx, RefusesWhatItDoesNotModel) {
  EXPECT_THAT(fault_of("fence", 0), testing::ContainsRegex("the opcode (membar|fence).* is not modelled"));
  EXPECT_THAT(fault_of("read_clock", 0), HasSubstr("the operand %clock"));
}

TEST_F(Ptx, CountsSectorsAndBankConflicts) {
  for (const auto& [stride, sectors] : {std::pair{1, 4}, {2, 8}, {8, 32}}) {
    const Counts counts = run("strided_global", integers, stride);
    EXPECT_EQ(counts.global_requests, 2);
    EXPECT_EQ(counts.sectors_per_request(), sectors);
    EXPECT_EQ(counts.bytes_moved, 2 * 32 * sectors);
  }
  for (const auto& [stride, conflicts] : {std::pair{1, 0}, {2, 1}, {32, 31}, {33, 0}}) {
    EXPECT_EQ(run("strided_shared", integers, stride).bank_conflicts, conflicts) << stride;
  }
}

TEST_F(Ptx, CountsAnInstructionOnceForAWarpWhoseLanesHaveMetAgain) {
  const Counts ten = run("multiply_add", reals, 10);
  EXPECT_EQ(ten.double_instructions, 10);
  EXPECT_NEAR(run("multiply_add", reals, 110).instructions - ten.instructions, 450, 50);
  EXPECT_EQ(run("uneven_loop", reals, 100).double_instructions, 31 + 100);
}

TEST_F(Ptx, ShufflesAndVotesFollowCudasRules) {
  run("warp_calls", integers, 0);
  for (int lane = 0; lane < 32; ++lane) {
    EXPECT_EQ(integers[lane], lane % 16 < 3 ? lane : lane - 3);
    EXPECT_EQ(integers[32 + lane], lane < 27 ? lane + 5 : lane);
    EXPECT_EQ(integers[64 + lane], lane / 8 * 8 + 2);
    EXPECT_EQ(integers[96 + lane], 0x11111111);
    EXPECT_EQ(integers[128 + lane], 17);
  }
}

TEST_F(Ptx, NvidiasMathematicalFunctionsAgreeWithTheCLibrarys) {
  constexpr int each_precision = 10;
  const auto argument = [](int lane) { return 0.0137 + 1.43 * lane; };
  for (int which = 0; which < 2 * each_precision; ++which) {
    for (int lane = 0; lane < 32; ++lane) reals[lane] = argument(lane);
    run("library_function", reals, which);
    for (int lane = 0; lane < 32; ++lane) {
      const double x = argument(lane);
      const auto y = static_cast<float>(x);
      const double expected[] = {exp(-x),        log(x),        sin(1e9 * x * x), pow(x, 1.7),    erfc(x / 8),
                                 lgamma(x + 3),  cbrt(x),       atan2(x, 3.0),    fmod(x, 0.375), round(x),
                                 expf(-y),       log1pf(y),     cosf(1e5F * y),   powf(y, 1.7F),  tanhf(y),
                                 lgammaf(y + 3), asinf(y / 64), hypotf(y, 3),     roundf(y),      floorf(-y)};
      const double unit = which < each_precision ? 0x1p-52 : 0x1p-23;
      EXPECT_NEAR(reals[lane], expected[which], 6 * unit * std::abs(expected[which])) << which << " at " << x;
    }
  }
}

}  // namespace
}  // namespace cavistat::emulation::ptx::interpreter_test
