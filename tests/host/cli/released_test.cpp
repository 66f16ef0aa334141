// What a released program wrote opens, whole, and its flags are accepted. tests/released/make.sh makes such files.
#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <cmath>

#include "cavistat/commands/command.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/io/read_result.hpp"
#include "tests/support/jobs.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::jobs::released_test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

struct Release {
  std::string name;
  fs::path folder;
  std::string studies;  ///< a command a line, if the folder has no studies.txt
};

std::vector<Release> releases() {
  std::vector<Release> all;
  for (const fs::directory_entry& entry : fs::directory_iterator(source_folder() / "tests/released")) {
    if (entry.is_directory()) all.push_back({entry.path().filename(), entry.path(), ""});
  }
  all.push_back({"17ee071_full_size", measured_data().parent_path() / "released/17ee071",
                 "goe --size 64 --samples 300k\n"
                 "impedance --alpha 2 --ports 2 --samples 20k\n"
                 "leakage --volume 1.17m3 --aperture 200x200mm --frequency 1GHz --samples 20k --samples-out q.npy"});
  return all;
}

/// Rounding may move a sample into the next bin, and so a quantile a little. Other samples would move most figures by
/// their standard error, which is far more.
void expect_same_statistics(const Table& now, const Table& then) {
  ASSERT_EQ(now.rows(), then.rows());
  for (const Column& column : then.columns) {
    ASSERT_NE(now.find(column.name), nullptr) << column.name;
    const auto* const numbers = std::get_if<std::vector<double>>(&column.values);
    if (numbers == nullptr && column.name != "status") {
      EXPECT_EQ(now.find(column.name)->values, column.values) << column.name;
    }
    for (std::size_t row = 0; numbers != nullptr && row < numbers->size(); ++row) {
      const double expected = (*numbers)[row];
      EXPECT_THAT(now.numbers(column.name)[row],
                  testing::NanSensitiveDoubleNear(expected, 1e-5 + 1e-4 * std::fmax(std::abs(expected), 0)))
          << column.name << " in row " << row;
    }
  }
}

class Released : public testing::TestWithParam<Release> {
 protected:
  void SetUp() override {
    if (!fs::exists(GetParam().folder)) GTEST_SKIP() << "nothing is at " << GetParam().folder;
    for (const auto& [name, bytes] : contents_of(GetParam().folder)) folder.write(name, bytes);
  }

  /// The study's command, with its checkpoint.
  [[nodiscard]] std::string study(const std::string& command) const {
    const std::string lines = GetParam().studies.empty() ? read_file(folder / "studies.txt") : GetParam().studies;
    const std::string rest = lines.substr(lines.find(command + " "));
    return rest.substr(0, rest.find('\n')) + " --checkpoint " + command + ".state";
  }

  void expect_finishes_alike(const std::string& command) {
    const Outcome outcome = run_in(folder, study(command) + " -o now.csv");
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    expect_same_statistics(read_result(folder / "now.csv"), read_result(folder / (command + "-finished.csv")));
  }

  ScratchFolder folder;
};

TEST_P(Released, FlagsAreAccepted) {
  const std::vector<commands::Command> known = commands::all_commands();
  const std::string lines = read_file(folder / "flags.txt");
  ASSERT_GE(split(trimmed(lines), '\n').size(), 16);
  for (const std::string_view line : split(trimmed(lines), '\n')) {
    const std::vector<std::string_view> words = split(line, ' ');
    const auto command = std::ranges::find(known, words.front(), &commands::Command::name);
    ASSERT_NE(command, known.end()) << words.front();
    const std::vector<commands::Flag> flags = command->flags + commands::common_flags();
    std::string typed = command->name;
    for (const std::string_view word : std::span(words).subspan(1)) {
      if (word == "--help") continue;
      const auto flag = std::ranges::find(flags, word, &commands::Flag::name);
      ASSERT_NE(flag, flags.end()) << command->name << ' ' << word;
      typed += " " + flag->name + (flag->kind == commands::Flag::Kind::toggle ? "" : " absent");
    }
    // The first thing to be done with a whole command line is to open its --config.
    EXPECT_THAT(run_in(folder, typed).err, HasSubstr("error: absent: ")) << typed;
    EXPECT_EQ(run_in(folder, command->name + " --help").status, 0);
  }
}

TEST_P(Released, TheStoreHasEveryDigitOfItsSweeps) {
  const Outcome stored = run_in(folder, "convert run.h5 --format csv");
  EXPECT_GT(stored.numbers("s11_re").size(), 600);
  EXPECT_TRUE(stored.out == run_in(folder, "convert archive/a --format csv").out);
  EXPECT_EQ(run_in(folder, "decay run.h5 --format csv").out, run_in(folder, "decay archive/a --format csv").out);
}

TEST_P(Released, ResultsReadAlikeInEachFormat) {
  const Outcome text{0, read_file(folder / "decay.csv"), ""};
  const std::string header = text.out.substr(0, text.out.find('\n'));
  for (const std::string name : {"decay.csv", "decay.json", "decay.h5"}) {
    const Table table = read_result(folder / name);
    EXPECT_EQ(table.columns.size(), split(header, ',').size()) << name;
    for (const char* column : {"frequency_hz", "tau_s", "tau_u_s", "q", "dynamic_range_db"})
      EXPECT_EQ(table.numbers(column), text.numbers(column)) << name;
    EXPECT_EQ(table.texts("status"), text.texts("status"));
    if (name != "decay.csv") {
      EXPECT_THAT(table.inputs, testing::ElementsAre("run.h5"));
      EXPECT_FALSE(table.settings.empty());
    }
    EXPECT_EQ(run_in(folder, "field --volume 1 --format csv --tau " + name).numbers("frequency_hz"),
              text.numbers("frequency_hz"));
  }
}

TEST_P(Released, ABatchGoesOnButKeepsNoResultOfTheOldAnalysis) {
  EXPECT_THAT(read_result(folder / "batch/runs.csv").texts("status"), testing::ElementsAre("ok"));
  EXPECT_THAT(read_result(folder / "batch/results.csv").texts("run"), testing::Each("a"));
  const Outcome outcome = run_in(folder, "batch archive -o batch --bandwidth 100MHz");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("1 of the runs had results from another version"));
  ASSERT_EQ(run_in(folder, "batch archive -o fresh --bandwidth 100MHz").status, 0);
  EXPECT_EQ(contents_of(folder / "batch"), contents_of(folder / "fresh"));
}

TEST_P(Released, GoeGoesOnFromItsCheckpoint) { expect_finishes_alike("goe"); }

TEST_P(Released, ImpedanceGoesOnFromItsCheckpoint) { expect_finishes_alike("impedance"); }

TEST_P(Released, LeakageGoesOnFromItsCheckpointAndSamples) {
  const std::string checkpoint = read_file(folder / "leakage.state");
  const std::size_t counted = std::stoul(std::string(split(checkpoint, '\n').at(2)));
  const std::string begun = read_file(folder / "q.npy.partial").substr(0, counted);
  const Outcome outcome = run_in(folder, study("leakage") + " -o now.csv");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  Table then = read_result(folder / "leakage-finished.csv");
  // The next test holds the moments.
  std::erase_if(then.columns, [](const Column& column) {
    return std::ranges::any_of(std::array{"q_mean", "q_std", "q_skewness", "q_kurtosis"},
                               [&](const char* moment) { return column.name.starts_with(moment); });
  });
  expect_same_statistics(read_result(folder / "now.csv"), then);
  const std::string samples = read_file(folder / "q.npy");
  EXPECT_TRUE(samples.starts_with(begun));
  const std::size_t header = samples.find('\n') + 1;
  const std::size_t rows = std::stoul(samples.substr(samples.find("'shape': (") + 10));
  EXPECT_EQ(samples.size() - header, rows * (8 + 8 + 4));  // frequency, sample, Q
}

/// Q has a heavy tail, so its moments rest on a few samples, and those are the ones that differ most between
/// instruction sets: by up to 1e-3. The study therefore goes on without AVX-512, as the released program did.
TEST_P(Released, LeakageGoesOnToTheSameMoments) {
  if ((hwy::SupportedTargets() & HWY_TARGETS & HWY_AVX2) == 0) GTEST_SKIP() << "the released moments are AVX2's";
  const std::string line = study("leakage") + " --output now.csv";
  const std::vector<std::string_view> words = split(line, ' ');
  commands::Arguments arguments;
  for (std::size_t i = 1; i + 1 < words.size(); i += 2) {
    const std::string value(words[i + 1]);
    const bool is_file = words[i] == "--checkpoint" || words[i] == "--samples-out" || words[i] == "--output";
    arguments.set(std::string(words[i]), {is_file ? fs::path(folder / value).string() : value});
  }
  const std::vector<commands::Command> known = commands::all_commands();
  commands::Context context(arguments, {});
  hwy::DisableTargets(HWY_AVX3);
  commands::execute(*std::ranges::find(known, "leakage", &commands::Command::name), arguments, context);
  hwy::DisableTargets(0);
  expect_same_statistics(read_result(folder / "now.csv"), read_result(folder / "leakage-finished.csv"));
}

/// The study is that of the first release, stopped part way by the first program to write this format.
TEST(ReleasedCheckpoint, OfFormatTwoGoesOn) {
  const ScratchFolder folder;
  const fs::path released = source_folder() / "tests/released";
  folder.write("state", read_file(released / "checkpoint-2.state"));
  ASSERT_EQ(run_in(folder, "goe --size 16 --samples 2000 --checkpoint state -o now.csv").status, 0);
  expect_same_statistics(read_result(folder / "now.csv"), read_result(released / "17ee071/goe-finished.csv"));
}

INSTANTIATE_TEST_SUITE_P(Files, Released, testing::ValuesIn(releases()),
                         [](const auto& each) { return each.param.name; });

}  // namespace
}  // namespace cavistat::test::jobs::released_test
