// What every command shares: usage errors, help and --config.
#include "tests/support/program.hpp"

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "cavistat/commands/command.hpp"

namespace cavistat::test::program_test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

std::string usage_error(const std::vector<std::string>& words) {
  const Outcome outcome = run_program(words);
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(outcome.out, "");
  return outcome.err;
}

TEST(Program, MistypedWordsGetASuggestion) {
  EXPECT_THAT(usage_error({"decy"}), HasSubstr("did you mean 'decay'"));
  EXPECT_THAT(usage_error({"decay", "run", "--centre", "3GHz"}), HasSubstr("did you mean '--center'"));
  EXPECT_THAT(usage_error({"decay", "run", "--center=3GHx"}),
              AllOf(HasSubstr("--center"), HasSubstr("did you mean 'GHz'")));
  EXPECT_THAT(usage_error({"decay", "run", "--window", "kasier:6"}), HasSubstr("did you mean 'kaiser'"));
  EXPECT_THAT(usage_error({"decay", "run", "--format", "jsno"}), HasSubstr("did you mean 'json'"));
}

TEST(Program, WrongUsageIsRefusedBeforeAnyFileIsRead) {
  EXPECT_THAT(usage_error({}), HasSubstr("name a command"));
  EXPECT_THAT(usage_error({"decay"}), HasSubstr("RUN is required"));
  EXPECT_THAT(usage_error({"decay", "absent", "-o", "result.txt"}), HasSubstr(".csv"));
  EXPECT_THAT(usage_error({"decay", "absent", "--fit", "line", "--fit", "line"}), HasSubstr("--fit"));
  EXPECT_THAT(usage_error({"decay", "absent", "--threads", "-1"}), HasSubstr("--threads"));
}

TEST(Program, EveryCommandsHelpHasAWorkedExample) {
  for (const commands::Command& command : commands::all_commands()) {
    const Outcome outcome = run_program({command.name, "--help"});
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.out.substr(outcome.out.rfind("Example:")), HasSubstr("cavistat " + command.name));
  }
}

TEST(Config, TheCommandLineWinsOverTheSectionAndThatOverTheTop) {
  const ScratchFolder folder;
  ASSERT_EQ(run_program({"simulate", folder / "run", "--tau", "1.5us", "--positions", "3"}).status, 0);
  const std::string config =
      folder.write("lab.toml",
                   "\xEF\xBB\xBFwindow = 'hamming'\r\nvolume = 80\r\nbandwidth = 4e7\r\nkeep_unstirred = true\r\n"
                   "[decay]\r\nwindow = 'blackman'\r\nfit = 'line'\r\ncenter = ['1.05GHz', '1.1GHz']\r\n"
                   "[simulate]\r\ntau = '2us'\r\n");
  const Outcome outcome =
      run_program({"decay", folder / "run", "--config", config, "--fit", "likelihood", "--format", "json"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto document = nlohmann::json::parse(outcome.out);
  EXPECT_EQ(document["settings"]["window"], "blackman");
  EXPECT_EQ(document["settings"]["fit"], "likelihood");
  EXPECT_EQ(document["settings"]["bandwidth_hz"], 4e7);
  EXPECT_EQ(document["settings"]["remove_unstirred"], false);
  EXPECT_EQ(document["rows"][1]["frequency_hz"], 1.1e9);
}

TEST(Config, AMistakeNamesItsLine) {
  const ScratchFolder folder;
  const auto with = [&](const char* text) {
    return std::vector<std::string>{"decay", "run", "--config", folder.write("lab.toml", text)};
  };
  EXPECT_THAT(usage_error(with("\nbandwith = '10%'\n")), AllOf(HasSubstr("lab.toml:2"), HasSubstr("'bandwidth'")));
  EXPECT_THAT(usage_error(with("[decay]\n\ncenter = '3GHx'\n")), AllOf(HasSubstr("lab.toml:3"), HasSubstr("'GHz'")));
  const Outcome broken = run_program(with("\n\ncenter = 3GHz\n"));
  EXPECT_EQ(broken.status, 1);
  EXPECT_THAT(broken.err, HasSubstr("lab.toml:3"));
}

}  // namespace
}  // namespace cavistat::test::program_test
