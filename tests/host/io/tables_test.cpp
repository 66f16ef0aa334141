// Tables as spreadsheets save them, in text and in workbooks, for sweeps and for other readings.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "cavistat/core/text.hpp"
#include "cavistat/io/formats/sweep_file.hpp"
#include "cavistat/io/open_run.hpp"
#include "cavistat/io/table/named_table.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::tables_test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

Network typed_network() { return {1, 1, {9e8, 1.25e9}, {{0.25, -0.5}, {-0.125, 1}}}; }

TEST(Spreadsheet, NumbersAsTheyAreFormatted) {
  for (const char* text : {
           "f_hz,s11_re,s11_im\n\"900,000,000\",0.25,-0.5\n\"1,250,000,000\",-0.125,1\n",
           "f_hz;s11_re;s11_im\n900.000.000;0,25;-0,5\n1.250.000.000;-0,125;1\n",
           "f_mhz;s11_re;s11_im\n900,0;0,25;-0,5\n1.250,0;-0,125;1\n",
           "f_hz\ts11_re\ts11_im\n900 000 000\t0,25\t-0,5\n1\u00A0250\u00A0000\u00A0000\t-0,125\t1\n",
           "f_khz;s11_re;s11_im\n900'000;0.25;-0.5\n1\u2019250\u2019000;-0.125;1\n",
           "f_ghz,s11_re,s11_im\n0.9,0.25,(0.5)\n1.25,0.125-,1\n",
           "f \uFF08GHz\uFF09,s11_re,s11_im\n\uFF10\uFF0E\uFF19,0.25,\uFF0D0.5\n1.25,\u22120.125,1\n",
           "Frequency,s11_re,s11_im\n900 MHz,0.25,-0.5\n1.25GHz,-0.125,1\n",
           "f_hz,s11_re,s11_im\n0.9 GHz,0.25,-0.5\n1250000000,-0.125,1\n",
           "f_ghz,s11_re,s11_im\nGHz,-,-\n0.9,0.25,-0.5\n1.25,-0.125,1\n",
           ",f_ghz,,s11_re,s11_im,\n,0.9,,0.25,-0.5,\n,1.25,,-0.125,1,\n",
           "f_ghz;s21_re;s21_im;s11_re;s11_im\n0.9;;;0.25;-0.5\n1.25;;;-0.125;1\n",
           "\"f\n(GHz)\",note,s11_re,s11_im\n0.9,5\" horn,0.25,-0.5\n1.25,\"a\nb, \"\"c\"\"\",-0.125,1,ok\n",
           "f_ghz,s11_re,s11_im\n0.9,0.25,-0.5\nf_ghz,s11_re,s11_im\n1.25,-0.125,1\n",
       }) {
    SCOPED_TRACE(text);
    const Table table = read_content("a.csv", text);
    EXPECT_TRUE(holds(table, typed_network(), 0));
    EXPECT_THAT(table.warnings, IsEmpty());
  }
  const Table polar = read_content("a.csv", "Frequency,S11,S11\n1 GHz,-20 dB,90\u00B0\n2 GHz,-40 dB,0 deg\n");
  EXPECT_TRUE(holds(polar, {1, 1, {1e9, 2e9}, {{0, 0.1}, 0.01}}, 1e-15));
}

TEST(Spreadsheet, WhatCouldBeMisreadIsRefusedOrPointedOut) {
  const Table table = read_content("a.csv", "f_mhz;s11_re;s11_im\n900;0,25;-0,5\n1.250;-0,125;1\n");
  EXPECT_TRUE(holds(table, typed_network(), 0));
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("line 3: column 1 is '1.250'")));
  const std::string header = "f_mhz;s11_db;s11_deg\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {header + "1;-20,5;3\n2;-20.125;4\n", ":3: column 2 is '-20.125', but the file's decimal mark is ','"},
      {header + "900,5;-20,5;3\n1.250;-20;4\n", ":3: column 1 is '1.250'"},
      {header + "1;-20 dBm;3\n", ":2: the number is followed by 'dBm'"},
      {header + "1;-20;3 deg\n2;-20;3 rad\n", ":3: the number is followed by 'rad'"},
      {header + "1;-20;3\n2 ns;-20;3\n", ":3: the number is followed by 'ns'"},
      {"Frequency;s11_db;s11_deg\n1 GHz;-20;3\n2;-20;3\n", ":3: 'Frequency' has no unit here"},
      {"f_mhz,s11_db,s11_deg,note\n1,2,3,\"open\n2,3,4,x\n3,x,5,y\"\n", ":4: column 2 is 'x'"},
      {"f_mhz,Gain,Winkel\n1,2,3\n", "'Gain', 'Winkel' are not understood"},
      {std::string("\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\0\0", 10), "(.xls)"},
  };
  for (const auto& [text, cause] : cases) EXPECT_THAT(refusal_of("a.csv", text), HasSubstr(cause));
}

TEST(Spreadsheet, TitlesPartPositionsAndParameters) {
  const std::string header = "f_ghz,re,im\n";
  const std::string first = "1,1,2\n2,3,4\n";
  const std::string second = "1,5,6\n2,7,8\n";
  const Network positions{1, 2, {1e9, 2e9}, {{1, 2}, {3, 4}, {5, 6}, {7, 8}}};
  ReadOptions options;
  options.choice.parameters = {s11};
  const Table titled =
      read_content("a.csv", "step,angle\n1,0\n" + header + first + "step,angle\n2,45\n" + header + second, options);
  EXPECT_TRUE(holds(titled, positions, 0));
  EXPECT_THAT(titled.warnings, IsEmpty());
  EXPECT_TRUE(
      holds(read_content("a.csv", header + "Position 1\n" + first + "Position 2\n" + second, options), positions, 0));
  const Table parameters = read_content("a.csv", "# S11\n" + header + first + "\n# S21\n" + header + second);
  EXPECT_THAT(values_of(parameters, "s21"), ElementsAre(Complex(5, 6), Complex(7, 8)));

  EXPECT_THAT(refusal_of("a.csv", header + "1,1,2\noverload\n3,3,4\n"), HasSubstr(":3: the line is no row"));
  EXPECT_THAT(refusal_of("a.csv", header + "overload\n" + first), HasSubstr(":2: the line is no row"));
  EXPECT_THAT(refusal_of("a.csv", header + first + "3,1\n" + header + second), HasSubstr(":4: the row has 2 columns"));
  EXPECT_THAT(refusal_of("a.csv", "A\n" + header + first + "B\n" + header + "1,5,6\n"), HasSubstr("another grid"));
  EXPECT_THAT(refusal_of("a.csv", "A\n" + header + first + "B\n" + header + "1,0,0\n2,0,0\n"),
              HasSubstr("zero throughout at 1 of 2 positions (2)"));
}

struct TestSheet {
  std::string attributes;
  std::string rows;
};

/// Rows from the second on, with cells from column B on. A cell that starts with '<' is given as it is.
std::string sheet_rows(const std::vector<std::vector<std::string>>& rows) {
  std::string xml;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    xml += fmt::format("<row r='{}'>", row + 2);
    for (std::size_t column = 0; column < rows[row].size(); ++column) {
      const std::string& cell = rows[row][column];
      const std::string place = fmt::format("<c r='{:c}{}'", 'B' + static_cast<int>(column), row + 2);
      if (cell.starts_with('<')) {
        xml += place + cell.substr(1) + "</c>";
      } else if (cell.find_first_not_of("-.0123456789E") == std::string::npos) {
        xml += fmt::format("{}><v>{}</v></c>", place, cell);
      } else {
        xml += fmt::format("{} t='inlineStr'><is><t>{}</t></is></c>", place, cell);
      }
    }
    xml += "</row>";
  }
  return xml;
}

std::string workbook_of(const std::vector<TestSheet>& sheets, const std::string& prolog = "") {
  std::string list;
  std::string links = "<Relationship Id='s' Type='x/sharedStrings' Target='/xl/strings.xml'/>";
  std::vector<std::pair<std::string, std::string>> members{
      {"xl/strings.xml", "<sst><si><t/></si><si><r><t>f_</t></r><r><t>ghz</t></r><rPh><t>x</t></rPh></si></sst>"}};
  for (std::size_t index = 0; index < sheets.size(); ++index) {
    list += fmt::format("<x:sheet {} r:id='r{}'/>", sheets[index].attributes, index);
    links += fmt::format("<Relationship Id='r{0}' Type='x/worksheet' Target='sheets/{0}.xml'/>", index);
    members.emplace_back(fmt::format("xl/sheets/{}.xml", index),
                         fmt::format("{}<worksheet><sheetData>{}</sheetData></worksheet>", prolog, sheets[index].rows));
  }
  members.emplace_back("xl/workbook.xml", "<x:workbook>" + list + "</x:workbook>");
  members.emplace_back("xl/_rels/workbook.xml.rels", "<Relationships>" + links + "</Relationships>");
  const ScratchFolder folder;
  write_archive(folder / "a.zip", members);
  return read_file(folder / "a.zip");
}

TEST(Workbook, CellsOfEveryKindAreRead) {
  const std::string rows = sheet_rows({{"Cavity; lid \"on\"\nsecond line"},
                                       {"< t='s'><v>1</v>", "s11_re", "s11_im", "note"},
                                       {"0.9", "<><f>1/4</f><v>0.25</v>", "-0,5", "< t='b'><v>1</v>", "17"},
                                       {"1.250", "-1.25E-1", "1"}});
  const Table table = read_content("a.xlsx", workbook_of({{"name='Notes'", sheet_rows({{"Read me"}})},
                                                          {"name='Old' state='hidden'", rows},
                                                          {"name='Data'", rows},
                                                          {"name='Sheet3'", ""}}));
  EXPECT_TRUE(holds(table, typed_network(), 0));
  EXPECT_THAT(table.notes, ElementsAre(HasSubstr("'Notes' was passed over"), HasSubstr("hidden sheet 'Old'")));
  const std::string in_one_column = sheet_rows({{"f_ghz;s11_re;s11_im"}, {"0,9;0,25;-0,5"}, {"1,25;-0,125;1"}});
  EXPECT_TRUE(holds(read_content("a.xlsx", workbook_of({{"name='a'", replaced(in_one_column, "r='B", "r='A")}})),
                    typed_network(), 0));
}

TEST(Workbook, SheetsArePositionsOrParameters) {
  const std::string first = sheet_rows({{"f_ghz", "re", "im"}, {"1", "2", "3"}});
  const std::string second = replaced(first, "<v>3", "<v>4");
  EXPECT_THAT(values_of(read_content("a.xlsx", workbook_of({{"name='0'", first}, {"name='45'", second}})), "s21"),
              ElementsAre(Complex(2, 3), Complex(2, 4)));
  EXPECT_THAT(values_of(read_content("a.xlsx", workbook_of({{"name='S11'", first}, {"name='S22'", second}})), "s22"),
              ElementsAre(Complex(2, 4)));
}

TEST(Workbook, FaultsNameTheSheetAndTheRow) {
  const auto with_cell = [](const std::string& cell, const std::string& prolog = "") {
    const std::string rows = sheet_rows({{"f_ghz", "s11_re", "s11_im"}, {"1", "2", "3"}, {"2", cell, "3"}});
    return workbook_of({{"name='Data'", rows}, {"name='More'", ""}}, prolog);
  };
  EXPECT_THAT(refusal_of("a.xlsx", with_cell("< t='e'><v>#DIV/0!</v>")),
              HasSubstr("a.xlsx[Data]:4: column 3 is '#DIV/0!'"));
  EXPECT_THAT(refusal_of("a.xlsx", with_cell("<><f>A1</f>")), HasSubstr("formula without a saved value"));
  EXPECT_THAT(refusal_of("a.xlsx", with_cell("< t='s'><v>2</v>")), HasSubstr("a text that is missing"));
  EXPECT_THAT(refusal_of("a.xlsx", with_cell("1", "<!DOCTYPE a [<!ENTITY b 'c'>]>")), HasSubstr("damaged"));
  const std::string whole = with_cell("1");
  EXPECT_THAT(refusal_of("a.xlsx", whole.substr(0, whole.size() - 30)), HasSubstr("cut off"));
  // Each of many short rows is padded to the width of one long one.
  std::string wide = "<row><c r='XFD1'><v>1</v></c></row>";
  for (int row = 0; row < 17'000; ++row) wide += "<row><c><v>1</v></c></row>";
  EXPECT_THAT(refusal_of("a.xlsx", workbook_of({{"name='a'", wide}})), HasSubstr("over the limit on unpacked size"));
}

TEST(Workbook, BesideOtherSweepsItIsAPositionOnlyIfNumberedAsTheyAre) {
  const ScratchFolder folder;
  const std::string book = workbook_of({{"name='a'", sheet_rows({{"f_ghz", "s21_re", "s21_im"}, {"1", "9", "9"}})}});
  for (const char* name : {"pos2.xlsx", "pos4.xlsx", "mean.xlsx"}) folder.write(name, book);
  for (const char* name : {"pos1.csv", "pos2.csv", "pos3.csv"}) folder.write(name, "f_ghz,s21_re,s21_im\n1,2,3\n");
  EXPECT_THAT(open_run({folder.path()}).header().positions,
              ElementsAre("pos1.csv", "pos2.csv", "pos3.csv", "pos4.xlsx"));
}

std::vector<io::NamedTable> probe_tables(const std::string& bytes) {
  const auto test = [](std::span<const std::string> names) {
    std::vector<io::ColumnUse> uses;
    for (const std::string& name : names) {
      using enum io::ColumnUse;
      const std::string word = lower_case(name.substr(0, name.find(' ')));
      uses.push_back(word == "freq" ? number : (word == "ex" ? number_or_blank : skip));
      if (word == "place") uses.back() = label;
    }
    return names.size() > 1 && std::ranges::count(uses, io::ColumnUse::number) == 1 ? uses
                                                                                    : std::vector<io::ColumnUse>();
  };
  return io::read_named_tables(bytes, "a", test, "a frequency");
}

TEST(NamedTable, GivesNamesUnitsLabelsAndLines) {
  const std::string text =
      "Empty chamber\nPlace;Who;Freq;Ex\n-;;MHz;V/m\n\nleft;Kim;200;1,5\n2;Kim;1 GHz;n/a\n2,0;;300;4\nleft;;400;\n";
  const std::vector<io::NamedTable> tables = probe_tables(as_utf16(text, false, true));
  ASSERT_EQ(tables.size(), 1);
  const std::vector<io::TableColumn>& columns = tables[0].columns;
  EXPECT_THAT(tables[0].title, ElementsAre("Empty chamber"));
  EXPECT_THAT(tables[0].lines, ElementsAre(5, 6, 7, 8));
  ASSERT_EQ(columns.size(), 4);
  EXPECT_THAT(columns[0].labels, ElementsAre("left", "2"));
  EXPECT_THAT(columns[0].numbers, ElementsAre(0, 1, 1, 0));
  EXPECT_THAT(columns[1].numbers, IsEmpty());
  EXPECT_EQ(columns[2].name, "Freq MHz");
  EXPECT_THAT(columns[2].numbers, ElementsAre(200, 1, 300, 400));
  EXPECT_THAT(columns[2].cell_units, ElementsAre("GHz"));
  EXPECT_THAT(columns[2].unit_of_row, ElementsAre(0, 1, 0, 0));
  EXPECT_THAT(columns[3].numbers, ElementsAre(1.5, testing::IsNan(), 4, testing::IsNan()));
}

TEST(NamedTable, ShortNumbersAndLabelsAreReadAsByStrtod) {
  Dice dice(7);
  std::string rows;
  std::vector<double> expected;
  std::vector<std::string> places;
  for (int row = 0; row < 3000; ++row) {
    const double value = dice.between(-1, 1) * std::pow(10.0, dice.between(-7, 9));
    const std::string number =
        fmt::format(fmt::runtime(dice.one_of({"{:.{}f}", "{:.{}g}", "{:+.{}e}"})), value, dice.below(12));
    expected.push_back(std::strtod(number.c_str(), nullptr));
    places.push_back(dice.one_of({"7", "7a", "far wall", "-", "\u00E4"}));
    rows += fmt::format("{0}{1}{0},{0}{2}{3}", dice.one_of({"", "", " "}), places.back(), number,
                        dice.one_of({"\n", "\r\n", ",\n", "\n#x,1\n"}));
  }
  const io::NamedTable table = probe_tables("Place,Freq\n1,2\n" + rows).at(0);
  ASSERT_EQ(table.lines.size(), expected.size() + 1);
  for (std::size_t row = 0; row < expected.size(); ++row) {
    ASSERT_EQ(table.columns[1].numbers[row + 1], expected[row]) << row;
    ASSERT_EQ(table.columns[0].labels.at(static_cast<std::size_t>(table.columns[0].numbers[row + 1])), places[row]);
  }
}

TEST(NamedTable, EachSheetAndEachTitleStartsAnother) {
  EXPECT_THAT(probe_tables("Corner 1\nFreq,Ex\n1,2\nCorner 2\nFreq,Ex\n1,3\n").at(1).title, ElementsAre("Corner 2"));
  const std::string rows = sheet_rows({{"Freq", "Ex"}, {"1", "2"}});
  EXPECT_EQ(probe_tables(workbook_of({{"name='x'", rows}, {"name='y'", rows}})).at(1).file, "a[y]");
}

TEST(NamedTable, RefusesByLine) {
  const auto refusal = [](const std::string& text) { return message_of<InputError>([&] { probe_tables(text); }); };
  EXPECT_THAT(refusal("Freq,Ex\n1,2\nnan,3\n"), HasSubstr("a:3: 'Freq' is NaN"));
  EXPECT_THAT(refusal("Freq,Ex\n1,2\n2,inf\n"), HasSubstr("a:3: 'Ex' is infinite"));
  EXPECT_THAT(refusal("Freq,Ex\n1,2\n2,high\n"), HasSubstr("a:3: column 2 is 'high'"));
  EXPECT_THAT(refusal("Freq,Ex\n1,2\nlost\n3,4\n"), HasSubstr("a:3: the row has 1 columns"));
  EXPECT_THAT(refusal("Freq,Ex\n2 GHz,lost\n3,4\n"), HasSubstr("a:2: column 2 is 'lost'"));
  EXPECT_THAT(message_of<io::NotASweep>([] { probe_tables("Hz,Ex\n1,2\n"); }),
              AllOf(HasSubstr("a:2: no header above this row names a frequency"), HasSubstr("'Hz', 'Ex'")));
}

}  // namespace
}  // namespace cavistat::test::tables_test
