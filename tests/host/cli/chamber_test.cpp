#include <gmock/gmock.h>

#include <cmath>
#include <iostream>

#include "tests/support/program.hpp"

namespace cavistat::test::chamber_test {
namespace {

using testing::AllOf;
using testing::Each;
using testing::HasSubstr;
using testing::IsNan;
using testing::Not;

TEST(ChamberCommand, GivesBackWhatWasSimulatedWithItsOwnDecayTime) {
  const ScratchFolder scratch;
  ASSERT_EQ(run_program({"simulate", scratch / "run", "--tau", "1.5us", "--volume", "80", "--efficiency", "90%,70%",
                         "--reflection", "0.3", "--k-factor", "-3dB", "--position-correlation", "0.5"})
                .status,
            0);
  const Outcome outcome = run_program({"chamber", scratch / "run", "--dimensions", "5x4x4m", "--bandwidth", "200MHz",
                                       "--efficiency", "0.9,0.7", "--format", "csv"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  for (const auto& [name, truth] : {std::pair<std::string, double>{"q_stirred", 10367.3},
                                    {"k_factor", 0.5012},
                                    {"enhanced_backscatter", 2},
                                    {"position_correlation", 0.5},
                                    {"efficiency_two_antenna_1", 0.9 * 0.91},
                                    {"radiation_efficiency_2", 0.7}}) {
    const double uncertainty = outcome.numbers(name + "_u").at(0);
    EXPECT_NEAR(outcome.numbers(name).at(0), truth, 3 * uncertainty) << name;
    EXPECT_LT(uncertainty, 0.05 * truth) << name;
  }
}

TEST(ChamberCommand, AParameterWrittenAsZerosCountsAsNotMeasured) {
  const ScratchFolder scratch;
  scratch.write("run/1.s2p", "# GHz S RI R 50\n1 0.1 0 0.02 0 0 0 0 0\n2 0.1 0.1 0.01 0 0 0 0 0\n");
  scratch.write("run/2.s2p", "# GHz S RI R 50\n1 0.2 0 0 0.01 0 0 0 0\n2 0.2 0.1 0 0.02 0 0 0 0\n");
  const Outcome outcome = run_program({"chamber", scratch / "run", "--volume", "80", "--format", "csv"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.numbers("q"), AllOf(testing::SizeIs(2), Each(Not(IsNan()))));
  EXPECT_THAT(outcome.numbers("enhanced_backscatter"), Each(IsNan()));
  EXPECT_THAT(outcome.err, HasSubstr("S22 is zero throughout"));

  const Outcome asked = run_program({"chamber", scratch / "run", "--volume", "80", "--param", "S12"});
  EXPECT_EQ(asked.status, 1);
  EXPECT_THAT(asked.err, HasSubstr("S12 is zero throughout"));
}

TEST(ChamberCommand, TakesLevelsWithoutPhase) {
  const ScratchFolder scratch;
  scratch.write("run/1.csv", "Frequency (Hz),S21 (dB)\n1e9,-30\n2e9,-40\n");
  scratch.write("run/2.csv", "Frequency (Hz),S21 (dB)\n1e9,-20\n2e9,-30\n");
  const Outcome outcome =
      run_program({"chamber", scratch / "run", "--volume", "80", "--assume-matched", "--format", "csv"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_NEAR(outcome.numbers("q").at(0), 157.91367 * 80 * std::pow(1 / 0.299792458, 3) * 0.0055, 0.01);
  EXPECT_THAT(outcome.numbers("k_factor"), Each(IsNan()));
  EXPECT_THAT(outcome.err, HasSubstr("the sweeps have no phase"));
}

TEST(ChamberCommand, ADoubtfulDecayTimeInAFileStaysDoubtfulHereAndInField) {
  const ScratchFolder scratch;
  ASSERT_EQ(run_program({"simulate", scratch / "run", "--tau", "1us", "--volume", "80", "--positions", "8"}).status, 0);
  scratch.write("decay.csv", "tau_s,status\n1e-6,coarse_step\n");
  scratch.write("chamber.csv", "tau_s,tau_status,status\n1e-6,coarse_step,ok\n");
  for (const char* file : {"decay.csv", "chamber.csv"}) {
    const auto statuses = [&](std::vector<std::string> words) {
      words.insert(words.end(), {"--volume", "80", "--tau", scratch / file, "--format", "csv"});
      return run_program(words).texts("status");
    };
    EXPECT_THAT(statuses({"chamber", scratch / "run", "--bandwidth", "1GHz"}), testing::ElementsAre("tau_coarse_step"));
    EXPECT_THAT(statuses({"field", "--frequency", "1GHz,2GHz"}), testing::ElementsAre("coarse_step", "coarse_step"));
  }
}

TEST(ChamberCommand, DoubtsTheEfficienciesOfTheModeStirredRoomAndMeasuresItsCoherenceBandwidth) {
  SKIP_WITHOUT_MEASURED_DATA();
  const Outcome outcome = run_program({"chamber", (measured_data() / "room/mode-stirred").string(), "--dimensions",
                                       "3.05x2.45x3.67m", "--bandwidth", "500MHz", "--format", "csv"});
  EXPECT_THAT(outcome.texts("status"), AllOf(testing::SizeIs(11), Each("efficiency_above_one")));
  EXPECT_NEAR(
      outcome.numbers("coherence_bandwidth_measured_hz").at(5) / outcome.numbers("coherence_bandwidth_hz").at(5), 1,
      0.15);
}

TEST(ChamberCommand, MatchesTheQThatTheAuthorsOfTheBiconeRunPublished) {
  SKIP_WITHOUT_MEASURED_DATA();
  const Outcome outcome = run_program(
      {"chamber", (measured_data() / "room/bicone").string(), "--dimensions", "3.05x2.45x3.67m", "--format", "csv"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const Outcome published{0, read_file(measured_data() / "room/bicone-q-by-the-authors.csv"), ""};
  const std::vector<double> theirs = published.numbers("QVal (linear)");
  const std::vector<double> ours = outcome.numbers("q");
  ASSERT_EQ(ours.size(), 4501);
  ASSERT_EQ(theirs.size(), 4501);
  // They take c as 3e8 m/s, and divide the variance by N.
  const double conventions = std::pow(299792458 / 3e8, 3) * 9 / 10;
  double worst = 0;
  for (std::size_t row = 0; row < ours.size(); ++row) {
    const double difference = std::abs(ours[row] * conventions / theirs[row] - 1);
    ASSERT_LT(difference, 1e-4) << row;
    worst = std::max(worst, difference);
  }
  std::cout << "worst relative difference: " << worst << "\n";
}

TEST(SizeFlags, AMissingVolumeIsAUsageErrorThatNamesTheFlag) {
  for (const std::vector<std::string>& words : {std::vector<std::string>{"chamber", "run"},
                                                {"acs", "--unloaded", "empty", "--loaded", "car"},
                                                {"field", "--tau", "1us"}}) {
    const Outcome outcome = run_program(words);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("--volume"), HasSubstr("--dimensions")));
  }
}

}  // namespace
}  // namespace cavistat::test::chamber_test
