// uniformity, emission and nested, as a user runs them, on files as labs save them.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include "tests/support/lab_readings.hpp"
#include "tests/support/program.hpp"

namespace cavistat::lab_test {
namespace {

class LabProgram : public testing::Test {
 protected:
  static test::Outcome csv(std::vector<std::string> words) {
    words.insert(words.end(), {"--format", "csv", "--threads", "1"});
    return test::run_program(std::move(words));
  }

  void expect_clean_result(const test::Outcome& outcome, double tolerance = 1e-9) const {
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    const test::Outcome clean = csv({"uniformity", empty});
    for (const char* column : {"e_normalized", "sigma_y_db", "avf", "insertion_loss"})
      EXPECT_THAT(outcome.numbers(column), testing::Pointwise(testing::DoubleNear(tolerance), clean.numbers(column)))
          << column;
    EXPECT_THAT(outcome.texts("status"), testing::Each("ok"));
  }

  test::ScratchFolder folder;
  std::vector<oracle::ProbeReading> rows =
      oracle::probe_readings({.frequencies = 3, .frequency_ratio = 1.2345678, .positions = 18});
  std::string empty = folder.write("empty.csv", test::readings_csv(rows));
};

TEST_F(LabProgram, MeasuredReadingsGiveTheComputedValues) {
  SKIP_WITHOUT_MEASURED_DATA();
  const test::Outcome outcome = csv({"uniformity", test::measured_data() / "probe-readings"});
  const std::map<std::string, std::pair<double, double>> expected{{"e_normalized", {37.614, 46.353}},
                                                                  {"sigma_db", {1.8306, 2.3603}},
                                                                  {"avf", {0.112474, 0.00205549}},
                                                                  {"insertion_loss", {0.313377, 0.00738818}}};
  for (const auto& [column, values] : expected) {
    EXPECT_NEAR(outcome.numbers(column).front() / values.first, 1, 3e-5) << column;
    EXPECT_NEAR(outcome.numbers(column).back() / values.second, 1, 3e-5) << column;
  }
  EXPECT_THAT(outcome.texts("status"), testing::AllOf(testing::SizeIs(50), testing::Each("too_few_locations")));
}

TEST_F(LabProgram, OtherWordsUnitsAndOrdersGiveTheSame) {
  std::ranges::shuffle(rows, std::mt19937(1));
  std::string text =
      "Chamber 2, empty\r\nStirrer angle (°);Freq./MHz;Probe position;E_x [dBµV/m];Field Y (mV/m);Ez;Fwd Power (dBm);P "
      "reverse (W);Rx level in dBm;Remark\r\n";
  for (const oracle::ProbeReading& row : rows) {
    std::string line =
        fmt::format("{};{};corner {};{};{};{};{};0.1;{};fine\r\n", 20 * row.position, row.frequency_hz / 1e6,
                    row.location, 20 * std::log10(row.field_v_m[0]) + 120, 1e3 * row.field_v_m[1], row.field_v_m[2],
                    10 * std::log10(row.forward_w) + 30, 10 * std::log10(row.received_w) + 30);
    std::ranges::replace(line, '.', ',');
    text += line;
  }
  expect_clean_result(csv({"uniformity", folder.write("saved.csv", text)}));
}

TEST_F(LabProgram, AFolderHasAFileForEachLocation) {
  std::map<int, std::string> files;
  for (const oracle::ProbeReading& row : rows) {
    std::string& text = files[row.location];
    if (text.empty()) text = "f\tPosition\tCh1\tEy\tEz\tPin\tPrec\nGHz\t-\tV/m\tV/m\tV/m\tW\tW\n";
    text += fmt::format("{:.{}f}\t{}\t{}\t{}\t{}\t{}\t{}\n", row.frequency_hz / 1e9, 6 + row.location, row.position,
                        row.field_v_m[0], row.field_v_m[1], row.field_v_m[2], row.forward_w, row.received_w);
  }
  for (const auto& [location, text] : files) folder.write(fmt::format("lab/corner{}.txt", location), text);
  folder.write("lab/notes.txt", "The door was shut.\n");
  const test::Outcome outcome =
      csv({"uniformity", folder / "lab", "--columns", "Ch1=ex_v_m", "--locations", folder / "each.csv"});
  expect_clean_result(outcome);
  EXPECT_THAT(outcome.err, testing::HasSubstr("notes.txt"));
  EXPECT_THAT(test::read_file(folder / "each.csv"), testing::HasSubstr("corner7"));
}

TEST_F(LabProgram, NamesMissingAndRepeatedReadings) {
  std::vector<oracle::ProbeReading> faulty = rows;
  faulty.push_back(rows[0]);
  const test::Outcome copied = csv({"uniformity", folder.write("copied.csv", test::readings_csv(faulty))});
  expect_clean_result(copied);
  EXPECT_THAT(copied.err, testing::AllOf(testing::HasSubstr("copied.csv:434 repeats"),
                                         testing::HasSubstr("location 1 at 1 GHz, tuner 0")));

  faulty.back().field_v_m[0] += 1;
  faulty[150].field_v_m[2] = NAN;
  faulty.erase(faulty.begin() + 414, faulty.begin() + 432);
  faulty.erase(faulty.begin() + 165);
  const test::Outcome outcome = csv({"uniformity", folder.write("faulty.csv", test::readings_csv(faulty))});
  EXPECT_THAT(outcome.texts("status"), testing::ElementsAre("repeated_reading", "ok", "too_few_locations"));
  for (const char* named : {"faulty.csv:152 lacks Ez", "location 2 at 1.23457 GHz has 17 of 18, without tuner 15",
                            "location 8 at 1.52416 GHz"})
    EXPECT_THAT(outcome.err, testing::HasSubstr(named));
}

TEST_F(LabProgram, RefusesBadReadingsByLineAndCause) {
  const std::string head = "frequency_hz,ex,ey,ez,p_forward_w\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {head + "1e9,1,1,1,1\n1e9,1,-3,1,1\n", "bad.csv:3: -3 in the column 'ey' is not positive"},
      {head + "1e9,1,1,1,1\n1e9,1,x7,1,1\n", "bad.csv:3:"},
      {head + "1e9,1,1,1,0\n", "positive forward power"},
      {head + "1e9,1,1,9.9e37,1\n", "bad.csv:2:"},
      {"frequency,ex,ey,ez,p_forward_w\n200,1,1,1,1\n", "bad.csv:1: the column 'frequency' names no unit"},
      {"frequency_hz,ex,ey,ez,forward\n1e9,1,1,1,30\n", "the column 'forward' names no unit"},
      {"frequency_hz,ex,ey,p_forward_w\n1e9,1,1,1\n", "ez_v_m"},
      {"frequency_hz,ex,field x,ey,ez,p_forward_w\n1e9,1,1,1,1,1\n", "both mean ex_v_m"},
      {"", "bad.csv"},
  };
  for (const auto& [text, message] : cases) {
    const test::Outcome outcome = csv({"uniformity", folder.write("bad.csv", text)});
    EXPECT_EQ(outcome.status, 1) << text;
    EXPECT_THAT(outcome.err, testing::HasSubstr(message));
  }
}

TEST_F(LabProgram, TakesALabsOwnLimit) {
  const std::string limit =
      folder.write("limit.csv", "Frequency (MHz),Limit (dB),positions\n1400,3,24\n800,0.1,6\n1200,0.3,6\n1230,3,6\n");
  const test::Outcome outcome = csv({"uniformity", empty, "--limit", limit});
  EXPECT_NEAR(outcome.numbers("limit_db")[0], 0.2, 1e-12);
  EXPECT_THAT(outcome.texts("status"), testing::ElementsAre("fail", "ok", "too_few_positions"));
  EXPECT_THAT(csv({"uniformity", empty, "--limit", "0.5dB"}).texts("verdict"), testing::Each("fail"));
  EXPECT_THAT(csv({"uniformity", empty, "--limit", "frod"}).err, testing::HasSubstr("did you mean 'ford'"));
  EXPECT_NE(csv({"uniformity", empty, "--limit", limit, "-o", limit}).status, 0);
}

TEST_F(LabProgram, EmissionTakesAResultOrReadingsAsItsValidation) {
  std::string text = "Frequency (Hz),Level (dBm)\n";
  for (const oracle::ProbeReading& row : rows)
    text += fmt::format("{},{}\n", row.frequency_hz, 10 * std::log10(row.received_w) - 30);
  const std::string device = folder.write("device.csv", text);
  for (const std::string& validation : {folder / "v.csv", folder / "v.json", folder / "v.h5", empty}) {
    if (validation != empty) {
      ASSERT_EQ(csv({"uniformity", empty, "--loaded", empty, "--target", "10V/m", "-o", validation, "--report",
                     folder / "v.html"})
                    .status,
                0);
    }
    const test::Outcome outcome = csv({"emission", device, "--validation", validation, "--efficiency", "90%",
                                       "--directivity", "3dBi", "--distance", "10m", "--report", folder / "e.html"});
    EXPECT_THAT(outcome.numbers("power_radiated_w"),
                testing::AllOf(testing::SizeIs(3), testing::Each(testing::DoubleNear(1.8e-6, 1e-15))))
        << outcome.err;
    EXPECT_THAT(outcome.numbers("e_v_m"),
                testing::Each(testing::DoubleNear(std::sqrt(30 * 1.9953 * 1.8e-6) / 10, 1e-6)));
  }
  EXPECT_THAT(csv({"emission", device, "--validation", empty, "--noise", device}).texts("status"),
              testing::Each("upper_bound"));
  EXPECT_THAT(test::read_file(folder / "v.html"),
              testing::AllOf(testing::HasSubstr("Field uniformity"), testing::HasSubstr("Forward power for 10")));
  EXPECT_THAT(test::read_file(folder / "e.html"), testing::HasSubstr("Total radiated power"));
}

TEST_F(LabProgram, BalanceReadsTheCrossSectionThatNestedMeasures) {
  // An inner antenna of efficiency 1e-4 stands in for 40 dB of shielding.
  for (const std::string run : {"outside", "inside"}) {
    ASSERT_EQ(test::run_program({"simulate", folder / run, "--tau", "200ns", "--frequency", "3GHz:3.4GHz:200kHz",
                                 "--positions", "8", "--efficiency", run == "inside" ? "1,0.0001" : "1,1", "--seed",
                                 run == "inside" ? "1" : "2"})
                  .status,
              0);
  }
  const test::Outcome measured =
      csv({"nested", "--outside", folder / "outside", "--inside", folder / "inside", "--center", "3.2GHz",
           "--bandwidth", "400MHz", "--volume", "1m3", "-o", folder / "box.csv", "--report", folder / "box.html"});
  ASSERT_EQ(measured.status, 0) << measured.err;
  EXPECT_THAT(test::read_file(folder / "box.html"), testing::HasSubstr("Transmission cross section"));
  const test::Outcome predicted =
      csv({"balance", folder.write("box.toml",
                                   "frequency = '3.2GHz'\n[[cavity]]\nvolume = 1\ntau_file = 'box.csv'\n"
                                   "[[aperture]]\ntransmission_file = 'box.csv'")});
  EXPECT_THAT(predicted.numbers("se_db"), testing::ElementsAre(testing::DoubleNear(40, 0.5))) << predicted.err;
  EXPECT_THAT(predicted.texts("status"), testing::ElementsAre("ok"));
}

}  // namespace
}  // namespace cavistat::lab_test
