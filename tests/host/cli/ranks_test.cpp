// What the ranks of one launch must agree on, and which commands join MPI at all.
#include <gmock/gmock.h>

#include "tests/support/jobs.hpp"

namespace cavistat::test::jobs::ranks_test {
namespace {

using testing::HasSubstr;

class Launch : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(run_in(folder, "simulate root/run --tau 100ns --positions 3 --frequency 1GHz:1.1GHz:500kHz").status, 0);
  }

  ScratchFolder folder;
};

TEST_F(Launch, RanksWithDifferentJobsAreRefused) {
  if (!has_mpi()) GTEST_SKIP() << "built without MPI";
  const std::string study = "impedance --samples 200 --checkpoint state -o z.csv --alpha ";
  for (const Words& ranks : std::vector<Words>{
           {study + "1", study + "10", "rank 0 has 'alpha = 1' where rank 1 has 'alpha = 10'"},
           {"batch root -o out", "batch root -o out --fit line", "where rank 1 has '--fit line'"},
           {"goe", "batch root -o out", "'command = goe' where rank 1 has 'command = batch'"},
       }) {
    const Outcome outcome = run_ranks(folder, {ranks[0], ranks[1]});
    EXPECT_EQ(outcome.status, 2) << outcome.err;
    EXPECT_THAT(outcome.err, HasSubstr(ranks[2]));
    for (const char* name : {"state", "z.csv", "out"}) EXPECT_FALSE(std::filesystem::exists(folder / name));
  }
}

TEST_F(Launch, RanksMayDifferInThreadsAndSpelling) {
  if (!has_mpi()) GTEST_SKIP() << "built without MPI";
  const std::string study = "impedance --backend cpu --format csv --alpha ";
  const Outcome outcome =
      run_ranks(folder, {study + "1 --samples 1k --threads 1", study + "1.0 --samples 1000 --threads 2"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(outcome.out, run_in(folder, study + "1 --samples 1k").out);
}

TEST_F(Launch, ACommandThatSharesNoWorkIgnoresInheritedVariables) {
  const std::string alone = run_in(folder, "info root/run").out;
  for (const Words& inherited : std::vector<Words>{{"SLURM_STEP_NUM_TASKS=4"},
                                                   {"SLURM_STEP_NUM_TASKS=4", "SLURM_PROCID=3"},
                                                   {"PMI_SIZE=2", "PMI_RANK=1"},
                                                   {"PMIX_RANK=1"}}) {
    const Outcome outcome = run_in(folder, "info root/run", inherited);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(outcome.out, alone);
  }
}

TEST_F(Launch, ACommandThatSharesNoWorkRunsOnceUnderALauncher) {
  if (!has_mpi()) GTEST_SKIP() << "built without MPI";
  const Outcome outcome = run_ranks(folder, {"info root/run --format csv", "info root/run --format csv"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(outcome.out, run_in(folder, "info root/run --format csv").out);
  EXPECT_THAT(outcome.err, HasSubstr("rank 1 leaves info to rank 0"));
}

}  // namespace
}  // namespace cavistat::test::jobs::ranks_test
