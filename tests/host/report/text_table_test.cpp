#include <gmock/gmock.h>

#include <numeric>

#include "cavistat/core/text.hpp"
#include "cavistat/report/text_formats.hpp"
#include "cavistat/report/wrapping.hpp"

namespace cavistat::text_table_test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

std::size_t widest_line(const std::string& text) {
  std::size_t widest = 0;
  for (std::size_t start = 0; start < text.size(); start = text.find('\n', start) + 1) {
    widest = std::max(widest, character_count(text.substr(start, text.find('\n', start) - start)));
  }
  return widest;
}

Table wide_decay_table(std::size_t rows) {
  std::vector<double> steps(rows);
  std::iota(steps.begin(), steps.end(), 1);
  const auto times = [&](double factor) {
    std::vector<double> values = steps;
    for (double& value : values) value *= factor;
    return values;
  };
  Table table("decay");
  table.add("frequency_hz", "Hz", times(1e6));
  for (char letter = 'a'; letter < 'k'; ++letter) table.add(std::string(12, letter), "", steps);
  table.add("missing", "", times(no_value));
  table.add("tau_s", "s", times(1e-6));
  std::vector<std::string> statuses(rows, "ok");
  statuses.back() = "no_decay";
  table.add("status", "", statuses);
  return table;
}

TEST(TextTable, ShowsUnitsWithPrefixesAndEachValueBesideItsUncertainty) {
  Table table;
  table.add("frequency_hz", "Hz", std::vector{1.1e9, 1.2e9, 1.3e9});
  table.add("tau_s", "s", std::vector{3.00635e-6, 2.9e-6, no_value});
  table.add("tau_u_s", "s", std::vector{1.48e-8, 2.1e-7, no_value});
  table.add("status", "", std::vector<std::string>{"ok", "ok", "no_decay"});
  EXPECT_EQ(to_text(table),
            "frequency               tau  status\n"
            "  1.1 GHz  3.006 ± 0.015 µs  ok\n"
            "  1.2 GHz   2.90 ± 0.21  µs  ok\n"
            "  1.3 GHz      –             no_decay\n");
}

TEST(TextTable, GivesTheMainColumnsFirstAndSaysWhatIsLeftOut) {
  const std::string text = to_text(wide_decay_table(3), {.width = 60, .all = false});
  EXPECT_THAT(text, ContainsRegex("^frequency +tau +a+ +b+ +status\n"));
  EXPECT_THAT(text, HasSubstr("--all shows 8 more columns"));
  EXPECT_LE(widest_line(text), 60);
}

TEST(TextTable, TheStatusStaysBesideTheResultWhereMainColumnsMustGo) {
  Table table = wide_decay_table(3);
  table.add("model", "", std::vector<std::string>(3, std::string(20, 'm')));
  EXPECT_THAT(to_text(table, {.width = 40, .all = false}), ContainsRegex("^frequency +tau +status\n"));
}

TEST(TextTable, FoldsEveryColumnIntoBlocksThatFit) {
  for (const std::size_t width : {40, 80, 120}) {
    const std::string text = to_text(wide_decay_table(3), {.width = width});
    EXPECT_LE(widest_line(text), width);
    for (char letter = 'a'; letter < 'k'; ++letter) EXPECT_THAT(text, HasSubstr(std::string(12, letter)));
    EXPECT_THAT(text, HasSubstr("Empty throughout: missing."));
  }
}

TEST(TextTable, EachBlockRepeatsTheColumnsThatNameARow) {
  Table table;
  table.add("frequency_hz", "Hz", std::vector{1e9, 1e9, 1e9, 1e9});
  table.add("cavity", "", std::vector<std::string>{"bay", "bay", "box", "box"});
  table.add("point", "", std::vector<std::int64_t>{1, 2, 1, 2});
  for (char letter = 'a'; letter < 'd'; ++letter)
    table.add(std::string(30, letter), "", std::vector{1.0, 2.0, 3.0, 4.0});
  const std::string text = to_text(table, {.width = 60});
  for (char letter = 'a'; letter < 'd'; ++letter) {
    EXPECT_THAT(text, HasSubstr("frequency  cavity  point  " + std::string(30, letter)));
  }
}

TEST(TextTable, SummarisesVeryManyRowsOverThoseThatAreOk) {
  const Table table = wide_decay_table(1000);
  const std::string text = to_text(table, {.width = 80, .all = false});
  EXPECT_LT(std::ranges::count(text, '\n'), 30);
  EXPECT_THAT(text,
              AllOf(ContainsRegex("least +1 µs"), ContainsRegex("median +500 µs"), ContainsRegex("greatest +999 µs")));
  EXPECT_THAT(text, AllOf(HasSubstr("999 ok, 1 no_decay"), HasSubstr("15 of 1000 rows"), HasSubstr("--all")));
  EXPECT_THAT(to_text(table), AllOf(HasSubstr(" 501 MHz"), Not(HasSubstr("median"))));
}

TEST(TextTable, LongNamesLoseWhatTheyShareUnlessAllIsAskedFor) {
  const auto text_of = [](std::vector<std::string> names, bool all = false) {
    Table table("modes");
    table.add("position", "", std::move(names));
    table.add("frequency_hz", "Hz", std::vector{1e8, 1e8});
    table.add("q_loaded", "", std::vector{50.0, 60.0});
    return to_text(table, {.width = 100, .all = all});
  };
  const std::string first = "room_10-500MHz_Pos1_10Avg.csv";
  EXPECT_THAT(text_of({first, "room_10-500MHz_Pos12_10Avg.csv"}), ContainsRegex("\n…Pos1… .*\n…Pos12… "));
  EXPECT_THAT(text_of({first, "room_10-500MHz_Pos12_10Avg.csv"}, true), HasSubstr(first));
  EXPECT_THAT(text_of({first, "room_10-500MHz_Pos1_again_10Avg.csv"}), ContainsRegex("\n…10Avg… .*\n…again_10Avg… "));
  EXPECT_THAT(text_of({first, first}), HasSubstr("\n…0-500MHz_Pos1_10Avg.csv "));
}

TEST(TextTable, LongTextWrapsAndCannotSteerTheTerminal) {
  Table table;
  table.add("run", "", std::vector<std::string>{"a\033[2J\xC2\x9B", "b"});
  table.add("message", "", std::vector<std::string>{std::string(70, 'x') + " tail end", "short"});
  const std::string text = to_text(table, {.width = 50});
  EXPECT_LE(widest_line(text), 50);
  EXPECT_EQ(std::ranges::count(text, 'x'), 70);
  EXPECT_THAT(text, AllOf(HasSubstr("a\uFFFD[2J\uFFFD"), HasSubstr("tail end")));
}

}  // namespace
}  // namespace cavistat::text_table_test
