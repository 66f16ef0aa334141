#include <gmock/gmock.h>

#include <filesystem>
#include <set>

#include "tests/support/program.hpp"

namespace cavistat::test::simulate_test {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;

std::set<std::string> names_in(const fs::path& folder) {
  std::set<std::string> names;
  for (const auto& entry : fs::directory_iterator(folder)) names.insert(entry.path().filename().string());
  return names;
}

Outcome simulate(const std::string& folder, const std::vector<std::string>& flags) {
  std::vector<std::string> words{"simulate", folder, "--tau", "1.5us", "--format", "csv"};
  words.insert(words.end(), flags.begin(), flags.end());
  return run_program(words);
}

TEST(SimulateCommand, WritesAFileForEachPositionAndTheSameForTheSameSeed) {
  const ScratchFolder scratch;
  for (const char* name : {"new/first/", "second"}) {
    ASSERT_EQ(simulate(scratch / name, {"--positions", "2", "--frequency", "1GHz:1.001GHz:50kHz"}).status, 0);
  }
  EXPECT_THAT(names_in(scratch / "new"), ElementsAre("first"));
  EXPECT_THAT(names_in(scratch / "second"), ElementsAre("position_001.s2p", "position_002.s2p"));
  const std::string text = read_file(scratch / "second/position_002.s2p");
  EXPECT_EQ(text, read_file(scratch / "new/first/position_002.s2p"));
  EXPECT_THAT(text, HasSubstr("# Hz S RI R 50\n1000000000 "));
  EXPECT_THAT(text, HasSubstr("\n1001000000 "));
}

TEST(SimulateCommand, TakesTheSweepInEveryForm) {
  const ScratchFolder scratch;
  const auto sweep = [&](std::vector<std::string> flags) {
    flags.insert(flags.end(), {"--positions", "1", "--ports", "1"});
    const Outcome outcome = simulate(scratch / "run", flags);
    return std::vector{outcome.numbers("start_hz").at(0), outcome.numbers("stop_hz").at(0),
                       outcome.numbers("points").at(0)};
  };
  EXPECT_THAT(sweep({}), ElementsAre(1e9, 1.2e9, 4001));
  EXPECT_THAT(sweep({"--frequency", "3GHz"}), ElementsAre(2.9e9, 3.1e9, 4001));
  EXPECT_THAT(sweep({"--frequency", "80MHz:90MHz"}), ElementsAre(80e6, 90e6, 201));
  EXPECT_THAT(sweep({"--frequency", "2:3GHz", "--points", "1601"}), ElementsAre(2e9, 3e9, 1601));
  EXPECT_THAT(sweep({"--frequency", "1GHz:1.1GHz:1MHz"}), ElementsAre(1e9, 1.1e9, 101));
}

TEST(SimulateCommand, ReplacesAnEarlierRunWholeAndSaysSo) {
  const ScratchFolder scratch;
  ASSERT_EQ(simulate(scratch / "", {"--positions", "3", "--points", "5"}).status, 0);
  const Outcome outcome = simulate(scratch / "", {"--positions", "1", "--points", "5", "--ports", "1"});
  EXPECT_THAT(outcome.err, HasSubstr("replaced an earlier simulated run of 3 positions"));
  EXPECT_THAT(names_in(scratch.path()), ElementsAre("position_001.s1p"));
}

TEST(SimulateCommand, LeavesAFolderOfMeasurementsAlone) {
  const ScratchFolder scratch;
  const std::string measured = scratch.write("run/position_001.s2p", "! Keysight\n");
  const Outcome outcome = simulate(scratch / "run", {"--points", "5"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("position_001.s2p"));
  EXPECT_THAT(names_in(scratch / "run"), ElementsAre("position_001.s2p"));
  EXPECT_EQ(read_file(measured), "! Keysight\n");
}

TEST(SimulateCommand, AFailedWriteLeavesNothingNewAndKeepsTheEarlierRun) {
  const ScratchFolder scratch;
  ASSERT_EQ(simulate(scratch / "old", {"--positions", "1", "--points", "5"}).status, 0);
  const std::string earlier = read_file(scratch / "old/position_001.s2p");
  for (const char* name : {"old", "new"}) {
    const Outcome outcome =
        Process({"sh", "-c", R"(ulimit -f 16; exec "$0" simulate "$1" --tau 1us)", program_path(), scratch / name})
            .wait();
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("cannot write a run to"));
  }
  EXPECT_THAT(names_in(scratch.path()), ElementsAre("old"));
  EXPECT_THAT(names_in(scratch / "old"), ElementsAre("position_001.s2p"));
  EXPECT_EQ(read_file(scratch / "old/position_001.s2p"), earlier);
}

TEST(SimulateCommand, TheStatusSaysWhenDecayCouldNotRecoverTheRun) {
  const ScratchFolder scratch;
  const auto status = [&](const char* frequency, const char* volume) {
    return simulate(scratch / "run", {"--positions", "1", "--frequency", frequency, "--volume", volume})
        .texts("status");
  };
  EXPECT_THAT(status("1GHz:1.01GHz:100kHz", "80"), ElementsAre("ok"));
  EXPECT_THAT(status("1GHz:1.1GHz:1MHz", "80"), ElementsAre("coarse_step"));
  EXPECT_THAT(status("1GHz:1.001GHz:10kHz", "80"), ElementsAre("narrow_band"));
  EXPECT_THAT(status("1GHz:1.01GHz:100kHz", "1"), ElementsAre("not_passive"));
}

TEST(SimulateCommand, WrongUsageNamesTheFlagAndWritesNothing) {
  const ScratchFolder scratch;
  for (const std::vector<std::string>& flags : {std::vector<std::string>{"--frequency", "2GHz:1GHz:1MHz"},
                                                {"--frequency", "1GHz:100GHz:1Hz"},
                                                {"--acs", "5m2"},
                                                {"--efficiency", "0.5,0.5,0.5"},
                                                {"--k-factor", "2", "--ports", "1"},
                                                {"--loss-channels", "4"},
                                                {"--loss-channels", "4", "--volume", "1e7"},
                                                {"--positions", "1000001", "--points", "2"},
                                                {"--points", "10000001", "--positions", "1"},
                                                {"--positions", "0"}}) {
    const Outcome outcome = simulate(scratch / "run", flags);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(flags.front()));
  }
  EXPECT_TRUE(fs::is_empty(scratch.path()));
}

}  // namespace
}  // namespace cavistat::test::simulate_test
