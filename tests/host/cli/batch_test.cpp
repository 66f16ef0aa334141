// `batch`, `convert` and `info` as a user runs them, with kills, full disks and MPI.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <chrono>
#include <map>
#include <thread>

#include "cavistat/io/read_result.hpp"
#include "tests/support/jobs.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::jobs::batch_test {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

class Batch : public testing::Test {
 protected:
  void simulate(const std::string& name, int tau_ns) {
    ASSERT_EQ(run_program({"simulate", folder / ("root/" + name), "--tau", fmt::format("{}ns", tau_ns), "--positions",
                           "4", "--ports", "1", "--frequency", "1GHz:1.2GHz:250kHz", "--seed", std::to_string(tau_ns)})
                  .status,
              0);
  }

  /// Puts copies of runs into an archive.
  void pack(const std::string& name, const Words& runs) {
    std::vector<std::pair<std::string, std::string>> members;
    for (const std::string& run : runs) {
      for (const auto& [file, bytes] : contents_of(folder / ("root/" + run)))
        members.emplace_back(fs::path(run) / file, bytes);
    }
    write_archive(folder / name, members);
  }

  /// Folders, an archive and a bad run.
  void make_archive() {
    simulate("run1", 100);
    simulate("run2", 200);
    for (int copy = 3; copy <= 12; ++copy)
      fs::copy(folder / fmt::format("root/run{}", 1 + copy % 2), folder / fmt::format("root/run{}", copy));
    pack("root/old.tar.gz", {"run2", "run1"});
    folder.write("root/run7/position_002.s1p", "# RI\n1 2");
  }

  Words batch(const std::string& output, const std::string& root = "root") {
    return {program_path(), "batch",           folder / root, "-o",    folder / output,
            "--center",     "1.05GHz,1.15GHz", "--bandwidth", "100MHz"};
  }

  ScratchFolder folder;
};

TEST_F(Batch, GivesTheRowsOfDecayInNaturalOrderAndNamesBadRuns) {
  simulate("b/run10", 100);
  simulate("b/run2", 200);
  simulate("2024-05-01", 150);
  pack("root/a.zip", {"b/run10", "b/run2"});
  ASSERT_EQ(run_program({"convert", folder / "root/b/run2", "-o", folder / "root/store.h5"}).status, 0);
  folder.write("root/=cmd/1.s2p", "# RI\n1 2");
  folder.write("root/cut.tar.gz", "\x1F\x8B");
  folder.write("root/docs/notes.txt", "nothing here\n");
  fs::create_directory_symlink(folder / "root", folder / "root/b/loop");

  const Outcome outcome = Process(batch("root/out")).wait();
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("=cmd/1.s2p:2: "), HasSubstr("cut.tar.gz failed")));
  const Table runs = read_result(folder / "root/out/runs.csv");
  EXPECT_THAT(runs.texts("run"), ElementsAre("./2024-05-01", "=cmd", "a.zip/b/run2", "a.zip/b/run10", "b/loop",
                                             "b/run2", "b/run10", "cut.tar.gz", "docs", "store.h5"));
  EXPECT_THAT(runs.texts("status"),
              ElementsAre("ok", "failed", "ok", "ok", "passed_over", "ok", "ok", "failed", "not_a_run", "ok"));
  EXPECT_THAT(read_file(folder / "root/out/runs.csv"), HasSubstr("\n'=cmd,"));

  const std::string alone = run_program({"decay", folder / "root/b/run2", "--center", "1.05GHz,1.15GHz", "--bandwidth",
                                         "100MHz", "--format", "csv"})
                                .out;
  const std::string results = read_file(folder / "root/out/results.csv");
  EXPECT_THAT(results, testing::StartsWith("run," + alone.substr(0, alone.find('\n'))));
  const std::string rows = alone.substr(alone.find('\n'), alone.size() - alone.find('\n') - 1);
  for (const std::string name : {"b/run2", "a.zip/b/run2", "store.h5"})
    EXPECT_THAT(results, HasSubstr(replaced(rows, "\n", "\n" + name + ",")));
  EXPECT_EQ(Process(batch("root/out") + Words{"--format", "csv"}).wait().out, results);
}

TEST_F(Batch, ARerunDoesOnlyWhatChanged) {
  make_archive();
  EXPECT_THAT(Process(batch("out")).wait().err, HasSubstr("13 analysed, 0 unchanged and skipped, 1 failed"));
  EXPECT_THAT(Process(batch("out")).wait().err, HasSubstr("0 analysed, 13 unchanged and skipped, 1 failed"));

  fs::remove_all(folder / "root/run7");
  const std::string changed = folder / "root/run3/position_001.s1p";
  const auto written = fs::last_write_time(changed);
  folder.write("root/run3/position_001.s1p", replaced(read_file(changed), " 0.01", " 0.02"));
  fs::last_write_time(changed, written);  // as `cp -p` of a file of the same size would
  const Outcome rerun = Process(batch("out")).wait();
  EXPECT_EQ(rerun.status, 0);
  EXPECT_THAT(rerun.err, HasSubstr("1 analysed, 12 unchanged"));
  Process(batch("fresh")).wait();
  EXPECT_EQ(read_file(folder / "out/results.csv"), read_file(folder / "fresh/results.csv"));
  EXPECT_THAT(Process(batch("out") + Words{"--fit", "line"}).wait().err, HasSubstr("13 analysed, 0 unchanged"));
}

TEST_F(Batch, KilledAtRandomMomentsItEndsWithTheSameBytes) {
  make_archive();
  const auto start = std::chrono::steady_clock::now();
  ASSERT_EQ(Process(batch("calm")).wait().status, 3);
  const auto duration = std::chrono::steady_clock::now() - start;
  const auto expected = contents_of(folder / "calm");
  Dice dice(1);
  int killed = 0;
  for (int trial = 0; trial < 6; ++trial) {
    fs::remove_all(folder / "out");
    for (int attempt = 0; attempt < 2; ++attempt) {
      Process process(batch("out"));
      std::this_thread::sleep_for(duration * dice.between(0, 1) * (attempt == 0 ? 1 : 0.5));
      process.kill();
      killed += process.wait().status > 128 ? 1 : 0;
      if (fs::exists(folder / "out/results.csv")) {
        EXPECT_EQ(read_file(folder / "out/results.csv"), expected.at("results.csv"));
      }
    }
    ASSERT_EQ(Process(batch("out")).wait().status, 3);
    EXPECT_EQ(contents_of(folder / "out"), expected);
  }
  EXPECT_GT(killed, 0);
}

TEST_F(Batch, AfterAFullDiskItEndsWithTheSameBytes) {
  make_archive();
  ASSERT_EQ(Process(batch("calm")).wait().status, 3);
  const auto expected = contents_of(folder / "calm");
  // Full at the first record, and in the middle and at the last byte of the results.
  for (const std::size_t room : {std::size_t{300}, std::size_t{2000}, expected.at("results.csv").size() - 1}) {
    fs::remove_all(folder / "out");
    const Outcome full = Process(with_room_for(room) + batch("out")).wait();
    EXPECT_EQ(full.status, 1);
    EXPECT_THAT(full.err, HasSubstr("cannot write"));
    EXPECT_FALSE(fs::exists(folder / "out/results.csv"));
    ASSERT_EQ(Process(batch("out")).wait().status, 3);
    EXPECT_EQ(contents_of(folder / "out"), expected);
  }
}

TEST_F(Batch, ADamagedRecordIsMadeAgain) {
  simulate("run", 100);
  ASSERT_EQ(Process(batch("out")).wait().status, 0);
  const auto expected = contents_of(folder / "out");
  for (const auto& [name, bytes] : expected) folder.write("out/" + name, replaced(bytes, "1050", "1060"));
  ASSERT_EQ(Process(batch("out")).wait().status, 0);
  EXPECT_EQ(contents_of(folder / "out"), expected);
}

TEST_F(Batch, TwoRanksGiveTheBytesOfOne) {
  if (!has_mpi()) GTEST_SKIP() << "this build has no MPI";
  make_archive();
  const Words two_ranks = launcher() + Words{"-n", "2"};
  for (const char* root : {"root", "root/old.tar.gz"}) {
    fs::remove_all(folder / "one");
    fs::remove_all(folder / "two");
    const Outcome one = Process(batch("one", root)).wait();
    const Outcome two = Process(two_ranks + batch("two", root)).wait();
    EXPECT_EQ(two.status, one.status) << two.err;
    EXPECT_EQ(contents_of(folder / "two"), contents_of(folder / "one"));
  }
}

TEST_F(Batch, RefusesToRunAsCopiesThatCannotReachEachOther) {
  simulate("run", 100);
  const Words launched{"env", "ASAN_OPTIONS=detect_leaks=0", "PMI_SIZE=2"};
  const Outcome outcome = Process(launched + batch("out")).wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("launcher started"));
  EXPECT_EQ(Process(launched + Words{"CAVISTAT_MPI=0"} + batch("out")).wait().status, 0);
}

TEST_F(Batch, NeedsRunsAndAnOutputFolder) {
  folder.write("root/notes.txt", "nothing here\n");
  EXPECT_THAT(Process(batch("out")).wait().err, HasSubstr("no runs were found"));
  EXPECT_FALSE(fs::exists(folder / "out/results.csv"));
  EXPECT_EQ(run_program({"batch", folder / "root"}).status, 2);
}

using Convert = Batch;

TEST_F(Convert, AFullDiskKeepsTheOldFile) {
  simulate("run", 100);
  for (const std::string command : {"convert", "decay"}) {
    const Words words{program_path(), command, folder / "root/run", "-o", folder / "kept/a.h5"};
    fs::create_directory(folder / "kept");
    ASSERT_EQ(Process(words).wait().status, 0);
    const auto expected = contents_of(folder / "kept");
    const std::size_t size = expected.at("a.h5").size();
    for (const std::size_t room : {std::size_t{1000}, size / 2, size - 1}) {
      // HDF5 keeps the memory of a file that it could not close.
      const Outcome full = Process(Words{"env", "ASAN_OPTIONS=detect_leaks=0"} + with_room_for(room) + words).wait();
      EXPECT_EQ(full.status, 1) << command << " " << room;
      EXPECT_THAT(full.err, HasSubstr("a.h5: File too large"));
      EXPECT_EQ(contents_of(folder / "kept"), expected);
    }
    ASSERT_EQ(Process(words).wait().status, 0);
    EXPECT_EQ(contents_of(folder / "kept"), expected);
  }
}

TEST_F(Convert, ReaderFlagsReachTheReader) {
  const std::string file = folder.write("a.dat", "1.5 -20 90\n");
  const Outcome outcome =
      run_program({"convert", file, "--columns", "f,magnitude,phase", "--axis-unit", "GHz", "--magnitude-unit", "db",
                   "--phase-unit", "deg", "--param", "S11", "--format", "csv"});
  EXPECT_THAT(outcome.out, testing::StartsWith("position,frequency_hz,s11_re,s11_im\n1,1500000000,0,"));
  EXPECT_THAT(outcome.numbers("s11_im"), ElementsAre(testing::DoubleNear(0.1, 1e-15)));
  EXPECT_EQ(run_program({"convert", file, "--columns", "f,s21_dbb,s21_deg"}).status, 2);
}

TEST(Info, GivesARowForEachSegment) {
  const ScratchFolder folder;
  std::string text = "# MHz RI\n";
  for (const int megahertz : {100, 101, 102, 103, 103, 113, 123, 133, 143})
    text += fmt::format("{} 0.5 0.25\n", megahertz);
  const Outcome outcome = run_program({"info", folder.write("a.s1p", text), "--format", "csv"});
  EXPECT_THAT(outcome.texts("parameters"), ElementsAre("S11", "S11"));
  EXPECT_THAT(outcome.numbers("points"), ElementsAre(4, 5));
  EXPECT_THAT(outcome.numbers("span_hz"), ElementsAre(3e6, 4e7));
  EXPECT_THAT(outcome.numbers("longest_delay_s"), ElementsAre(1e-6, 1e-7));
}

}  // namespace
}  // namespace cavistat::test::jobs::batch_test
