// Files as analysers and solvers write them. Each holds 0.1j at 1 GHz and 0.01 at 2 GHz, unless it says otherwise.
#include <gmock/gmock.h>

#include "tests/support/sweep_files.hpp"

namespace cavistat::test::instruments_test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

void expect_two_points(const Table& table, const std::string& parameter) {
  EXPECT_THAT(table.numbers("frequency_hz"), ElementsAre(1e9, 2e9));
  const std::vector<Complex> values = values_of(table, parameter);
  ASSERT_EQ(values.size(), 2);
  EXPECT_LT(std::abs(values[0] - Complex(0, 0.1)), 1e-15);
  EXPECT_LT(std::abs(values[1] - 0.01), 1e-15);
}

void expect_two_magnitudes(const Table& table, const std::string& parameter) {
  EXPECT_THAT(table.numbers(parameter + "_linear"),
              ElementsAre(testing::DoubleNear(0.1, 1e-15), testing::DoubleNear(0.01, 1e-15)));
}

ReadOptions magnitudes_suffice() {
  ReadOptions options;
  options.choice.magnitude_suffices = true;
  return options;
}

std::string fieldfox_block(const std::string& trace, const std::string& unit, const std::string& rows) {
  return "! DATA Freq," + trace + "\n! FREQ UNIT MHz\n! DATA UNIT " + unit + "\nBEGIN\n" + rows + "END\n";
}

TEST(Instruments, FieldFoxBlocksAreTracesOrTheirParts) {
  const std::string top = "! FILETYPE CSV\n! TIMESTAMP Monday, 2 March 2026 10:00:00\n";
  const std::string decibels = fieldfox_block("S21", "dB", "1000,-20\n2000,-40\n");
  const std::string swr = fieldfox_block("VSWR", "VSWR", "1000,2\n2000,3\n");
  const Table table =
      read_content("a.csv", top + decibels + swr + fieldfox_block("S21", "Degrees", "1000,90\n2000,0\n"));
  expect_two_points(table, "s21");
  EXPECT_THAT(table.notes, Contains(HasSubstr("passed over: 'VSWR (VSWR)'")));
  const std::string two = top + fieldfox_block("S11,S22", "dB", "1000,-1,-20\n2000,-1,-40\n") + decibels;
  expect_two_magnitudes(read_content("a.csv", two, magnitudes_suffice()), "s22");
  expect_two_magnitudes(read_content("a.csv", replaced(two, ",", ";"), magnitudes_suffice()), "s21");
  EXPECT_THAT(refusal_of("a.csv", swr), AllOf(HasSubstr("FieldFox"), HasSubstr("'VSWR (VSWR)' is not understood")));
  EXPECT_THAT(refusal_of("a.csv", replaced(decibels, "END\n", "")), HasSubstr("cut off"));
}

TEST(Instruments, AnritsuNamesParametersInAComment) {
  const std::string text =
      "MS46524B\n!TRACE: ,TRACE.1 ,TRACE.3 ,TRACE.4\n!PARAMETER: ,S12 ,S21 ,S11\n"
      "PNT,FREQ1.GHZ,REAL1,IMAG1,FREQ3.GHZ,LOGMAG3,PHASE3.DEG,TIME4.SEC,LOGMAG4\n"
      "1,1,0,0.1,1,-20,90,0,-3\n2,2,0.01,0,2,-40,0,1e-9,-4\n";
  for (const char* separator : {",", "\t"}) {
    const Table table = read_content("a.txt", replaced(text, ",", separator));
    expect_two_points(table, "s12");
    expect_two_points(table, "s21");
    EXPECT_EQ(table.columns.size(), 6) << "the trace against time is left out";
  }
  EXPECT_THAT(refusal_of("a.csv", "!PARAMETER: ,S11\nPNT,FREQ1.GHZ,SWR1\n1,1,2\n"),
              AllOf(HasSubstr(":2: this Anritsu CSV"), HasSubstr("'SWR1'")));
}

TEST(Instruments, AnsysPortsHaveNames) {
  const std::string text = "\"Freq [GHz]\",\"mag(S(@)) []\",\"ang_deg(S(@)) [deg] - h='2mm'\"\n1,0.1,90\n2,0.01,0\n";
  expect_two_points(read_content("a.csv", replaced(text, "@", "Port3,Port2")), "s32");
  expect_two_points(read_content("a.csv", replaced(text, "@", "FloquetPort2:1,FloquetPort1:1")), "s21");
  const Table unnumbered = read_content("a.csv", replaced(text, "@", "probe_T1,feed_T1"));
  expect_two_points(unnumbered, "s21");
  EXPECT_THAT(unnumbered.notes, Contains(HasSubstr("in this order: 'feed_T1', 'probe_T1'")));
}

TEST(Instruments, FormattedDataIsNeverGuessed) {
  const std::string ena =
      "\"# Channel 1\"\n\"# Trace 1\"\nFrequency, Formatted Data, Formatted Data\n+1E9, -20, +0E0\n+2E9, -40, +0E0\n";
  const std::string package =
      "CITIFILE A.01.00\nNAME FORMATTED\nVAR FREQ MAG 2\nDATA S[1,2] RI\nSEG_LIST_BEGIN\nSEG 1e9 2e9 2\nSEG_LIST_END\n"
      "BEGIN\n-20,0E0\n-40,0E0\nEND\n";
  ReadOptions options = magnitudes_suffice();
  options.choice.parameters = {s12};
  EXPECT_THAT(refusal_of("a.csv", ena, options), AllOf(HasSubstr(":3: a Keysight ENA"), HasSubstr("--magnitude-unit")));
  EXPECT_THAT(refusal_of("a.cti", package, options), AllOf(HasSubstr("FORMATTED"), HasSubstr("--magnitude-unit")));
  options.layout.magnitude_unit = FileLayout::MagnitudeUnit::decibels;
  expect_two_magnitudes(read_content("a.csv", ena, options), "s12");
  expect_two_magnitudes(read_content("a.cti", package, options), "s12");
  const std::string polar = replaced(ena, "-20, +0E0", "-20, 90");
  EXPECT_THAT(refusal_of("a.csv", polar, options), HasSubstr("--columns"));
  options.layout.columns = {"frequency_hz", "s12_db", "s12_deg"};
  expect_two_points(read_content("a.csv", polar, options), "s12");

  const std::string smith = replaced(package, "-20,0E0\n-40,0E0", "0,0.1\n0.01,0");
  expect_two_points(read_content("a.cti", smith), "s12");
  expect_two_points(read_content("a.cti", package + replaced(smith, "FORMATTED", "DATA")), "s12");
}

TEST(Instruments, UnknownCitiKeywordsAreIgnored) {
  const std::string text =
      "CITIFILE A.01.01\nOPERATOR Kim\nVAR FREQ MAG 2\nDATA S[2,1] RI\nLIMIT_BEGIN\n1 2\nLIMIT_END\n"
      "VAR_LIST_BEGIN\n1e9\n2e9\nVAR_LIST_END\nBEGIN\n0,0.1\n0.01,0\nEND\n";
  expect_two_points(read_content("a.cti", text), "s21");
  EXPECT_THAT(refusal_of("a.cti", replaced(text, "\nBEGIN", "\nBEGUN")),
              HasSubstr(":13: '0,0.1' lies outside any list"));
}

TEST(Instruments, ALossIsAnAttenuationWhateverItsSign) {
  const std::string text = "Frequency(Hz),Return Loss(dB),Phase(deg),SWR\n1e9,@20,90,1.2\n2e9,@40,0,1.02\n";
  for (const char* sign : {"", "-"}) expect_two_points(read_content("a.csv", replaced(text, "@", sign)), "s11");
  expect_two_points(read_content("a.csv", replaced(replaced(text, "@", ""), "Return", "Insertion")), "s21");
  expect_two_points(read_content("a.csv", "f_ghz,s11_db,s11_deg,return loss\n1,-20,90,7\n2,-40,0,7\n"), "s11");
  EXPECT_THAT(refusal_of("cable.csv", "f_ghz,insertion_loss_db\n1,2\n"), HasSubstr("no header above this row"));
}

TEST(Instruments, APicoVnaWritesASecondPair) {
  const std::string text = "# GHZ S MA R 50\n1 0.1 90 0.5 3\n2 0.01 0 0.5 4\n";
  expect_two_points(read_content("a.s1p", text), "s11");
  EXPECT_THAT(read_content("a.s1p", text).notes, Contains(HasSubstr("second pair")));
  EXPECT_THAT(refusal_of("a.s1p", text + "3 0.1 0\n"), HasSubstr("a.s1p:4: "));
}

TEST(Instruments, HfssGivesTheReferenceInComments) {
  const auto references = [](const std::string& first, const std::string& second) {
    const std::string row = " 0 0 1 9 1 9 0 0\n! Gamma ! 0 150 0 150\n! Port Impedance";
    const Table table = read_content("a.s2p", "# GHZ S MA\n1" + row + first + "\n2" + row + second + "\n");
    for (const Setting& setting : table.settings) {
      if (setting.name == "reference_ohm") return std::get<std::vector<double>>(setting.value);
    }
    return std::vector<double>();
  };
  EXPECT_THAT(references("480 0 75 0", "  480 0\n!   75 0"), ElementsAre(480, 75));
  EXPECT_THAT(references("480 0 0 0\n! 0 0 75 0", "480 0 0 0 0 0 75 0"), ElementsAre(480, 75));
  EXPECT_THAT(references("480 0 75 0", "450 0 75 0"), ElementsAre());
  EXPECT_THAT(references("0 29 75 0", "0 29 75 0"), ElementsAre());
}

TEST(Instruments, MdifBlocksArePositions) {
  const std::string block =
      "VAR angle(1) = 0\nBEGIN ACDATA\n# AC( GHz S DB R 50 FC 1 0 )\n% F n11x n11y\n% n21x n21y\n"
      "1 -3 0\n -20 90\n2 -3 1\n -40 0\nEND\n";
  const std::string noise = "BEGIN NDATA\n# GHz S MA R 50\n% F nfmin n11x n11y rn\n1 2 0.3 4 5\nEND\n";
  expect_two_points(read_content("a.mdf", block + noise), "s21");
  expect_two_points(read_content("a.txt", block), "s21");
  expect_two_points(
      read_content(
          "a.mdf",
          "BEGIN SP1.SP\n% freq(real) PortZ[1](complex) S[1,1](complex)\n1e9 50 0 0 0.1\n2e9 50 0 0.01 0\nEND\n"),
      "s11");
  EXPECT_THAT(read_content("a.mdf", block + block).numbers("frequency_hz"), ElementsAre(1e9, 2e9, 1e9, 2e9));
  EXPECT_THAT(refusal_of("a.mdf", replaced(block, " -40 0", " -40")), HasSubstr(":8: this MDIF record"));
  EXPECT_THAT(refusal_of("a.mdf", block + "VAR angle(1) = 1\n"), HasSubstr("cut off"));
  EXPECT_THAT(refusal_of("a.mdf", replaced(block, " S ", " Y ")), HasSubstr(":3: MDIF data other than S-parameters"));
}

TEST(Instruments, QucsSweepsOfOtherVariablesArePositions) {
  const std::string top = "<Qucs Dataset 0.0.19>\n<indep frequency 2>\n +1e+09\n +2e+09\n</indep>\n";
  const std::string values = " +0e+00+j1e-01\n +1e-02\n";
  expect_two_points(read_content("a.dat", top + "<dep S[2,1] frequency>\n" + values + "</dep>\n"), "s21");
  const std::string swept = top + "<indep h 2>\n1\n2\n</indep>\n<dep S[2,1] frequency h>\n" + values;
  EXPECT_EQ(values_of(read_content("a.dat", swept + "1-j2\n3\n</dep>\n"), "s21").at(2), Complex(1, -2));
  EXPECT_THAT(refusal_of("a.dat", swept + "</dep>\n"), HasSubstr(":10: the list has 2 values, not 4"));
}

}  // namespace
}  // namespace cavistat::test::instruments_test
