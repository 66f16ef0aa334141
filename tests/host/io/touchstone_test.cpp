#include <fmt/core.h>
#include <gmock/gmock.h>

#include "cavistat/core/text.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::touchstone_test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr double rounding = 1e-14;

std::string random_option_line(Dice& dice, const std::string& unit, const std::string& form) {
  std::vector<std::string> options;
  const auto add = [&](const std::string& option, bool is_default) {
    if (is_default && dice.coin()) return;
    options.insert(options.begin() + static_cast<int>(dice.below(options.size() + 1)),
                   dice.coin() ? option : lower_case(option));
  };
  add(unit, unit == "GHz");
  add("S", true);
  add(form, form == "MA");
  add("R 50", true);
  return dice.one_of({"#", "  # ", "#\t"}) + join(options, " ") + "\n";
}

/// Written in any of the ways that the specification allows. A triangular file makes `network` symmetric.
std::string random_touchstone(Dice& dice, Network& network, bool version_2) {
  const std::size_t prefix = dice.below(4);
  const std::string form = dice.one_of({"RI", "MA", "DB"});
  const std::string matrix = version_2 ? dice.one_of({"Full", "Lower", "Upper"}) : "Full";
  const bool by_columns = network.ports == 2 && matrix == "Full" && (!version_2 || dice.coin());
  std::string text = version_2 ? "[Version] 2.1\n" : "! a comment [Version] 2.0\n";
  text += random_option_line(dice, std::vector{"Hz", "kHz", "MHz", "GHz"}[prefix], form);
  if (version_2) {
    text +=
        fmt::format("[number of ports] {}\n[Two-Port Data Order] {}\n[Number of Frequencies] {}\n[Matrix Format] {}\n",
                    network.ports, by_columns ? "21_12" : "12_21", network.points(), matrix);
    text += "[Begin Information]\n1 2 3\n[Maker] x\n[End Information]\n[Network Data]\n";
  }
  const std::size_t pairs_a_line = 1 + dice.below(5);
  const std::string gap = dice.one_of({" ", "\t", "   "});
  for (std::size_t point = 0; point < network.points(); ++point) {
    text += fmt::format("{}", network.frequencies_hz[point] / std::pow(1e3, prefix));
    std::size_t pairs = 0;
    for (std::size_t row = 0; row < network.ports; ++row) {
      for (std::size_t column = 0; column < network.ports; ++column) {
        if ((matrix == "Lower" && column > row) || (matrix == "Upper" && column < row)) continue;
        if (matrix != "Full") network.at(point, column, row) = network.at(point, row, column);
        if (pairs > 0 && pairs % pairs_a_line == 0) text += dice.one_of({"\n", " ! more\n", "\n\n"});
        text +=
            gap + pair_text(by_columns ? network.at(point, column, row) : network.at(point, row, column), form, gap);
        ++pairs;
      }
    }
    text += '\n';
  }
  if (network.ports == 2 && dice.coin()) {
    const double last = network.frequencies_hz.back() / std::pow(1e3, prefix);
    text += fmt::format("{}{} 0.5 0.3 40 0.2\n{} 0.6 0.3 50 0.2\n", version_2 ? "[Noise Data]\n" : "", last, 2 * last);
  }
  return replaced(text + (version_2 ? "[End]\n" : ""), "\n", dice.one_of({"\n", "\r\n", "\r"}));
}

TEST(Touchstone, WhatIsWrittenIsRead) {
  Dice dice(1);
  for (int trial = 0; trial < 300; ++trial) {
    Network network = Network::random(dice, trial % 50 == 0 ? 11 : 1 + dice.below(4), 1 + dice.below(8));
    const bool version_2 = dice.coin();
    const std::string text = random_touchstone(dice, network, version_2);
    ASSERT_TRUE(holds(read_content(version_2 ? "a.ts" : fmt::format("a.S{}P", network.ports), text), network, rounding))
        << text;
  }
}

TEST(Touchstone, EncodingsAndPunctuationChangeNothing) {
  Dice dice(2);
  Network network = Network::random(dice, 2, 12);
  const std::string clean = network.touchstone();
  const std::size_t rows = clean.find('\n');
  for (const std::string& text :
       {"\xEF\xBB\xBF" + clean, as_utf16(clean, false, true), as_utf16(clean, true, true),
        as_utf16(clean, false, false), "! 25\xB0 and 3 \xB5s\n" + clean, "Chamber run of 3 May\n\n" + clean,
        replaced(clean, ".", ","), replaced(replaced(clean, ".", ","), " ", ";"),
        clean.substr(0, rows) + replaced(clean.substr(rows), " ", ", "), replaced(clean, " -", " \u2212"),
        replaced(clean, "\n", " \n\n"), clean.substr(0, clean.size() - 1), clean + "\x1A",
        clean.substr(0, rows) + "\n# MHz Y DB" + clean.substr(rows)}) {
    EXPECT_TRUE(holds(read_content("a.s2p", text), network, 0)) << text;
  }
  EXPECT_TRUE(holds(read_content("a.txt", clean), network, 0));
}

// A resistor of 25 ohm in series, then one of 100 ohm across port 2, between references of 50 and 200 ohm.
TEST(Touchstone, ImpedanceAdmittanceAndHybridDataGiveTheCircuitsScattering) {
  const double input_ohm = 25 + 1 / (1 / 100.0 + 1 / 200.0);
  const double output_ohm = 1 / (1 / 100.0 + 1 / 75.0);
  const double transmission = 2 * std::sqrt(50.0 / 200) * (input_ohm - 25) / (input_ohm + 50);
  for (const auto& [kind, matrix] : {std::pair{"Z", "125 0 100 0 100 0 100 0"},
                                     {"Y", "0.04 0 -0.04 0 -0.04 0 0.05 0"},
                                     {"H", "25 0 1 0 -1 0 0.01 0"},
                                     {"G", "0.008 0 -0.8 0 0.8 0 20 0"}}) {
    const Network circuit{
        2,
        1,
        {1e9},
        {(input_ohm - 50) / (input_ohm + 50), transmission, transmission, (output_ohm - 200) / (output_ohm + 200)}};
    const std::string text = fmt::format(
        "[Version] 2.0\n# {} RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Reference] 50\n200\n1 {}\n", kind,
        matrix);
    EXPECT_TRUE(holds(read_content("a.ts", text), circuit, rounding)) << kind;
  }
}

TEST(Touchstone, Version1HoldsImpedanceAndAdmittanceNormalised) {
  EXPECT_TRUE(holds(read_content("a.s1p", "# Z RI R 75\n1 3 0\n"), {1, 1, {1e9}, {0.5}}, rounding));
  EXPECT_TRUE(holds(read_content("a.s1p", "# Y RI R 75\n1 3 0\n"), {1, 1, {1e9}, {-0.5}}, rounding));
}

TEST(Touchstone, KeepsAReferenceForEachPort) {
  const Table table = read_content("a.s2p", "# GHz S RI R 50 75\n1 1 2 3 4 5 6 7 8\n");
  EXPECT_EQ(*table.find_setting("reference_ohm"), Setting::Value(std::vector{50.0, 75.0}));
}

TEST(Touchstone, SecondsMakeATimeAxis) {
  const Table table = read_content("a.s1p", "# Sec S RI R 50\n-1e-009 1 2\n0 3 4\n1e-009 5 6\n");
  EXPECT_THAT(table.numbers("time_s"), ElementsAre(-1e-9, 0, 1e-9));
}

TEST(Touchstone, NoRowIsLostToItsOrder) {
  const auto two_port = [](const std::vector<int>& gigahertz) {
    std::string text = "# RI\n";
    for (std::size_t row = 0; row < gigahertz.size(); ++row)
      text += fmt::format("{} 1 1 {} 1 1 1 1 1\n", gigahertz[row], row);
    return read_content("a.s2p", text);
  };
  const Table joined = two_port({1, 2, 2, 3});
  EXPECT_THAT(joined.numbers("s21_re"), ElementsAre(0, 1, 2, 3));
  EXPECT_THAT(joined.notes, Contains(HasSubstr("line 4: a frequency is repeated")));
  EXPECT_THAT(joined.warnings, ElementsAre());
  EXPECT_THAT(two_port({1, 1, 1, 2, 2, 2}).warnings, Contains(HasSubstr("4 rows repeat")));
  const Table descending = two_port({3, 2, 1});
  EXPECT_THAT(descending.numbers("s21_re"), ElementsAre(2, 1, 0));
  EXPECT_THAT(descending.notes, Contains(HasSubstr("descends")));
  const Table shuffled = two_port({1, 3, 2, 4});
  EXPECT_THAT(shuffled.numbers("s21_re"), ElementsAre(0, 2, 1, 3));
  EXPECT_THAT(shuffled.warnings, Contains(HasSubstr("line 4: rows out of order")));
  const Table twice = two_port({1, 2, 1, 2});
  EXPECT_THAT(twice.integers("position"), ElementsAre(1, 1, 2, 2));
  EXPECT_THAT(twice.warnings, Contains(HasSubstr("2 times")));
}

TEST(Touchstone, AFileCutAnywhereInARowIsRefused) {
  std::string text = "# Hz S RI R 50\n";
  for (int row = 1; row <= 12; ++row) text += fmt::format("{} 1.0 2.0 3.0 4.0 5.0 6.0 7.0 {:.6e}\n", row, row * 1e-5);
  for (std::size_t length = text.rfind("12 1.0") + 1; length < text.size() - 1; ++length) {
    EXPECT_THAT(refusal_of("a.s2p", text.substr(0, length)), testing::ContainsRegex("a.s2p:13: .*cut off")) << length;
  }
}

TEST(Touchstone, DamageInAParameterThatIsNotReadIsNoticed) {
  Dice dice(3);
  const std::string clean = Network::random(dice, 2, 6).touchstone();
  ReadOptions options;
  options.choice.parameters = {s21};
  const std::size_t end_of_row = clean.find('\n', 40);
  for (const char* damage : {"x", ".1.2", "-", "e", " 5"}) {
    EXPECT_THAT(refusal_of("a.s2p", std::string(clean).insert(end_of_row, damage), options), HasSubstr("a.s2p:2: "))
        << damage;
  }
}

TEST(Touchstone, RefusesByNameAndLine) {
  const std::string row = " 1 2 3 4 5 6 7 8\n";
  const std::string start = "[Version] 2.0\n# RI\n[Number of Ports] 2\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "a.s2p: the file is empty"},
      {"# RI\n1" + row + "2 1 2 NaN 4 5 6 7 8\n", ":3: the real part of S21 is NaN"},
      {"# RI\n1 1 2 9.91e37 4 5 6 7 8\n", ":2: the real part of S21 is 9.91e+37"},
      {"# MA\n1 1 2 -30 4 5 6 7 8\n", ":2: the magnitude of S21 is -30"},
      {"# RI\n1 1 2\n2 1 2\n3 1 2\n", ":2: a frequency of a 2-port file needs 9 values, but this one has 3"},
      {"# RI\n1" + row + "2 1 2 3 4\n3" + row, ":3: a frequency of a 2-port file needs 9 values, but this one has 5"},
      {"# RI\n3" + row + "2" + row + "1 1 2 3 4",
       ":4: a frequency of a 2-port file needs 9 values, but this one has 5"},
      {"# RI\n1" + row + "# DB\n2" + row, ":3: an option line among the data"},
      {"# RI\n1" + row + "2" + row + "3" + row + "1" + row + "2" + row, ":5: the sweep starts again"},
      {"# RI\n1" + row + std::string(5, '\0') + "\n", ":3: a zero byte"},
      {"# RI MA\n", ":1: the option line contradicts itself"},
      {"# GHz ABCD RI\n", ":1: the option 'abcd' is not supported"},
      {"1e9" + row, ":1: there is no option line"},
      {"[Version] 3.0\n", ":1: Touchstone version '3.0' is not supported"},
      {start + "[Mixed-Mode Order] D1,2 C1,2\n", ":4: mixed-mode parameters"},
      {start + "[Sparse Matrix Mapping]\n", ":4: the keyword '[Sparse Matrix Mapping]' is not supported"},
      {start + "[Number of Frequencies] 2\n1" + row, ":5: [Number of Frequencies] is 2, but the file holds 1"},
      {start + "[Number of Frequencies] 99999999999\n", ":4: 99999999999 points are over the limit"},
      {"[Version] 2.0\n[Number of Ports] 100000\n", ":2: 100000 ports are over the limit"},
      {"# RI\n" + std::string(2'000'000, '1') + "\n", ":2: the line is over the limit"},
  };
  for (const auto& [text, cause] : cases) EXPECT_THAT(refusal_of("a.s2p", text), HasSubstr(cause));
}

}  // namespace
}  // namespace cavistat::test::touchstone_test
