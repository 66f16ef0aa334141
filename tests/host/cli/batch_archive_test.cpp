// What `batch` makes of all that lies in an archive, and with each --command.
#include <gmock/gmock.h>

#include "cavistat/commands/command.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/io/read_result.hpp"
#include "tests/support/jobs.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::jobs::batch_archive_test {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

class WholeArchive : public testing::Test {
 protected:
  void SetUp() override {
    const std::string flags = " --tau 100ns --positions 6 --frequency 1GHz:1.1GHz:500kHz";
    succeeds("simulate root/a --ports 1" + flags);
    succeeds("simulate root/b/two" + flags);
  }

  Outcome succeeds(const std::string& line) {
    Outcome outcome = run_in(folder, line);
    EXPECT_EQ(outcome.status, 0) << line << '\n' << outcome.err;
    return outcome;
  }

  /// A column of runs.csv, by run.
  [[nodiscard]] std::map<std::string, std::string> runs(const std::string& column,
                                                        const std::string& output = "out") const {
    const Table table = read_result(folder / (output + "/runs.csv"));
    std::map<std::string, std::string> cells;
    for (std::size_t row = 0; row < table.rows(); ++row) cells[table.texts("run")[row]] = table.texts(column)[row];
    return cells;
  }

  /// The files of the run `a`, under each of these folders.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> members(const Words& folders) const {
    std::vector<std::pair<std::string, std::string>> all;
    for (const std::string& inside : folders) {
      for (const auto& [name, bytes] : contents_of(folder / "root/a")) all.emplace_back(fs::path(inside) / name, bytes);
    }
    return all;
  }

  /// The rows of `run` in the joined table have the cells of `alone`, and nothing in its other columns.
  void expect_rows_of(const std::string& run, const std::string& joined_file, const std::string& alone_file) const {
    const Outcome joined{0, read_file(folder / joined_file), ""};
    const Outcome alone{0, read_file(folder / alone_file), ""};
    const auto names_in = [](std::string_view csv) { return split(csv.substr(0, csv.find('\n')), ','); };
    const Words row_runs = joined.texts("run");
    const auto first = std::ranges::find(row_runs, run) - row_runs.begin();
    const auto count = std::ranges::count(row_runs, run);
    ASSERT_GT(count, 0) << run;
    EXPECT_THAT(names_in(joined.out), testing::IsSupersetOf(names_in(alone.out)));
    for (const std::string_view name : names_in(joined.out)) {
      if (name == "run") continue;
      const Words cells = joined.texts(std::string(name));
      const bool has_column = std::ranges::count(names_in(alone.out), name) > 0;
      EXPECT_EQ(Words(cells.begin() + first, cells.begin() + first + count),
                has_column ? alone.texts(std::string(name)) : Words(count))
          << run << ' ' << name;
    }
  }

  ScratchFolder folder;
};

TEST_F(WholeArchive, WhateverIsPassedOverHasARow) {
  succeeds("convert root/a -o a.h5");
  write_archive(folder / "inner.zip", members({"a"}));
  auto packed = members({"a", ".trash/a", ".trash/b", "__MACOSX/a"});
  packed.insert(packed.end(), {{"deep/inner.zip", read_file(folder / "inner.zip")},
                               {"a/all.h5", read_file(folder / "a.h5")},
                               {"photos/1.jpg", "x"}});
  write_archive(folder / "root/old.zip", packed);
  write_archive(folder / "root/hollow.tar", {{".DS_Store", "x"}});
  fs::copy(folder / "root/a", folder / "root/.backup");
  fs::copy(folder / "a.h5", folder / "root/.a.h5");
  folder.write("root/more.7z", "7z");
  folder.write("root/raw/1.bin", "x");
  fs::create_symlink("a", folder / "root/latest");
  fs::create_symlink("unmounted", folder / "root/server");

  const Outcome outcome = succeeds("batch root -o out");
  EXPECT_THAT(
      runs("status"),
      ElementsAre(Pair(".a.h5", "passed_over"), Pair(".backup", "passed_over"), Pair("a", "ok"), Pair("b/two", "ok"),
                  Pair("hollow.tar", "not_a_run"), Pair("latest", "passed_over"), Pair("more.7z", "passed_over"),
                  Pair("old.zip/.trash", "passed_over"), Pair("old.zip/__MACOSX", "passed_over"),
                  Pair("old.zip/a", "ok"), Pair("old.zip/a/all.h5", "passed_over"),
                  Pair("old.zip/deep/inner.zip", "passed_over"), Pair("old.zip/photos", "not_a_run"),
                  Pair("raw", "not_a_run"), Pair("server", "passed_over")));
  EXPECT_EQ(runs("message").at("latest"), "it is the same folder as 'a'");
  for (const std::string name : {"more.7z", "old.zip/a/all.h5", "old.zip/deep/inner.zip", "server"})
    EXPECT_THAT(outcome.err, HasSubstr("warning: " + name + " was passed over"));
  const auto first = contents_of(folder / "out");
  EXPECT_THAT(succeeds("batch root -o out").err, HasSubstr("0 analysed, 3 unchanged"));
  EXPECT_EQ(contents_of(folder / "out"), first);
}

TEST_F(WholeArchive, RunsInAFolderThatWasAnOutputAreAnalysed) {
  succeeds("batch root -o out");
  for (const std::string output : {"root/a", "root/b", "root/results"}) {
    succeeds("batch root -o " + output);
    const std::string listed = read_file(folder / (output + "/runs.csv"));
    EXPECT_THAT(succeeds("batch root -o " + output).err, HasSubstr("0 analysed, 2 unchanged"));
    EXPECT_EQ(read_file(folder / (output + "/runs.csv")), listed);
    EXPECT_EQ(read_file(folder / (output + "/results.csv")), read_file(folder / "out/results.csv"));
  }
  succeeds("batch root -o out");
  EXPECT_THAT(runs("status"),
              ElementsAre(Pair("a", "ok"), Pair("b", "not_a_run"), Pair("b/two", "ok"), Pair("results", "not_a_run")));
}

TEST_F(WholeArchive, ARunWithNoUsableRowHasAWarning) {
  succeeds("simulate root/noise --tau 100ns --positions 6 --frequency 1GHz:1.1GHz:500kHz --snr -30dB");
  EXPECT_THAT(succeeds("batch root -o out").err, HasSubstr("of the runs have warnings"));
  EXPECT_THAT(runs("warnings").at("noise"), HasSubstr("no usable row"));
  EXPECT_THAT(runs("warnings").at("b/two"), testing::Not(HasSubstr("no usable row")));
}

TEST_F(WholeArchive, DecayTurnsToAnotherParameterAsItDoesAlone) {
  const Table echoes = read_table(folder / "root/a");
  const std::vector<Complex> reflection = values_of(echoes, "s11");
  Dice dice(1);
  Network network = Network::random(dice, 2, 201, 6);  // all noise, but for S11
  std::vector<std::pair<std::string, std::string>> packed;
  for (std::size_t position = 0; position < network.positions; ++position) {
    for (std::size_t point = 0; point < network.points(); ++point) {
      network.frequencies_hz[point] = echoes.numbers("frequency_hz")[point];
      network.at(point, 0, 0, position) = reflection.at(position * network.points() + point);
    }
    for (const std::string run : {"x/", "y/"})
      packed.emplace_back(run + std::to_string(position) + ".s2p", network.touchstone(position));
  }
  write_archive(folder / "unplugged.tar.gz", packed);
  succeeds("batch unplugged.tar.gz -o out --threads 2");
  succeeds("decay unplugged.tar.gz/x -o alone.csv");
  EXPECT_THAT(read_result(folder / "alone.csv").numbers("tau_s"), testing::Each(testing::DoubleNear(1e-7, 2e-8)));
  for (const std::string run : {"x", "y"}) expect_rows_of("unplugged.tar.gz/" + run, "out/results.csv", "alone.csv");
}

TEST_F(WholeArchive, ChamberGivesEachRunsOwnRowsAndNoticesANewTau) {
  const std::string flags = " --volume 2 --bandwidth 50MHz --tau tau.csv";
  for (const std::string source : {"root/a", "root/b/two"}) {
    succeeds("decay " + source + " -o tau.csv");
    EXPECT_THAT(succeeds("batch root -o out --report out/a.html --command chamber" + flags).err,
                HasSubstr("2 analysed"));
    for (const std::string run : {"a", "b/two"}) {
      succeeds(join(Words{"chamber root/", run, " -o alone.csv", flags}, ""));
      expect_rows_of(run, "out/results.csv", "alone.csv");
    }
  }
}

TEST_F(WholeArchive, ModesJoinsItsDetailsToo) {
  for (const auto& [name, centre_mhz] : {std::pair{"low", 1030}, std::pair{"high", 1070}}) {
    Dice dice(1);
    Network network = Network::random(dice, 1, 201);
    for (std::size_t point = 0; point < network.points(); ++point) {
      network.frequencies_hz[point] = 1e9 + 5e5 * static_cast<double>(point);
      const double detuning = (network.frequencies_hz[point] - 1e6 * centre_mhz) / 3e6;
      network.at(point, 0, 0) = 0.9 - 0.6 / Complex(1, detuning) + 1e-3 * network.at(point, 0, 0);
    }
    folder.write(std::string("boxes/") + name + "/1.s1p", network.touchstone());
  }
  succeeds("batch boxes -o out --command modes --fit complex --curve out/curves.csv");
  succeeds("modes boxes/low --fit complex -o alone.csv --curve curve.csv");
  expect_rows_of("low", "out/results.csv", "alone.csv");
  const Table curves = read_result(folder / "out/curves.csv");
  EXPECT_EQ(curves.rows(), 2 * read_result(folder / "curve.csv").rows());
  EXPECT_EQ(curves.texts("run").front(), "high");
  EXPECT_EQ(curves.texts("run").back(), "low");
  EXPECT_THAT(succeeds("batch boxes -o out --command modes --fit complex --curve again.h5").err,
              HasSubstr("2 unchanged"));
  EXPECT_EQ(read_result(folder / "again.h5").numbers("frequency_hz"), curves.numbers("frequency_hz"));
}

TEST_F(WholeArchive, ConvertWritesAStoreForEachRunAndReplacesOnlyItsOwn) {
  write_archive(folder / "root/old.zip", members({"x"}));
  succeeds("convert root/b/two -o root/a.h5");
  const std::string convert = "batch root -o root/stores --command convert";
  succeeds(convert);
  EXPECT_THAT(read_result(folder / "root/stores/results.csv").texts("store"),
              ElementsAre("a.h5", "a.h5.h5", "b/two.h5", "old.zip/x.h5"));
  for (const std::string run : {"a", "a.h5", "b/two", "old.zip/x"}) {
    EXPECT_TRUE(succeeds("convert --format csv root/stores/" + run + ".h5").out ==
                succeeds("convert --format csv root/" + run).out);
  }
  EXPECT_THAT(succeeds(convert).err, HasSubstr("0 converted, 4 unchanged"));
  fs::remove(folder / "root/stores/b/two.h5");
  EXPECT_THAT(succeeds(convert).err, HasSubstr("1 converted, 3 unchanged"));
  EXPECT_THAT(succeeds(convert + " --param S11").err, HasSubstr("4 converted"));
  EXPECT_THAT(succeeds("batch root/stores -o out").err, HasSubstr("4 analysed"));

  folder.write("mine/a.h5", "the only copy");
  const Outcome blocked = run_in(folder, "batch root -o mine --command convert");
  EXPECT_EQ(blocked.status, 3);
  EXPECT_THAT(blocked.err, HasSubstr("mine/a.h5 is in the way"));
  EXPECT_EQ(read_file(folder / "mine/a.h5"), "the only copy");
}

TEST_F(WholeArchive, AFlagOfAnotherCommandIsRefusedUnlessItIsASharedConfiguration) {
  for (const auto& [flags, cause] : std::map<std::string, std::string>{
           {"--volume 2", "--volume: decay has no such flag; it goes with --command chamber"},
           {"--command chamber", "the cavity's size is required"},
           {"--command modes --fit line", "is not one of complex, power"},
           {"--command goe", "is not one of decay, chamber, modes, convert"}}) {
    const Outcome outcome = run_in(folder, "batch root -o out " + flags);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_FALSE(fs::exists(folder / "out"));
  }
  folder.write("lab.toml", "volume = 2\nwindow = \"hann\"\n");
  succeeds("batch root -o out --config lab.toml");
  succeeds("batch root -o out --config lab.toml --command chamber");
}

TEST(BatchFlags, AreThoseOfItsCommands) {
  const std::vector<commands::Command> known = commands::all_commands();
  const auto flags_of = [&](const char* name) {
    return std::ranges::find(known, name, &commands::Command::name)->flags;
  };
  const std::vector<commands::Flag> batch = flags_of("batch");
  for (const char* command : {"decay", "chamber", "modes", "convert"}) {
    for (const commands::Flag& flag : flags_of(command)) {
      if (flag.name == "RUN") continue;
      const auto same = std::ranges::find(batch, flag.name, &commands::Flag::name);
      ASSERT_NE(same, batch.end()) << command << ' ' << flag.name;
      EXPECT_EQ(same->kind, flag.kind) << "batch cannot parse " << flag.name << " in two ways";
    }
  }
}

}  // namespace
}  // namespace cavistat::test::jobs::batch_archive_test
