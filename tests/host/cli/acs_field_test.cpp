#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/program.hpp"

namespace cavistat::test::acs_field_test {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;
using Words = std::vector<std::string>;

Outcome in_cavity(Words words, const std::string& volume = "800") {
  words.insert(words.end(), {"--volume", volume, "--format", "csv"});
  return run_program(words);
}

TEST(FieldCommand, GivesTheSameFieldFromARunAndFromTheFilesOfDecayAndAcs) {
  const ScratchFolder scratch;
  const std::string empty = scratch / "empty";
  const std::string car = scratch / "car";
  ASSERT_EQ(in_cavity({"simulate", empty, "--tau", "3us", "--ports", "1"}).status, 0);
  ASSERT_EQ(in_cavity({"simulate", car, "--tau", "3us", "--ports", "1", "--acs", "2m2"}).status, 0);
  const auto maximum = [](Words words) {
    words.insert(words.begin(), "field");
    const Outcome outcome = in_cavity(words);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.numbers("e_max_v_m");
  };
  const double unloaded = maximum({"--run", empty}).at(0);
  const double loaded = maximum({"--run", car}).at(0);
  EXPECT_NEAR(loaded / maximum({"--tau", "3us", "--acs", "2m2"}).at(0), 1, 0.02);

  for (const std::string ending : {".csv", ".json", ".h5"}) {
    const std::string decay_file = scratch / ("decay" + ending);
    const std::string acs_file = scratch / ("acs" + ending);
    ASSERT_EQ(run_program({"decay", empty, "-o", decay_file}).status, 0);
    ASSERT_EQ(in_cavity({"acs", "--unloaded", empty, "--loaded", car, "-o", acs_file}).status, 0);
    EXPECT_THAT(maximum({"--tau", decay_file}), ElementsAre(unloaded));
    EXPECT_THAT(maximum({"--acs", acs_file}), ElementsAre(DoubleNear(loaded, 1e-10)));
    EXPECT_THAT(maximum({"--tau", decay_file, "--acs", acs_file}), ElementsAre(DoubleNear(loaded, 1e-10)));
    EXPECT_THAT(in_cavity({"field", "--acs", acs_file}, "200").err, HasSubstr("a cavity of 800 m3"));
    EXPECT_THAT(in_cavity({"field", "--tau", "1us", "--acs", decay_file}).err, HasSubstr("no column acs_m2"));
  }
}

TEST(FieldCommand, TakesUnitsAndAnyNumberOfSamples) {
  const Outcome outcome =
      in_cavity({"field", "--tau", "2us", "--power", "40dBm", "--samples", "1k", "--target", "200V/m"});
  EXPECT_NEAR(outcome.numbers("e_mean_v_m").at(0), 27.1975, 1e-3);
  EXPECT_NEAR(outcome.numbers("e_max_v_m").at(0) / outcome.numbers("e_mean_v_m").at(0), 3.076566, 1e-6);
  EXPECT_NEAR(outcome.numbers("power_for_target_w").at(0), 10 * std::pow(200 / (27.1975 * 3.076566), 2), 1e-2);
  for (const char* samples : {"1", "17.5", "1e9"}) {
    EXPECT_EQ(in_cavity({"field", "--tau", "2us", "--samples", samples}).status, 0);
  }
}

TEST(FieldCommand, TellsWrongUsageFromAMissingFile) {
  for (const auto& [words, status, message] : {std::tuple<Words, int, std::string>{{"field"}, 2, "--tau"},
                                               {{"field", "--acs", "2m2"}, 2, "--tau"},
                                               {{"field", "--tau", "1us", "--run", "run"}, 2, "not both"},
                                               {{"field", "--tau", "1.5uss"}, 2, "--tau"},
                                               {{"field", "--tau", "0"}, 2, "positive"},
                                               {{"field", "--tau", "1us", "--acs", "-1"}, 2, "--acs"},
                                               {{"field", "--tau", "1us", "--samples", "0"}, 2, "--samples"},
                                               {{"field", "--tau", "absent.csv"}, 1, "absent.csv"}}) {
    const Outcome outcome = in_cavity(words);
    EXPECT_EQ(outcome.status, status) << outcome.err;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST(AcsCommand, GivesTheCrossSectionOfAnAbsorberFromTimeDomainExports) {
  SKIP_WITHOUT_MEASURED_DATA();
  const auto folder = measured_data() / "chamber-time-domain";
  Words words{"acs",   "--unloaded", folder / "videXp.s2p", "--loaded", folder / "1surblocxpo.s2p",
              "--fit", "line",       "--fit-range",         "0.5us:5us"};
  const Outcome outcome = in_cavity(words, "93.351");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.numbers("tau_unloaded_s"), ElementsAre(DoubleNear(2.86e-6, 0.03 * 2.86e-6)));
  EXPECT_THAT(outcome.numbers("tau_loaded_s"), ElementsAre(DoubleNear(0.833e-6, 0.03 * 0.833e-6)));
  EXPECT_THAT(outcome.numbers("acs_m2"), ElementsAre(DoubleNear(0.265, 0.008)));
  EXPECT_THAT(outcome.numbers("q_loaded"), Each(IsNan()));

  words.insert(words.end(), {"--center", "1GHz"});
  EXPECT_THAT(in_cavity(words, "93.351").numbers("q_loaded"), ElementsAre(DoubleNear(5234, 160)));
  std::swap(words[2], words[4]);
  EXPECT_THAT(in_cavity(words, "93.351").texts("status"), ElementsAre("swapped"));
}

}  // namespace
}  // namespace cavistat::test::acs_field_test
