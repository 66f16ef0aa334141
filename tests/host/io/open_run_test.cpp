// Runs from folders and archives.
#include "cavistat/io/open_run.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include "cavistat/core/error.hpp"
#include "cavistat/core/grid.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::open_run_test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using Keep = ParameterChoice::Keep;
using Members = std::vector<std::pair<std::string, std::string>>;

ReadOptions keeping(std::vector<Parameter> parameters, Keep keep) {
  ReadOptions options;
  options.choice = {std::move(parameters), keep};
  return options;
}

class TwelvePositions : public testing::Test {
 protected:
  TwelvePositions() { write_all(); }

  void write_all() {
    for (const auto& [name, text] : members("run/")) folder.write(name, text);
  }
  /// Not in natural order.
  Members members(const std::string& prefix) {
    Members list;
    for (std::size_t step = 0; step < network.positions; ++step) {
      const std::size_t position = (5 * step + 3) % network.positions;
      list.emplace_back(fmt::format("{}pos{}.s2p", prefix, position + 1), network.touchstone(position));
    }
    return list;
  }
  std::string refusal(const std::string& name = "run", const ReadOptions& options = {}) {
    return message_of<InputError>([&] { open_run({folder / name}, options); });
  }

  Dice dice{1};
  Network network = Network::random(dice, 2, 20, 12);
  ScratchFolder folder;
};

TEST_F(TwelvePositions, ComeInNaturalOrderWithAnyNumberOfThreads) {
  for (const int threads : {1, 3}) {
    ReadOptions options = keeping({s21}, Keep::all_required);
    options.threads = threads;
    const auto run = open_run({folder / "run"}, options);
    EXPECT_THAT(run.header().parameters, ElementsAre(s21));
    EXPECT_EQ(run.header().positions[9], "pos10.s2p");
    const Band band = run.band(s21, 5, 3);
    for (std::size_t position = 0; position < 12; ++position) {
      EXPECT_EQ(band.sweep(position)[2], std::complex<float>(network.at(7, 1, 0, position)));
    }
  }
  EXPECT_THAT(open_run({folder / "run/pos10.s2p", folder / "run/pos2.s2p"}).header().positions,
              ElementsAre("pos2.s2p", "pos10.s2p"));
}

TEST_F(TwelvePositions, StraysAreListedAndSkipped) {
  folder.write("run/a photo.jpg", "\xFF\xD8\xFF");
  folder.write("run/notes.txt", "Door closed at 10:30\n12 positions\n");
  folder.write("run/columns.txt", "frequency, magnitude, phase\n");
  folder.write("run/._pos1.s2p", std::string(20, '\0'));
  folder.write("run/decay.csv", "frequency_hz,tau_s,q_db\n1e9,1e-6,30\n");
  folder.write("run/pos1.csv", "frequency_hz,s21_re,s21_im\n1,2,3\n");
  folder.write("run/plots/a.png", "");
  const Table table = read_table(folder / "run");
  EXPECT_TRUE(holds(table, network, 0));
  EXPECT_THAT(table.notes, ElementsAre(AllOf(HasSubstr("a photo.jpg"), HasSubstr("notes.txt"), HasSubstr("._pos1.s2p"),
                                             HasSubstr("decay.csv"), HasSubstr("pos1.csv"), HasSubstr("plots/"))));
}

TEST_F(TwelvePositions, IncludeChoosesFiles) {
  folder.write("run/calibration.s1p", "# RI\n1 2 3\n");
  EXPECT_THAT(refusal(), HasSubstr("calibration.s1p"));
  ReadOptions options;
  options.include = "POS*";
  EXPECT_TRUE(holds(read_table(folder / "run", options), network, 0));
}

TEST_F(TwelvePositions, TheFileThatIsCutAtARowIsBlamed) {
  for (const std::size_t position : {0, 6}) {
    write_all();
    const std::string text = network.touchstone(position);
    const std::string path =
        folder.write(fmt::format("run/pos{}.s2p", position + 1), text.substr(0, text.rfind('\n', text.size() - 2) + 1));
    EXPECT_THAT(refusal(),
                AllOf(testing::StartsWith(path + ":20: the sweep ends after 19 points"), HasSubstr("cut off")));
  }
}

TEST_F(TwelvePositions, PositionsMustMatch) {
  const auto refusal_with = [&](const std::string& text) {
    folder.write("run/pos7.s2p", text);
    return refusal();
  };
  Network shifted = network;
  shifted.frequencies_hz[4] += 0.1 * (network.frequencies_hz[1] - network.frequencies_hz[0]);
  EXPECT_THAT(refusal_with(shifted.touchstone(6)), HasSubstr("pos7.s2p:6: the positions are on different grids"));
  EXPECT_THAT(refusal_with(replaced(network.touchstone(6), "R 50", "R 75")),
              HasSubstr("pos7.s2p:1: its reference impedance"));
  EXPECT_THAT(refusal_with(replaced(network.touchstone(6), "Hz", "Sec")), HasSubstr("pos7.s2p:1: of this file and"));
  EXPECT_THAT(refusal_with(""), HasSubstr("pos7.s2p: the file is empty"));
  Network blank = network;
  for (std::size_t point = 0; point < 20; ++point) blank.at(point, 1, 0, 6) = 0;
  EXPECT_THAT(refusal_with(blank.touchstone(6)), HasSubstr("pos7.s2p: S21 is zero throughout"));
}

TEST_F(TwelvePositions, ACopyOfAPositionIsPointedOut) {
  folder.write("run/pos3 - Copy.s2p", network.touchstone(2));
  EXPECT_THAT(open_run({folder / "run"}).header().warnings, Contains(HasSubstr("pos3.s2p = pos3 - Copy.s2p")));
}

TEST_F(TwelvePositions, ParametersAreChosenAmongThoseMeasured) {
  for (std::size_t index = 0; index < network.values.size(); index += 4)
    network.values[index + 1] = network.values[index + 2] = 0;
  write_all();
  const auto header = [&](std::vector<Parameter> parameters, Keep keep) {
    return open_run({folder / "run"}, keeping(std::move(parameters), keep)).header();
  };
  EXPECT_THAT(header({s21, s22, s11}, Keep::first_measured).parameters, ElementsAre(s22));
  EXPECT_THAT(header({{3, 1}}, Keep::first_measured).parameters, ElementsAre(s11));
  EXPECT_THAT(header({s11, s21, {3, 1}}, Keep::those_present).parameters, ElementsAre(s11));
  EXPECT_THAT(header({}, Keep::header_only).all_zero, ElementsAre(s12, s21));
  EXPECT_THAT(refusal("run", keeping({s21}, Keep::all_required)), HasSubstr("S21 is zero throughout"));
  EXPECT_THAT(refusal("run", keeping({{3, 1}}, Keep::all_required)),
              HasSubstr("pos1.s2p:1: the file has no S31; it holds S11, S12"));
}

TEST(Folder, ZerosInDecibelsAndMinus200DecibelsAreFillers) {
  const ScratchFolder folder;
  const auto run = open_run({folder.write("a.s2p", "# DB\n1 -3 10 0 0 -200 45 -inf 0\n2 -4 20 0 0 -200 45 -inf 0\n")});
  EXPECT_THAT(run.header().parameters, ElementsAre(s11));
}

TEST(Folder, ABrokenCsvSweepIsNoStray) {
  for (const auto& [name, text] : Members{{"pos3.csv", "garbled\n"}, {"north.csv", ""}, {"north.csv", "1,2,3\n"}}) {
    const ScratchFolder folder;
    folder.write("pos1.csv", "frequency_hz,s21_re,s21_im\n1,2,3\n");
    folder.write(name, text);
    EXPECT_THAT(message_of<InputError>([&] { open_run({folder.path()}); }), testing::StartsWith(folder / name));
  }
}

TEST(Folder, EmptyOrMissingIsAnError) {
  const ScratchFolder folder;
  EXPECT_THAT(message_of<InputError>([&] { open_run({folder.path()}); }), HasSubstr("the folder is empty"));
  EXPECT_THAT(message_of<InputError>([&] { open_run({folder / "none"}); }), HasSubstr("none: No such file"));
}

TEST_F(TwelvePositions, ArchivesGiveWhatTheFolderGives) {
  Members list = members("2024/run/");
  list.emplace_back("README.txt", "About this run\n");
  list.emplace_back("__MACOSX/2024/run/._pos1.s2p", "x");
  for (const char* name : {"a.zip", "a.tar", "a.tar.gz", "a.tar.zst"}) {
    write_archive(folder / name, list);
    const Table table = read_table(folder / name);
    EXPECT_TRUE(holds(table, network, 0)) << name;
    EXPECT_THAT(table.notes, Contains(HasSubstr("README.txt")));
  }
}

TEST_F(TwelvePositions, AnArchiveOfSeveralRunsNeedsAFolderNamed) {
  Members list = members("empty/");
  list.emplace_back("loaded/a.s1p", "# RI\n1 2 3\n");
  write_archive(folder / "a.zip", list);
  EXPECT_THAT(refusal("a.zip"), HasSubstr("holds 2 runs (empty, loaded)"));
  EXPECT_TRUE(holds(read_table(folder / "a.zip/empty/"), network, 0));
  EXPECT_THAT(refusal("a.zip/other"), HasSubstr("no such folder"));
}

TEST_F(TwelvePositions, ADamagedArchiveIsRefusedOrReadRight) {
  for (const char* name : {"a.zip", "a.tar.gz"}) {
    write_archive(folder / name, members(""));
    const std::string bytes = read_file(folder / name);
    int refused = 0;
    for (int trial = 0; trial < 40; ++trial) {
      std::string damaged = bytes;
      damaged[dice.below(bytes.size() * 9 / 10)] ^= static_cast<char>(1U << dice.below(8));
      try {
        EXPECT_TRUE(holds(read_table(folder.write(name, damaged)), network, 0)) << name << " " << trial;
      } catch (const InputError&) {
        ++refused;
      }
    }
    EXPECT_GT(refused, 30) << name;
  }
}

TEST_F(TwelvePositions, ACutArchiveIsRefused) {
  for (const char* name : {"a.zip", "a.tar", "a.tar.gz", "a.tar.zst"}) {
    write_archive(folder / name, members(""));
    const std::string bytes = read_file(folder / name);
    // The second length is between two members of the plain tar file.
    for (const std::size_t length : {bytes.size() / 2, 512 + (members("")[0].second.size() + 511) / 512 * 512}) {
      folder.write(name, bytes.substr(0, length));
      EXPECT_THAT(refusal(name), AllOf(HasSubstr(name), HasSubstr("cut off"))) << length;
    }
  }
}

TEST_F(TwelvePositions, AHugeMemberIsRefusedFromItsHeader) {
  write_archive(folder / "a.tar", members(""));
  std::string bytes = read_file(folder / "a.tar");
  bytes[124] += 7;  // the first octal digit of the size, with the header's checksum kept by a change to the name
  bytes[0] -= 7;
  folder.write("a.tar", bytes);
  EXPECT_THAT(refusal("a.tar"), HasSubstr("over the limit on unpacked size"));
}

TEST_F(TwelvePositions, SweepsMayBeCompressedOneByOne) {
  std::filesystem::remove(folder / "run/pos5.s2p");
  gzFile file = gzopen((folder / "run/pos5.s2p.gz").c_str(), "w");
  gzputs(file, network.touchstone(4).c_str());
  gzclose(file);
  EXPECT_TRUE(holds(read_table(folder / "run"), network, 0));
}

TEST(MeasuredData, EverySetLoadsOnAnEvenGrid) {
  SKIP_WITHOUT_MEASURED_DATA();
  struct Expected {
    const char* name;
    Parameter parameter;
    std::size_t positions;
    std::size_t points;
    Domain domain = Domain::frequency;
  };
  for (const Expected& set : {Expected{"room/two-dipoles", s21, 10, 4501},
                              {"room/bicone", s11, 10, 4501},
                              {"room/mode-stirred", s11, 30, 3000},
                              {"resonators/Figure6b.txt", s21, 1, 201},
                              {"resonators/Table6c27.txt", s11, 1, 201},
                              {"chamber-time-domain/videXp.s2p", s21, 1, 20001, Domain::time}}) {
    const auto run = open_run({measured_data() / set.name}, keeping({s21, s11}, Keep::first_measured));
    EXPECT_THAT(run.header().parameters, ElementsAre(set.parameter)) << set.name;
    EXPECT_EQ(std::tuple(run.positions(), run.points(), run.header().domain),
              std::tuple(set.positions, set.points, set.domain));
    EXPECT_EQ(even_segments(run.header().axis).size(), 1) << set.name;
    EXPECT_THAT(run.header().warnings, ElementsAre());
  }
}

TEST(MeasuredData, LibreVnaMagnitudesInDecibelsMatchItsLinearColumn) {
  SKIP_WITHOUT_MEASURED_DATA();
  const auto file = measured_data() / "room/mode-stirred/Run2Omni Position1.csv";
  ReadOptions linear;
  linear.layout.columns = {"frequency_hz", "skip", "s11_linear", "s11_deg"};
  const Table table = read_table(file, linear);
  EXPECT_TRUE(holds(read_table(file), {1, 1, table.numbers("frequency_hz"), values_of(table, "s11")}, 1e-9));
}

TEST(MeasuredData, OnlyFourSampleFilesAreRefused) {
  SKIP_WITHOUT_MEASURED_DATA();
  std::vector<std::string> refusals;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(measured_data() / "formats")) {
    if (entry.is_directory() || entry.path().stem() == "LICENSE") continue;
    try {
      open_run({entry.path()});
    } catch (const InputError& error) {
      refusals.emplace_back(error.what());
    }
  }
  EXPECT_THAT(refusals, testing::UnorderedElementsAre(HasSubstr("comments.s3p:13: the file holds no network data"),
                                                      HasSubstr("ex_1.ts:5: the file holds no network data"),
                                                      HasSubstr("ex_16.ts:8: mixed-mode"),
                                                      HasSubstr("pna_csv_reim.csv:5: traces such as")));
}

}  // namespace
}  // namespace cavistat::test::open_run_test
