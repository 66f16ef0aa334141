// An ensemble ends in the same bytes whatever its threads and ranks, and however often it is stopped.
#include <gmock/gmock.h>

#include <chrono>
#include <csignal>
#include <random>
#include <thread>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/io/ensemble/checkpoint.hpp"
#include "tests/support/jobs.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::jobs::ensemble_resume_test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

Words on_two_ranks() { return launcher() + Words{"-n", "2"}; }

/// One study, with its files in a folder of its own.
class Study {
 public:
  explicit Study(std::string line) : line_(std::move(line)) {}

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ / name; }

  /// `prefix` starts the program, and `more` follows its flags.
  [[nodiscard]] Words words(Words prefix, const Words& more) const {
    prefix.push_back(program_path());
    for (const std::string_view word : split(line_, ' ')) prefix.emplace_back(word);
    prefix.insert(prefix.end(), {"--backend", "cpu", "-o", path("result.json"), "--samples-out", path("samples.csv")});
    prefix.insert(prefix.end(), more.begin(), more.end());
    return prefix;
  }

  [[nodiscard]] Words resumable(const Words& prefix = {}, const std::string& seed = "1") const {
    return words(prefix,
                 {"--threads", "1", "--seed", seed, "--checkpoint", path("checkpoint"), "--checkpoint-interval", "0"});
  }

  /// The result, which it then removes, and the samples of a run to the end.
  [[nodiscard]] std::string bytes_after(const Words& command) const {
    const Outcome outcome = Process(command).wait();
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    std::string bytes = read_file(path("result.json")) + read_file(path("samples.csv"));
    fs::remove(path("result.json"));
    return bytes;
  }

  [[nodiscard]] std::string undisturbed_bytes() const {
    std::string bytes = bytes_after(words({}, {"--threads", "1"}));
    fs::remove(path("samples.csv"));
    return bytes;
  }

 private:
  std::string line_;
  ScratchFolder folder_;
};

/// The sample counts leave the last block short.
const std::string leakage =
    "leakage --volume 2m3 --aperture 15x4cm --absorber 0.01m2 --mesh 4 --modes 32 --probes 2 --frequency 1GHz,1.2GHz";

class EveryEnsemble : public testing::TestWithParam<std::string> {};

TEST_P(EveryEnsemble, IsTheSameOnAnyThreads) {
  const Study study(GetParam());
  const std::string expected = study.undisturbed_bytes();
  for (const char* threads : {"2", "5"})
    EXPECT_TRUE(study.bytes_after(study.words({}, {"--threads", threads})) == expected) << threads;
  EXPECT_FALSE(study.bytes_after(study.words({}, {"--seed", "2"})).ends_with(expected.substr(expected.size() - 100)));
}

TEST_P(EveryEnsemble, IsTheSameOnTwoRanks) {
  if (!has_mpi()) GTEST_SKIP() << "built without MPI";
  const Study study(GetParam());
  const std::string expected = study.undisturbed_bytes();
  EXPECT_TRUE(study.bytes_after(study.words(on_two_ranks(), {"--threads", "1"})) == expected);
}

INSTANTIATE_TEST_SUITE_P(Commands, EveryEnsemble,
                         testing::Values("goe --size 20 --samples 1001",
                                         "impedance --alpha 1 --ports 2 --modes 20 --samples 1001",
                                         leakage + " --samples 1001"),
                         [](const auto& each) { return each.param.substr(0, each.param.find(' ')); });

/// Waits for a run to add samples, then up to a few milliseconds more, so the test keeps pace with any machine.
TEST(Checkpoint, KillsAtRandomMomentsChangeNoByte) {
  const Study study(leakage + " --samples 30001");
  const std::string expected = study.undisturbed_bytes();
  const auto written = [&] {
    std::error_code missing;
    const std::uintmax_t size = fs::file_size(study.path("samples.csv.partial"), missing);
    return missing ? 0 : size;
  };

  std::mt19937 generator(1);
  int interruptions = 0;
  for (int kill = 0; kill < 12 && !fs::exists(study.path("samples.csv")); ++kill) {
    const std::uintmax_t goal = written() + generator() % 100'000;
    const auto give_up = std::chrono::steady_clock::now() + std::chrono::minutes(1);
    Process process(study.resumable());
    while (written() <= goal && !fs::exists(study.path("samples.csv"))) {
      ASSERT_LT(std::chrono::steady_clock::now(), give_up);
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    std::this_thread::sleep_for(std::chrono::microseconds(generator() % 4000));
    process.kill();
    if (process.wait().status != 0) ++interruptions;
  }
  EXPECT_GE(interruptions, 2);
  EXPECT_TRUE(study.bytes_after(study.resumable()) == expected);
  EXPECT_FALSE(fs::exists(study.path("samples.csv.partial")));
  EXPECT_TRUE(study.bytes_after(study.resumable()) == expected) << "a finished study gives its result again";
}

TEST(Checkpoint, AFullDiskIsAnErrorAndLosesNothing) {
  const Study study(leakage + " --samples 4001");
  const std::string expected = study.undisturbed_bytes();
  for (const std::size_t room : {512, 1536, 20480, 153600}) {
    const Outcome outcome = Process(study.resumable(with_room_for(room))).wait();
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("cannot write"));
    EXPECT_FALSE(fs::exists(study.path("samples.csv")) || fs::exists(study.path("result.json")));
  }
  EXPECT_TRUE(study.bytes_after(study.resumable(has_mpi() ? on_two_ranks() : Words{})) == expected);
}

TEST(Checkpoint, WithoutOneAFullDiskLeavesNoFile) {
  const Study study("goe --size 20 --samples 1001");
  EXPECT_EQ(Process(study.words(with_room_for(20480), {})).wait().status, 1);
  EXPECT_TRUE(fs::is_empty(study.path("")));
}

TEST(Checkpoint, IsRefusedAndKeptIfItDoesNotFit) {
  const Study study("goe --size 20 --samples 1001");
  ASSERT_EQ(Process(study.resumable(with_room_for(204800))).wait().status, 1);
  const std::string checkpoint = read_file(study.path("checkpoint"));
  const auto refusal = [&](const std::string& seed = "1") {
    const std::string before = read_file(study.path("checkpoint"));
    const Outcome outcome = Process(study.resumable({}, seed)).wait();
    EXPECT_EQ(outcome.status, 1);
    EXPECT_TRUE(read_file(study.path("checkpoint")) == before);
    return outcome.err;
  };
  const auto overwrite = [&](const std::string& name, const std::string& bytes) {
    write_file_atomically(study.path(name), bytes);
  };

  EXPECT_THAT(refusal("2"), HasSubstr("it has 'seed = 1' where this one has 'seed = 2'"));
  std::string samples = read_file(study.path("samples.csv.partial"));
  samples[500] ^= 1;
  overwrite("samples.csv.partial", samples);
  EXPECT_THAT(refusal(),
              HasSubstr("samples.csv.partial: the samples that the checkpoint counts on are missing or changed"));
  ensemble_io::Checkpoint later =
      ensemble_io::read_checkpoint(study.path("checkpoint")).value_or(ensemble_io::Checkpoint());
  later.identity = replaced(later.identity, "sampler = spectrum 1", "sampler = spectrum 2");
  ensemble_io::write_checkpoint(study.path("checkpoint"), later);
  EXPECT_THAT(refusal(), HasSubstr("'sampler = spectrum 1'. Go on with the release that wrote it"));
  overwrite("checkpoint", replaced(checkpoint, "checkpoint 2", "checkpoint 3"));
  EXPECT_THAT(refusal(), HasSubstr("this checkpoint has format 3"));
  overwrite("checkpoint", checkpoint.substr(0, checkpoint.size() - 1));
  EXPECT_THAT(refusal(), HasSubstr("checkpoint: this checkpoint is damaged"));
  overwrite("checkpoint", "my notes\n");
  EXPECT_THAT(refusal(), HasSubstr("not a cavistat checkpoint"));
}

TEST(Checkpoint, ServesOneJobAtATimeAndOutlivesItsLock) {
  const ScratchFolder folder;
  const std::string study = "goe --size 200 --samples 1e9 --threads 1 --samples-out a.npy --checkpoint ";
  fs::create_symlink("state", folder / "link");
  for (const int signal : {SIGKILL, SIGINT}) {
    const std::uintmax_t header_bytes = 1000;
    if (fs::exists(folder / "a.npy.partial")) fs::resize_file(folder / "a.npy.partial", header_bytes);
    LiveJob first(folder, study + "state");
    wait_until([&] { return fs::exists(folder / "state") && fs::file_size(folder / "a.npy.partial") > header_bytes; });
    first.send(SIGSTOP);
    for (const std::string name : {"state", "link", "other"}) {
      const Outcome second = run_in(folder, study + name, {"timeout", "20"});
      EXPECT_EQ(second.status, 1);
      EXPECT_THAT(second.err, HasSubstr((name == "other" ? "a.npy" : name) + " is in use"));
    }
    first.send(SIGCONT);
    first.send(signal);
    EXPECT_EQ(first.wait().status, 128 + signal);
  }
  EXPECT_THAT(contents_of(folder.path()),
              testing::ElementsAre(testing::Key("a.npy.partial"), testing::Key("link"), testing::Key("state")));
}

}  // namespace
}  // namespace cavistat::test::jobs::ensemble_resume_test
