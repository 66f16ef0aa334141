// CSV, plain columns and CITI.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <array>

#include "cavistat/core/text.hpp"
#include "cavistat/report/text_formats.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::columns_test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr double rounding = 1e-14;

/// '@' stands for the parameter.
struct Dialect {
  std::string before, axis, first, second, form, after;
  double unit_hz = 1;
};

const std::vector<Dialect> dialects{
    {"!CSV A.01.01\n\nBEGIN CH1_DATA\n", "Freq(Hz)", "@(DB)", "@(DEG)", "DB", "END\n\n"},
    {"BEGIN CH1_DATA\n", "Freq(Hz)", "\"@\"(REAL)", "\"@\"(IMAG)", "RI", "END\n"},
    {"BEGIN CH1_DATA\n", "Freq(Hz)", "@(MAG)", "@(DEG)", "MA", "END\n"},
    {"# Version 1.00\n#\n", "freq[Hz]", "db:Trc1_@", "ang:Trc1_@", "DB", ""},
    {"% ", "freq", "reTrc1_@", "imTrc1_@", "RI", ""},
    {"", "Frequency", "@_Magnitude", "@_Phase", "DB", ""},
    {"", "Frequency", "@_Real", "@_Imaginary", "RI", ""},
    {"Chamber, empty\nPoints: 30\n\n", "frequency_ghz", "@_linear", "@_deg", "MA", "", 1e9},
    {"", "FREQ (MHz)", "@ (dB)", "Phase (\xB0)", "DB", "\n", 1e6},
};

std::string random_table(Dice& dice, Network& network) {
  const Dialect& dialect = dialects[dice.below(dialects.size())];
  const std::string separator = dice.one_of({",", ", ", ";", "\t", " "});
  const std::string end = (separator != " " && dice.coin() ? separator : "") + "\n";
  std::string header = dialect.axis;
  std::string rows;
  for (std::size_t entry = 0; entry < network.ports * network.ports; ++entry) {
    const std::string names = fmt::format("{0}{1}{0}{2}", separator, dialect.first, dialect.second);
    header += replaced(names, "@", fmt::format("S{}{}", entry % network.ports + 1, entry / network.ports + 1));
  }
  for (std::size_t point = 0; point < network.points(); ++point) {
    rows += fmt::format("{}", network.frequencies_hz[point] / dialect.unit_hz);
    for (std::size_t entry = 0; entry < network.ports * network.ports; ++entry) {
      rows += separator +
              pair_text(network.at(point, entry % network.ports, entry / network.ports), dialect.form, separator);
    }
    rows += dice.below(10) == 0 ? end + end : end;
  }
  if (separator[0] != ',' && dice.coin()) rows = replaced(rows, ".", ",");
  const std::string text =
      replaced(dialect.before + header + end + rows + dialect.after, "\n", dice.one_of({"\n", "\r\n", "\r"}));
  return dice.below(4) == 0 ? as_utf16(text, dice.coin(), true) : text;
}

TEST(Columns, WhatIsWrittenIsRead) {
  Dice dice(1);
  for (int trial = 0; trial < 300; ++trial) {
    Network network = Network::random(dice, 1 + dice.below(2), 5 + dice.below(20));
    const std::string text = random_table(dice, network);
    SCOPED_TRACE(text);
    ASSERT_TRUE(holds(read_content("a.csv", text), network, rounding));
  }
}

TEST(Columns, TheTableOfConvertReadsBackWithItsPositions) {
  Dice dice(2);
  Network network = Network::random(dice, 2, 7, 3);
  const std::string repeated = network.touchstone(0) + network.touchstone(1) + network.touchstone(2);
  EXPECT_TRUE(holds(read_content("a.csv", to_csv(read_content("a.s2p", repeated))), network, 0));
}

TEST(Columns, HeadersAsPeopleTypeThem) {
  const Network expected{1, 1, {1.5e9, 2e9}, {{0.25, -0.5}, {0.75, 1}}};
  for (const char* text : {
           "freq,s11 re,s11 im\nGHz,,\n1.5,0.25,-0.5\n2,0.75,1\n",
           ",S11,\nf [GHz],real,imag\n1.5,0.25,-0.5\n2,0.75,1\n",
           "% S11 of a cavity\n% GHz Re. Im. Mg. Ph.\n1.5 0.25 -0.5 9 9\n2 0.75 1 9 9\n",
           "\"FreqGHz\",\"Re S11\",\"Im S11\"\n\"1,5\",\"0,25\",\"-0,5\"\n\"2\",\"0,75\",\"1\"\n",
           ",note,im(s11),re(s11),frequency_mhz\n0,\"a, b\",-0.5,0.25,1500\n1,,1,0.75,2000\n,,,,\n",
           "# f_ghz s11_re s11_im\n1.5,0.25,-0.5\n2,0.75,1",
           "Freq (GHz)  S11 real  S11 imag\n1.5 0.25 -0.5\n2 0.75 1\n",
           "frequency_hz,s11\n1.5e9,(0.25-0.5j)\n2e9,7.5e-1+1e+0i\n",
           "f_ghz,S[1,1] re,S[1,1] im,S11 impedance re,S11 impedance im\n1.5,.25,-.5,50,0\n2.,0.75,1,50,0\n",
           "sep=;\n12;7;2024\nTime;Frequency [GHz];S11 Re;S11 Im\n10:00;1,5;0,25;-0,5\n10:01;2;0,75;1\n",
       }) {
    SCOPED_TRACE(text);
    EXPECT_TRUE(holds(read_content("a.txt", text), expected, 0));
  }
}

TEST(Columns, FlagsNameWhatTheFileDoesNot) {
  ReadOptions options;
  options.layout.columns = {"skip", "frequency", "s11_magnitude", "s11_phase"};
  options.layout.axis_unit = "MHz";
  options.layout.magnitude_unit = FileLayout::MagnitudeUnit::decibels;
  options.layout.phase_unit = FileLayout::PhaseUnit::radians;
  const std::string rows = "7 100 20 0\n8 200 0 1.5707963267948966\n";
  for (const std::string title : {"", "A title\nn x y z\n"}) {
    EXPECT_TRUE(holds(read_content("a.dat", title + rows, options), {1, 1, {1e8, 2e8}, {10, {0, 1}}}, rounding));
  }
  EXPECT_THAT(refusal_of("a.dat", "1 2 3 4 5\n", options),
              HasSubstr(":1: the row has 5 columns, but --columns names 4"));
}

TEST(Columns, AGuessIsNeverSilent) {
  std::string text = "frequency_hz,magnitude,phase\n";
  for (int row = 0; row < 32; ++row) text += fmt::format("{},0.5,{}\n", row + 1, -3.1 + 0.2 * row);
  const Table table = read_content("a.csv", text);
  EXPECT_LT(std::abs(values_of(table, "s21")[0] - std::polar(0.5, -3.1)), rounding);
  EXPECT_THAT(table.notes, Contains(HasSubstr("taken as linear")));
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("taken as S21"), HasSubstr("taken as radians")));
  EXPECT_THAT(read_content("a.csv", "1,2,3\nf_hz,s11_re,s11_im\n4 ,5 ,6\n").warnings,
              ElementsAre(HasSubstr("line 1: numbers above the table")));
}

TEST(Columns, MagnitudesAloneAreReadOnlyWhereTheySuffice) {
  const std::string text = "title\nfrequency_hz,s21_db\n1,-20\n2,-40\n";
  EXPECT_THAT(refusal_of("a.csv", text), HasSubstr("a.csv:2: S21 has no phase"));
  ReadOptions options;
  options.choice.magnitude_suffices = true;
  EXPECT_THAT(read_content("a.csv", text, options).numbers("s21_linear"),
              ElementsAre(testing::DoubleNear(0.1, rounding), testing::DoubleNear(0.01, rounding)));
  std::string zero_phase = "# Hz S DB R 50\n";
  for (int row = 1; row <= 40; ++row) zero_phase += fmt::format("{} -{} 0\n", row, row);
  EXPECT_THAT(refusal_of("a.s1p", zero_phase), HasSubstr("S11 has no phase"));
}

TEST(Columns, KeysightBlocksAreJoinedOrChosen) {
  const std::string first = "BEGIN CH1_DATA\nFreq(Hz),S11(REAL),S11(IMAG)\n1,2,3\nEND\n\n";
  const std::string second = "BEGIN CH2_DATA\nFreq(Hz),S21(REAL),S21(IMAG)\n1,4,5\nEND\n";
  EXPECT_THAT(values_of(read_content("a.csv", first + second), "s21"), ElementsAre(Complex(4, 5)));
  const std::string other_sweep = first + replaced(second, "1,4", "9,4");
  EXPECT_THAT(refusal_of("a.csv", other_sweep), HasSubstr(":7: this block has another sweep"));
  ReadOptions options;
  options.choice.parameters = {s21};
  EXPECT_THAT(read_content("a.csv", other_sweep, options).numbers("frequency_hz"), ElementsAre(9));
}

TEST(Columns, RefusesWhatIsDamagedOrAmbiguous) {
  const std::string header = "frequency_hz,s21_re,s21_im\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {header, ":1: no rows of numbers"},
      {header + "n/a,n/a,n/a\n2,3,4\n", ":2: column 1 is 'n/a'"},
      {header + "1,2,3\n#N/A,#N/A,#N/A\n2,3,4\n", ":3: column 1 is '#N/A'"},
      {header + "1,2,3\n2,,4\n", ":3: column 2 is empty"},
      {header + "1,2,3\n2,3", ":3: the row has 2 columns, but the header names 3: the file is cut off"},
      {header + "1,0,5,0,25\n", ":2: the row has 5 columns"},
      {header + "1,2,3\n2,nan,4\n", ":3: the real part of S21 is NaN"},
      {"frequency_ghz;s21_re;s21_im\n1.000;0,5;0,25\n", ":2: column 1 is '1.000', but the file's decimal mark is ','"},
      {"frequency_hz;s21_re;s21_im\n1.00.000;0,5;0,25\n", "thousands separators"},
      {"BEGIN CH1_DATA\n" + header + "1,2,3\n", ":3: the file is cut off: its BEGIN has no END"},
      {"1,2,3\n4,5,6\n", ":1: no header above this row"},
      {"frequency,s21_re,s21_im\n2400,1,2\n", ":1: 'frequency' has no unit and ends at 2400"},
      {"frequency_hz,s21_mag,s21_deg\n1,30,45\n", ":1: 's21_mag' could be in dB or linear"},
      {"frequency_hz,s21_db,s21_phase\n1,-30,1.5\n", ":1: 's21_phase' could be in degrees or radians"},
      {"frequency_hz,s21_re\n1,2\n", ":1: S21 has no imaginary part"},
      {"freq[Hz];re:Trc1_S21;im:Trc1_S21;re:Trc2_S21;im:Trc2_S21\n1;2;3;4;5\n", "could be S21; choose with --columns"},
      {"frequency_hz,z11_re,z11_im\n1,2,3\n", ":1: traces such as 'z11_re' are not S-parameters"},
      {"f_hz,s11_re,s11_im,f_hz,s21_re,s21_im\n1,2,3,9,4,5\n", "is a second axis"},
      {"position," + header + "1,1,2,3\n1,2,2,3\n2,1,2,3\n", ":4: position 2 is on another grid"},
  };
  for (const auto& [text, cause] : cases) EXPECT_THAT(refusal_of("a.csv", text), HasSubstr(cause));
}

std::string random_citi(Dice& dice, Network& network) {
  const bool frequency_first = dice.coin();
  const std::size_t form = dice.below(3);
  std::array<std::string, 2> variables{fmt::format("VAR ANGLE MAG {}\n", network.positions),
                                       fmt::format("VAR FREQ MAG {}\n", network.points())};
  std::array<std::string, 2> lists{fmt::format("SEG_LIST_BEGIN\nSEG 0 350 {}\nSEG_LIST_END\n", network.positions),
                                   "VAR_LIST_BEGIN\n"};
  for (const double frequency_hz : network.frequencies_hz) lists[1] += fmt::format("  {}\n", frequency_hz);
  lists[1] += "VAR_LIST_END\n";
  if (dice.coin()) {
    lists[1] = fmt::format("SEG_LIST_BEGIN\nSEG {} {} {}\nSEG_LIST_END\n", network.frequencies_hz.front(),
                           network.frequencies_hz.back(), network.points());
  }
  const std::size_t outer = frequency_first ? 1 : 0;
  std::string text = "# made by a test\nCITIFILE A.01.00\nNAME DATA\n" + variables[outer] + variables[1 - outer];
  std::string arrays;
  for (std::size_t entry = 0; entry < network.ports * network.ports; ++entry) {
    text += fmt::format("DATA S[{},{}] {}\n", entry / network.ports + 1, entry % network.ports + 1,
                        std::array{"RI", "MAGANGLE", "DBANGLE"}[form]);
    arrays += "BEGIN\n";
    for (std::size_t index = 0; index < network.positions * network.points(); ++index) {
      const std::size_t point = frequency_first ? index / network.positions : index % network.points();
      const std::size_t position = frequency_first ? index % network.positions : index / network.points();
      const Complex value = network.at(point, entry / network.ports, entry % network.ports, position);
      arrays += pair_text(value, std::array{"RI", "MA", "DB"}[form], dice.one_of({",", " , "})) + "\n";
    }
    arrays += "END\n";
  }
  return text + lists[outer] + lists[1 - outer] + arrays;
}

TEST(Citi, WhatIsWrittenIsRead) {
  Dice dice(3);
  for (int trial = 0; trial < 100; ++trial) {
    Network network = Network::random(dice, 1 + dice.below(3), 1 + dice.below(6), 1 + dice.below(3));
    const std::string text = random_citi(dice, network);
    ASSERT_TRUE(holds(read_content(dice.one_of({"a.cti", "a.d1"}), text), network, rounding)) << text;
  }
}

TEST(Citi, AFileCutAnywhereIsRefused) {
  Dice dice(4);
  Network network = Network::random(dice, 2, 2);
  const std::string text = random_citi(dice, network);
  for (std::size_t length = 0; length < text.size() - 1; ++length) {
    EXPECT_THAT(refusal_of("a.cti", text.substr(0, length)), HasSubstr("a.cti")) << length;
  }
}

}  // namespace
}  // namespace cavistat::test::columns_test
