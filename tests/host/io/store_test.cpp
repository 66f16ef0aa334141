// The store of a run, and result files.
#include <fmt/core.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#include "cavistat/core/error.hpp"
#include "cavistat/io/convert.hpp"
#include "cavistat/io/open_run.hpp"
#include "cavistat/io/read_result.hpp"
#include "cavistat/report/output.hpp"
#include "cavistat/report/text_formats.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::store_test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string store_of(Network& network, const ScratchFolder& folder) {
  for (std::size_t position = 0; position < network.positions; ++position) {
    folder.write(fmt::format("run/{}.s{}p", position + 1, network.ports), network.touchstone(position));
  }
  convert_to_store(std::vector<std::filesystem::path>{folder / "run"}, {}, folder / "run.h5");
  return folder / "run.h5";
}

bool band_matches(const cavistat::Run& run, Network& network, std::size_t first, std::size_t count) {
  const Band band = run.band(s11, first, count);
  for (std::size_t index = 0; index < network.positions * count; ++index) {
    const Complex expected = network.at(first + index % count, 0, 0, index / count);
    if (band.sweep(index / count)[index % count] != std::complex<float>(expected)) return false;
  }
  return true;
}

TEST(Store, WhatIsWrittenIsRead) {
  Dice dice(1);
  for (int trial = 0; trial < 12; ++trial) {
    const ScratchFolder folder;
    const bool long_sweep = trial % 4 == 0;
    Network network =
        Network::random(dice, long_sweep ? 1 : 2, 1 + dice.below(long_sweep ? 3000 : 40), 1 + dice.below(20));
    const std::string store = store_of(network, folder);
    ASSERT_TRUE(holds(read_table(store), network, 0));
    const auto run = open_run({store});
    EXPECT_EQ(run.header().positions, open_run({folder / "run"}).header().positions);
    for (int band = 0; band < 4; ++band) {
      const std::size_t first = dice.below(network.points());
      EXPECT_TRUE(band_matches(run, network, first, 1 + dice.below(network.points() - first)));
    }
  }
}

TEST(Store, KeepsTheTimeAxisAndWhatWasNotMeasured) {
  const ScratchFolder folder;
  const std::string file = folder.write("a.s2p", "# Sec RI R 75\n1e-9 1 2 0 0 0 0 3 4\n0 1 2 0 0 0 0 5 6\n");
  convert_to_store(std::vector<std::filesystem::path>{file}, {}, folder / "a.h5");
  ReadOptions options;
  options.choice = {{s21, s22, s11}, ParameterChoice::Keep::first_measured};
  const RunHeader header = open_run({folder / "a.h5"}, options).header();
  EXPECT_EQ(header.domain, Domain::time);
  EXPECT_THAT(header.parameters, ElementsAre(s22));
  EXPECT_THAT(header.all_zero, ElementsAre(s21));
  EXPECT_THAT(header.reference_ohm, ElementsAre(75, 75));
  EXPECT_THAT(header.notes, ElementsAre(HasSubstr("descends")));
}

TEST(Store, NoFlippedBitChangesAValueUnnoticed) {
#ifdef __SANITIZE_ADDRESS__
  const __lsan::ScopedDisabler hdf5_leaks_at_a_damaged_header;
#endif
  Dice dice(2);
  const ScratchFolder folder;
  Network network = Network::random(dice, 1, 100, 10);
  const std::string bytes = read_file(store_of(network, folder));
  int refused = 0;
  for (int trial = 0; trial < 400; ++trial) {
    std::string damaged = bytes;
    const std::size_t place = dice.below(bytes.size());
    damaged[place] ^= static_cast<char>(1U << dice.below(8));
    try {
      const auto run = open_run({folder.write("damaged.h5", damaged)});
      ASSERT_TRUE(band_matches(run, network, 0, 100) && run.header().axis == network.frequencies_hz) << place;
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), HasSubstr("damaged.h5: "));
      ++refused;
    }
  }
  EXPECT_GT(refused, 150);  // the values are about half of so small a file
  EXPECT_THAT(refusal_of("cut.h5", bytes.substr(0, bytes.size() - 1)), HasSubstr("truncated"));
}

TEST(Store, ABadRunLeavesNoFile) {
  const ScratchFolder folder;
  folder.write("run/1.s1p", "# RI\n1 2 3\n");
  folder.write("run/2.s1p", "# RI\n1 2\n");
  EXPECT_THROW(convert_to_store(std::vector<std::filesystem::path>{folder / "run"}, {}, folder / "run.h5"), InputError);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
}

Table random_result(Dice& dice) {
  std::vector<double> numbers(1 + dice.below(5));
  std::vector<std::string> texts(numbers.size());
  for (double& number : numbers)
    number = dice.below(4) == 0 ? no_value : dice.between(-1, 1) * std::pow(10, dice.between(-20, 20));
  for (std::string& text : texts) text = dice.one_of({"ok", "=1+1", "a, \"b\"; c", "two\nlines", "\u00B5", "007"});
  Table table("decay");
  table.add("run", "", texts);
  table.add("tau_s", "s", numbers);
  table.add("count", "", std::vector<std::int64_t>(numbers.size(), 12));
  table.details.push_back(table);
  table.settings = {
      {"a", true}, {"b", std::int64_t{2}}, {"c", 0.1}, {"d", std::string("text")}, {"e", std::vector{1.5}}};
  table.inputs = {"run"};
  table.warnings = {"one", "two"};
  table.seed = UINT64_MAX;
  return table;
}

TEST(ResultFile, WhatIsWrittenIsRead) {
  Dice dice(3);
  const ScratchFolder folder;
  for (int trial = 0; trial < 30; ++trial) {
    const Table table = random_result(dice);
    for (const char* name : {"a.csv", "a.json", "a.h5"}) save(table, folder / name);
    EXPECT_EQ(to_csv(read_result(folder / "a.csv")), to_csv(table));
    EXPECT_EQ(read_result(folder / "a.csv").texts("run"), table.texts("run"));
    EXPECT_EQ(to_json(read_result(folder / "a.json")), to_json(table));
    EXPECT_EQ(to_json(read_result(folder / "a.h5")), to_json(table));
  }
}

TEST(ResultFile, ASpreadsheetMaySaveItAgain) {
  for (const std::string& text :
       {std::string("\xEF\xBB\xBF"
                    "frequency_hz;tau_s;status;\r\n1,5E+09;1,25E-06;ok;\r\n2000000000;;no_decay;\r\n;;;\r\n"),
        as_utf16("Decay, May\n\nFrequency_Hz\tTau_s\tStatus\n1500000000\t0.00000125\tok\n2e9\t\tno_decay", false,
                 true)}) {
    const Table table = parse_result(text, "a.csv");
    EXPECT_THAT(table.numbers("frequency_hz"), ElementsAre(1.5e9, 2e9));
    EXPECT_THAT(table.numbers("tau_s"), ElementsAre(1.25e-6, testing::IsNan()));
    EXPECT_THAT(table.texts("status"), ElementsAre("ok", "no_decay"));
  }
}

TEST(ResultFile, RefusesWhatIsDamagedOrSomethingElse) {
  const auto refusal = [](const std::string& text) { return message_of<InputError>([&] { parse_result(text, "a"); }); };
  EXPECT_THAT(refusal("frequency_hz,tau_s\n1,2\n3,#REF!\n"), HasSubstr("a:3: tau_s is '#REF!'"));
  EXPECT_THAT(refusal("frequency_hz,tau_s,status\n1,2,ok\n3,4"), HasSubstr("a:3: the row has 2 columns"));
  EXPECT_THAT(refusal("{\n\"program\": "), HasSubstr("a:2: the file is cut off"));
  EXPECT_THAT(refusal("{}"), HasSubstr("no result of cavistat"));
  Dice dice(4);
  const ScratchFolder folder;
  Network network = Network::random(dice, 1, 2);
  EXPECT_THAT(message_of<InputError>([&] { read_result(store_of(network, folder)); }),
              HasSubstr("a run, not a result"));
  save(random_result(dice), folder / "a.h5");
  EXPECT_THAT(message_of<InputError>([&] { open_run({folder / "a.h5"}); }), HasSubstr("a result, not a run"));
}

}  // namespace
}  // namespace cavistat::test::store_test
