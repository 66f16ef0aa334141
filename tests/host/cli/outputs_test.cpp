// No output is an input or another output, and a job that is stopped leaves nothing behind.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>

#include "cavistat/core/atomic_file.hpp"
#include "tests/support/jobs.hpp"
#include "tests/support/lab_readings.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::jobs::outputs_test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

class Outputs : public testing::Test {
 protected:
  void SetUp() override {
    succeeds("simulate run --tau 100ns --positions 4 --frequency 1GHz:1.1GHz:500kHz");
    succeeds("convert run -o run.h5");
  }

  void succeeds(const std::string& line) {
    const Outcome outcome = run_in(folder, line);
    EXPECT_EQ(outcome.status, 0) << line << '\n' << outcome.err;
  }

  void refused(const std::string& line, const std::string& cause = "would replace the input") {
    const auto before = contents_of(folder.path());
    const Outcome outcome = run_in(folder, line);
    EXPECT_EQ(outcome.status, 2) << line;
    EXPECT_THAT(outcome.err, HasSubstr(cause)) << line;
    EXPECT_TRUE(contents_of(folder.path()) == before) << line;
  }

  void link(const std::string& name, const std::string& target) { fs::create_symlink(target, folder / name); }

  /// Each position as a table of its own.
  void make_csv_run() {
    fs::create_directory(folder / "tables");
    for (const std::string position : {"1", "2", "3", "4"})
      succeeds(replaced("convert run/position_00#.s2p -o tables/p#.csv", "#", position));
  }

  ScratchFolder folder;
};

TEST_F(Outputs, AStoreIsNotReplacedUnderAnyOfItsNames) {
  link("soft.h5", "run.h5");
  link("here", ".");
  link("page.html", "soft.h5");
  fs::create_hard_link(folder / "run.h5", folder / "hard.h5");
  refused("decay run.h5 -o run.h5", "--output run.h5 would replace the input run.h5");
  for (const std::string name : {"./run/../run.h5", "soft.h5", "hard.h5", "here/run.h5"}) {
    refused("decay run.h5 -o " + name);
    refused("decay " + name + " --profiles run.h5");
  }
  refused("decay run.h5 --report page.html");
  refused("convert run.h5 -o run.h5");
  refused("acs --unloaded run --loaded run.h5 --volume 1 -o run.h5");
  refused("leakage --volume 1 --aperture 10x10cm --closed run --open run.h5 --checkpoint run.h5");
}

TEST_F(Outputs, NoMeasurementInARunsFolderIsReplaced) {
  make_csv_run();
  link("sweep.csv", "run/position_002.s2p");
  fs::create_directory(folder / "linked");
  link("linked/p1.csv", "../tables/p1.csv");
  fs::copy(folder / "run.h5", folder / "run/all.h5");
  refused("decay tables -o tables/p2.csv");
  refused("decay tables --include p[123].csv -o tables/p4.csv");
  refused("decay tables/p1.csv tables/p2.csv -o tables/p2.csv");
  refused("convert linked -o tables/p1.csv");
  refused("decay run -o sweep.csv");
  fs::copy(folder / "tables/p1.csv", folder / "run/position_001.csv");  // an instrument's second copy of a sweep
  refused("decay run -o run/position_001.csv");
  refused("decay run -o run/all.h5");
  refused("simulate run --tau 1us -o sweep.csv");
  refused("batch . -o out --profiles tables/p3.csv");
  fs::create_directory(folder / "out");
  link("out/results.csv", "../run.h5");
  refused("batch . -o out");
  fs::rename(folder / "tables/p4.csv", folder / "tables/runs.csv");
  refused("batch . -o tables");
}

TEST_F(Outputs, AResultAmongTheSweepsCanBeMadeAgain) {
  make_csv_run();
  for (int time = 0; time < 2; ++time) {
    succeeds("decay run -o run/decay.csv --profiles run/profiles.h5 --report run/decay.html");
    succeeds("convert run -o run/all.h5");
    succeeds("chamber tables/p1.csv tables/p2.csv tables/p3.csv --volume 1 -o tables/chamber.csv");
  }
}

TEST_F(Outputs, ArchivesResultsScenesAndConfigurationsAreInputsToo) {
  write_archive(folder / "runs.zip", {{"a/1.s2p", read_file(folder / "run/position_001.s2p")}});
  link("zip.csv", "runs.zip");
  refused("convert runs.zip/a -o zip.csv");

  succeeds("decay run -o tau.csv");
  refused("chamber run --volume 1 --tau tau.csv -o tau.csv");
  refused("field --volume 1 --tau 1us --acs tau.csv -o tau.csv");

  folder.write("flags.json", "bandwidth = \"50MHz\"\n");
  refused("decay run --config flags.json -o flags.json");
  folder.write("flags.toml", "output = \"run.h5\"\n");
  refused("decay run.h5 --config flags.toml");

  folder.write("scene.toml", "[[cavity]]\nname = \"box\"\ndimensions = \"1x1x1m\"\ntau_file = \"tau.csv\"\n");
  link("scene.csv", "scene.toml");
  refused("balance scene.toml --frequency 1.05GHz -o scene.csv");
  refused("balance scene.toml --frequency 1.05GHz --losses losses.csv -o tau.csv");
}

TEST_F(Outputs, ALabsReadingsLimitsAndValidationAreInputsToo) {
  const std::string readings = test::readings_csv(oracle::probe_readings({.frequencies = 1, .locations = 3}));
  std::string emitted = "frequency_hz,tuner_deg,p_received_w\n";
  for (int tuner = 1; tuner <= 12; ++tuner) emitted += fmt::format("1e9,{0},{0}e-9\n", tuner);
  folder.write("empty.csv", readings);
  folder.write("loaded.csv", readings);
  folder.write("on.csv", emitted);
  folder.write("limit.csv", "frequency_hz,limit_db\n1e8,4\n2e10,3\n");
  succeeds("uniformity empty.csv --loaded loaded.csv -o validation.csv");
  refused("uniformity empty.csv -o empty.csv");
  refused("uniformity empty.csv --loaded loaded.csv --locations loaded.csv");
  refused("uniformity empty.csv --limit limit.csv -o limit.csv");
  refused("emission on.csv --validation validation.csv --efficiency 0.9 -o on.csv");
  refused("emission on.csv --validation validation.csv --efficiency 0.9 -o validation.csv");
}

TEST_F(Outputs, NoTwoAreOneFile) {
  const std::string same = "names the same file";
  link("later.csv", "a.csv");
  link("later.html", "a.csv");
  link("here", ".");
  link("unfinished.csv", "q.npy.partial");
  refused("decay run -o a.csv --profiles ./a.csv", same);
  refused("decay run -o here/a.csv --profiles later.csv", same);
  refused("decay run -o a.csv --report later.html", same);
  refused("modes run --summary a.csv --positions a.csv", same);
  refused("goe --samples-out a.csv --histogram later.csv", same);
  refused("goe --samples-out q.npy --checkpoint q.npy.partial", same);
  refused("goe --samples-out q.npy --checkpoint state -o unfinished.csv", same);
  refused("batch run -o out --profiles out/results.csv", same);
  refused("simulate new.csv --tau 1us -o new.csv", same);
}

TEST_F(Outputs, AReplacedFileKeepsItsModeAndALinkStaysALink) {
  const auto mode = static_cast<fs::perms>(0640);
  const Words files = {"a.csv", "a.h5", "a.html", "run.h5", "q.npy", "z.csv", "state", "run/position_001.s2p"};
  for (const std::string& name : files) {
    if (!fs::exists(folder / name)) folder.write(name, "");
    fs::permissions(folder / name, mode);
  }
  link("link.csv", "a.csv");
  link("ahead.json", "new.json");
  succeeds("decay run -o link.csv --profiles a.h5 --report a.html");
  succeeds("convert run -o run.h5");
  succeeds("goe --size 16 --samples 10 --samples-out q.npy --checkpoint state -o ahead.json");
  succeeds("goe --size 16 --samples 10 --samples-out z.csv");
  succeeds("simulate run --tau 100ns --positions 2");
  for (const std::string& name : files) {
    EXPECT_EQ(fs::status(folder / name).permissions(), mode) << name;
    EXPECT_FALSE(fs::is_empty(folder / name)) << name;
  }
  EXPECT_TRUE(fs::is_symlink(folder / "link.csv") && fs::is_symlink(folder / "ahead.json"));
  EXPECT_TRUE(fs::exists(folder / "new.json"));
}

bool holds_scratch(const ScratchFolder& folder) {
  return std::ranges::any_of(fs::directory_iterator(folder.path()),
                             [](const auto& entry) { return entry.path().extension() == ".partial"; });
}

TEST_F(Outputs, ABatchLeavesTheScratchFilesOfOtherJobs) {
  fs::create_directory(folder / "out");
  AtomicFile other(folder / "out/other.csv");
  other.write("mine");
  succeeds("batch run -o out");
  other.commit();
  EXPECT_EQ(read_file(folder / "out/other.csv"), "mine");
}

TEST(Signals, EndAJobWithNoScratchFileLeft) {
  const ScratchFolder folder;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    LiveJob job(folder, "goe --size 200 --samples 1e9 --threads 1 --samples-out a.npy");
    wait_until([&] { return holds_scratch(folder); });
    job.send(signal);
    EXPECT_EQ(job.wait().status, 128 + signal);
    EXPECT_TRUE(fs::is_empty(folder.path()));
  }
}

TEST(Signals, EndASimulationWithNoPartOfItsRunLeft) {
  const ScratchFolder folder;
  LiveJob job(folder, "simulate run --tau 100ns --positions 5000 --ports 1 --frequency 1GHz:1.1GHz:1MHz");
  wait_until([&] { return !fs::is_empty(folder.path()); });
  job.send(SIGINT);
  EXPECT_EQ(job.wait().status, 128 + SIGINT);
  EXPECT_TRUE(fs::is_empty(folder.path()));
}

TEST(Signals, StayIgnoredUnderNohup) {
  const ScratchFolder folder;
  LiveJob job(folder, "goe --size 200 --samples 1e9 --threads 1 --samples-out a.npy", {"nohup"});
  wait_until([&] { return holds_scratch(folder); });
  job.send(SIGHUP);
  const auto written = [&] { return fs::directory_iterator(folder.path())->file_size(); };
  const std::uintmax_t before = written();
  wait_until([&] { return written() > before; });
  job.send(SIGTERM);
  EXPECT_EQ(job.wait().status, 128 + SIGTERM);
}

}  // namespace
}  // namespace cavistat::test::jobs::outputs_test
