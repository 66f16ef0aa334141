#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <nlohmann/json.hpp>
#include <numbers>

#include "tests/support/program.hpp"

namespace cavistat::test::decay_test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

struct Room {
  std::string folder;
  std::vector<std::string> flags;
  std::vector<double> tau_ns;
};

TEST(DecayCommand, MeasuredRoomsGiveTheDecayTimesOfAnIndependentScript) {
  SKIP_WITHOUT_MEASURED_DATA();
  const std::vector<std::string> low{"--center", "200,300,400MHz", "--bandwidth", "60MHz", "--fit-range", "0.3us:2us"};
  const std::vector<std::string> high{"--center", "2,3,4GHz", "--bandwidth", "500MHz", "--fit-range", "0.06us:0.5us"};
  for (const Room& room : {Room{"two-dipoles", low, {324, 304, 305}}, Room{"bicone", low, {355, 277, 289}},
                           Room{"mode-stirred", high, {131, 117, 100}}}) {
    const std::string folder = measured_data() / "room" / room.folder;
    std::vector<std::string> words{"decay", folder, "--fit", "line", "--format", "csv"};
    words.insert(words.end(), room.flags.begin(), room.flags.end());
    const std::vector<double> tau_s = run_program(words).numbers("tau_s");
    ASSERT_EQ(tau_s.size(), 3);
    for (std::size_t row = 0; row < 3; ++row) EXPECT_NEAR(tau_s[row] * 1e9 / room.tau_ns[row], 1, 0.03) << room.folder;

    const Outcome automatic = run_program({"decay", folder, "--format", "csv"});
    EXPECT_EQ(automatic.status, 0);
    EXPECT_THAT(automatic.err, HasSubstr(room.folder == "two-dipoles" ? "picked S21" : "picked S11"));
    EXPECT_THAT(automatic.texts("status"), testing::Contains("ok"));
  }
}

TEST(DecayCommand, ACurvedRoomGivesItsStoredEnergy) {
  SKIP_WITHOUT_MEASURED_DATA();
  const std::string room = measured_data() / "room" / "bicone-30.npz";
  const Outcome banded =
      run_program({"decay", room, "--center", "200MHz:400MHz:50MHz", "--bandwidth", "40MHz", "--format", "csv"});
  const std::vector<double> expected_ns{219, 188, 213, 284, 302};
  for (std::size_t row = 0; row < expected_ns.size(); ++row)
    EXPECT_NEAR(banded.numbers("tau_s").at(row) * 1e9 / expected_ns[row], 1, 0.2);
  EXPECT_THAT(banded.texts("model"), testing::Each("curved"));

  const Outcome automatic = run_program({"decay", room, "--format", "csv"});
  const std::vector<std::string> statuses = automatic.texts("status");
  const auto high = std::ranges::count_if(automatic.numbers("frequency_hz"), [](double hz) { return hz > 150e6; });
  ASSERT_GT(high, 20);
  EXPECT_GE(10 * std::count(statuses.end() - high, statuses.end(), "ok"), 8 * high);
}

TEST(AcsRatioCommand, AMeasuredAbsorberNeedsNoFlags) {
  SKIP_WITHOUT_MEASURED_DATA();
  const auto folder = measured_data() / "chamber-time-domain";
  const Outcome outcome = run_program({"acs", "--unloaded", folder / "videXp.s2p", "--loaded",
                                       folder / "1surblocxpo.s2p", "--dimensions", "8.7x3.7x2.9m", "--format", "csv"});
  EXPECT_NEAR(outcome.numbers("acs_m2").at(0) / 0.248, 1, 0.04);
  EXPECT_EQ(outcome.texts("status").at(0), "ok");
  EXPECT_EQ(outcome.texts("tau_unloaded_status").at(0), "not_exponential");
}

TEST(DecayCommand, LossChannelsMakeACurvedRunWhoseLoadComesBack) {
  const ScratchFolder folder;
  const auto simulate = [&](const char* name, const char* load) {
    return run_program({"simulate", folder / name, "--tau", "1us", "--volume", "20", "--loss-channels", "6", "--acs",
                        load, "--ports", "1", "--points", "2001", "--format", "csv"});
  };
  EXPECT_EQ(simulate("empty", "0").texts("status").at(0), "ok");
  const double loaded_s = simulate("full", "0.05m2").numbers("tau_s").at(0);
  const Outcome curved = run_program({"decay", folder / "full", "--format", "csv"});
  EXPECT_EQ(curved.texts("model").at(0), "curved");
  EXPECT_NEAR(curved.numbers("tau_s").at(0) / loaded_s, 1, 0.08);
  EXPECT_EQ(run_program({"decay", folder / "full", "--fit", "exponential", "--format", "csv"}).texts("status").at(0),
            "not_exponential");

  const Outcome load = run_program({"acs", "--unloaded", folder / "empty", "--loaded", folder / "full", "--volume",
                                    "20", "--format", "csv", "--report", folder / "acs.html"});
  EXPECT_NEAR(load.numbers("acs_m2").at(0), 0.05, 0.005);
  EXPECT_THAT(read_file(folder / "acs.html"), HasSubstr("Ratio of the profiles"));
}

TEST(DecayCommand, ReadsTheOtherParametersWhenTheFirstHoldsNoDecay) {
  const ScratchFolder folder;
  // Decaying echoes on S11, and on S21 a chirp, which is spread over all delays as noise is.
  std::string text = "# MHz S RI R 50\n";
  for (int point = 0; point < 400; ++point) {
    std::complex<double> sum = 0;
    for (int echo = 0; echo < 400; ++echo)
      sum += std::polar(0.01 * std::exp(-echo / 60.0), echo * echo * 1.234 - 2 * std::numbers::pi * echo * point / 400);
    const std::complex<double> hash = std::polar(1e-4, point * point * 2.345);
    const std::string through = " " + std::to_string(hash.real()) + " " + std::to_string(hash.imag());
    text += std::to_string(3000 + 0.25 * point) + " " + std::to_string(sum.real()) + " " + std::to_string(sum.imag());
    text += through + through + " 0 0\n";
  }
  const Outcome outcome = run_program({"decay", folder.write("one.s2p", text), "--format", "csv"});
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("picked S11"), HasSubstr("passed over S21")));
  EXPECT_NEAR(outcome.numbers("tau_s").at(0), 300e-9, 40e-9);
}

TEST(DecayCommand, ASimulatedRunComesBackInEveryFormat) {
  const ScratchFolder folder;
  ASSERT_EQ(run_program({"simulate", folder / "run", "--tau", "1.5us", "--positions", "12"}).status, 0);
  const Outcome csv = run_program({"decay", folder / "run", "--format", "csv", "--quiet"});
  EXPECT_EQ(csv.err, "");
  EXPECT_NEAR(csv.numbers("tau_s")[0], 1.5e-6, 3 * csv.numbers("tau_u_s")[0]);

  const Outcome files = run_program({"decay", folder / "run", "-o", folder / "a.json", "--profiles", folder / "b.csv"});
  EXPECT_EQ(files.out, "");
  const auto document = nlohmann::json::parse(read_file(folder / "a.json"));
  EXPECT_EQ(document["rows"][0]["tau_s"], csv.numbers("tau_s")[0]);
  EXPECT_EQ(document["settings"]["param"], "S21");
  EXPECT_EQ(document["inputs"][0], folder / "run");
  EXPECT_THAT(read_file(folder / "b.csv"), testing::StartsWith("frequency_hz,time_s,power,power_db,fit_db,floor_db\n"));
}

TEST(DecayCommand, AFailureLeavesTheOlderOutputAndNoOtherFile) {
  const ScratchFolder folder;
  ASSERT_EQ(run_program({"simulate", folder / "run", "--tau", "1us", "--positions", "2"}).status, 0);
  const std::string output = folder.write("results/decay.csv", "older");
  const Outcome outcome = run_program({"decay", folder / "run", "--center", "9GHz", "-o", output});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, AllOf(HasSubstr(folder / "run"), HasSubstr("outside the sweep")));
  EXPECT_EQ(read_file(output), "older");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder / "results"), {}), 1);
}

}  // namespace
}  // namespace cavistat::test::decay_test
