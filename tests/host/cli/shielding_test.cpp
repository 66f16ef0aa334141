#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <sstream>

#include "tests/support/program.hpp"

namespace cavistat::shielding_test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

const std::string jeong =
    "--slot 50x5mm --slot-at 225,60mm --trace-from 175,60,140mm --trace-to 275,60,140mm "
    "--trace-width 1mm --substrate 1.5mm --permittivity 4.7 ";

test::Outcome shielding(const std::string& flags) {
  std::vector<std::string> words{"shielding", "--dimensions", "300x120x300mm", "--format", "csv"};
  std::istringstream stream(flags);
  for (std::string word; stream >> word;) words.push_back(word);
  return test::run_program(words);
}

std::vector<double> full_wave(const std::string& file, const std::string& column) {
  return test::Outcome{0, test::read_file(test::measured_data() / "full-wave" / file), ""}.numbers(column);
}

double median_difference(std::vector<double> ours, const std::vector<double>& theirs) {
  EXPECT_EQ(ours.size(), theirs.size());
  for (std::size_t i = 0; i < ours.size(); ++i) ours[i] = std::abs(ours[i] - theirs.at(i));
  std::ranges::sort(ours);
  return ours.at(ours.size() / 2);
}

TEST(Shielding, OneLineIsRobinsonsCircuit) {
  EXPECT_THAT(shielding("--slot 100x5mm --thickness 1.5mm --method line --modes 1 --frequency 0.1,0.2,0.4,0.6,0.8,1GHz")
                  .numbers("se_db"),
              Pointwise(DoubleNear(0.05), {53.8, 46.9, 36.8, 23.0, 17.4, 20.2}));
}

TEST(Shielding, AgreesWithFullWaveShielding) {
  SKIP_WITHOUT_MEASURED_DATA();
  for (std::string point : {"150,60,150", "225,60,140", "90,60,210"}) {
    const std::string flags = "--slot 100x5mm --frequency 0.2GHz:3GHz:10MHz --point " + point + "mm --method ";
    std::ranges::replace(point, ',', '_');
    const auto error_db = [&](const std::string& method) {
      return median_difference(shielding(flags + method).numbers("se_db"),
                               full_wave("centred.csv", "se_db_at_" + point));
    };
    std::printf("%s: modal %.1f, line %.1f, one line %.1f, balance %.1f dB\n", point.c_str(), error_db("modal"),
                error_db("line"), error_db("line --modes 1"), error_db("balance"));
    EXPECT_LT(error_db("modal"), 2.5);
    EXPECT_LT(error_db("line"), error_db("line --modes 1"));
  }
}

TEST(Shielding, AgreesWithFullWaveVoltages) {
  SKIP_WITHOUT_MEASURED_DATA();
  for (const std::string end : {"v_start_", "v_end_"}) {
    const auto error_db = [&](const std::string& method) {
      std::string flags = jeong + "--loads 82.75,82.75 --frequency 0.2GHz:3GHz:10MHz --method ";
      std::vector<double> levels = shielding(flags.append(method)).numbers(end + "v");
      for (double& level : levels) level = 20 * std::log10(level);
      return median_difference(levels, full_wave("trace-x.csv", end + "dbv"));
    };
    std::printf("%sv: modal %.1f, line %.1f, one line %.1f, balance %.1f dB\n", end.c_str(), error_db("modal"),
                error_db("line"), error_db("line --modes 1"), error_db("balance"));
    EXPECT_LT(error_db("modal"), 3.5);
    EXPECT_LT(error_db("line"), error_db("line --modes 1"));
  }
}

TEST(Shielding, BalanceIsTheMeanOfTheModalPower) {
  const auto mean_power = [](const std::string& method) {
    const std::vector<double> fields =
        shielding(
            "--slot 50x5mm --slot-at 213,47mm --conductivity 1e3 --frequency 4GHz:7GHz:5MHz --point 71,33,207mm "
            "--point 187,83,121mm --point 113,52,83mm --point 241,71,233mm --method " +
            method)
            .numbers("e_v_m");
    double sum = 0;
    for (const double field : fields) sum += field * field;
    return sum;
  };
  EXPECT_NEAR(10 * std::log10(mean_power("modal") / mean_power("balance")), 0, 1.5);
}

TEST(Shielding, ANarrowSlotFollowsTheMagneticFieldAlongIt) {
  for (const std::string method : {"modal", "line"}) {
    const std::string flags = "--slot 50x2mm --frequency 300MHz --method " + method;
    const double normal_db = shielding(flags).numbers("se_db").at(0);
    EXPECT_NEAR(shielding(flags + " --polarization 60deg").numbers("se_db").at(0) - normal_db, 6.02, 0.02);
    EXPECT_NEAR(shielding(flags + " --incidence 60deg").numbers("se_db").at(0) - normal_db, 6.02, 0.03);
  }
  const test::Outcome crossed = shielding("--slot 50x2mm --frequency 300MHz --method modal,line --polarization 90deg");
  EXPECT_GT(crossed.numbers("se_db").at(0), 100);
  EXPECT_THAT(crossed.texts("status"), ElementsAre("ok", "no_field"));
}

TEST(Shielding, VoltagesScaleWithTheFieldAndSwapWithTheEnds) {
  const test::Outcome forward = shielding(jeong + "--frequency 2GHz --loads 10,1kohm --method modal,line,balance");
  const test::Outcome backward = shielding(
      "--slot 50x5mm --slot-at 225,60mm --trace-to 175,60,140mm --trace-from 275,60,140mm --trace-width 1mm "
      "--substrate 1.5mm --permittivity 4.7 --frequency 2GHz --loads 1000,10 --field 100V/m --method "
      "modal,line,balance");
  for (std::size_t row = 0; row < 3; ++row)
    EXPECT_NEAR(backward.numbers("v_end_v").at(row) / forward.numbers("v_start_v").at(row), 100, 1e-6);
}

TEST(Shielding, ThreadsDoNotChangeTheResult) {
  const std::string flags = jeong + "--frequency 1GHz:2GHz:50MHz --method modal,line,balance --threads ";
  const test::Outcome single = shielding(flags + "1");
  EXPECT_EQ(single.numbers("se_db").size(), 63U);
  EXPECT_EQ(single.out, shielding(flags + "3").out);
}

TEST(Shielding, ReportsTheFirstResonanceThatTheSweepStepsOver) {
  const std::string flags = jeong + "--conductivity 5.8e7 --point 225,60,140mm --frequency 0.2GHz:1GHz:10MHz";
  const test::Outcome outcome = shielding(flags);
  ASSERT_EQ(outcome.numbers("se_db").size(), 81);
  EXPECT_NEAR(outcome.numbers("se_min_db")[51], -35, 1);
  EXPECT_NEAR(outcome.numbers("se_min_frequency_hz")[51], 706.3e6, 0.1e6);
  EXPECT_GT(outcome.numbers("v_end_max_v")[51], 100 * outcome.numbers("v_end_v")[51]);
  EXPECT_EQ(outcome.numbers("se_min_db")[50], outcome.numbers("se_db")[50]);
  const std::vector<std::string> statuses = outcome.texts("status");
  EXPECT_THAT(std::span(statuses).subspan(50, 3), ElementsAre("ok", "resonance_in_step", "ok"));
  EXPECT_THAT(outcome.err, HasSubstr("between the steps the shielding falls to -3"));
  EXPECT_EQ(shielding(flags + " --search 0").texts("status")[51], "ok");
}

TEST(Shielding, StatusesNameEachConditionOfTheModels) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"--slot 50x5mm --frequency 1GHz", "ok"},
      {"--slot 50x5mm --frequency 0.2GHz", "small_box"},
      {"--slot 50x5mm --frequency 1GHz --point 150,60,2mm", "near_slot"},
      {"--slot 50x5mm --frequency 1GHz --incidence 85deg", "grazing"},
      {"--slot 50x5mm --frequency 1GHz --conductivity 1e4 --thickness 0.1mm", "leaky_walls"},
      {"--slot 50x30mm --frequency 1GHz --method line", "wide_slot"},
      {"--slot 50x5mm --frequency 1.4GHz --method line --modes 1", "ok"},
      {"--slot 50x5mm --frequency 1.4GHz --method line --modes 1 --slot-at 100,60mm", "modes_left_out"},
      {jeong + "--frequency 10GHz", "thick_substrate"},
      {"--slot 50x5mm --frequency 1GHz --method balance", "under_moded"},
      {"--slot 50x5mm --frequency 10GHz --method balance --conductivity 1e3", "ok"},
      {"--slot 50x5mm --frequency 10GHz --method balance --conductivity 1e3 --point 150,60,10mm", "direct_field"},
      {"--slot 50x5mm --frequency 3GHz,0.5GHz,0.6GHz --search 2", "not_searched"},
  };
  for (const auto& [flags, status] : cases) EXPECT_EQ(shielding(flags).texts("status").at(0), status) << flags;
}

TEST(Shielding, NamesTheFlagAndTheCause) {
  const std::string trace =
      "--slot 50x5mm --trace-width 1mm --substrate 1.5mm --permittivity 4.7 --trace-from 175,60,140mm ";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"--slot 50x5mm --slot-at 290,60mm", "--slot-at: the slot is off the wall: it runs from x = 265 mm to 315 mm"},
      {"--slot 50x5", "--slot: 50 m along x is more than the wall's 300 mm"},
      {"--slot 50x5mm --point 150,130,150mm", "--point: y = 130 mm is outside the box"},
      {"--slot 50x5mm --incidence 30", "--incidence: 1719 degrees is more than 90; a bare number is radians"},
      {"--slot 50x5mm --thickness -1mm", "--thickness: cannot be negative"},
      {"--slot 50x1mm --thickness 2mm --method line", "--thickness: the line model fails"},
      {"--slot 50x5mm --modes 1", "--modes: it is for --method line"},
      {"--slot 50x5mm --loads 50,50", "a trace also needs --trace-from"},
      {trace + "--trace-to 275,70,140mm", "--trace-to: both ends must have the same y"},
      {trace + "--trace-to 375,60,140mm", "--trace-to: x = 375 mm is outside the box"},
      {trace + "--trace-to 175,60,140mm", "--trace-to: the trace has no length"},
      {jeong + "--loads 50,-50", "--loads: cannot be negative"},
  };
  for (const auto& [flags, message] : cases) {
    const test::Outcome outcome = shielding("--frequency 1GHz " + flags);
    EXPECT_EQ(outcome.status, 2) << flags;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
  EXPECT_THAT(shielding("--slot 150x60mm --frequency 1THz").err, HasSubstr("--frequency: at 1 THz the slot needs"));
}

}  // namespace
}  // namespace cavistat::shielding_test
