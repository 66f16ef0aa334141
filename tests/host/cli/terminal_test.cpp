// The program at a terminal: units as people type them, help, completion and progress.
#include <gmock/gmock.h>

#include "cavistat/commands/command.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/report/wrapping.hpp"
#include "tests/support/program.hpp"

namespace cavistat::test::terminal_test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

/// In an empty folder, with the program on PATH.
Outcome run_in_shell(const std::string& shell, const std::string& script) {
  const ScratchFolder folder;
  const std::string bin = std::filesystem::path(program_path()).parent_path();
  return Process(
             {"sh", "-c", R"(cd "$0" && HOME=$0 PATH=$1:$PATH exec "$2" -c "$3")", folder.path(), bin, shell, script})
      .wait();
}

#define SKIP_WITHOUT_PROGRAM(name) \
  if (run_in_shell("sh", "command -v " name).status != 0) GTEST_SKIP() << name " is not installed"

TEST(TypedUnits, MayStandApartFromTheirNumber) {
  const std::string joined = run_in_shell("sh", "cavistat field --tau 1.5us --dimensions 5x4x3m --format csv").out;
  ASSERT_THAT(joined, HasSubstr("e_mean_v_m"));
  EXPECT_EQ(run_in_shell("sh", "cavistat field --tau 1.5 US --dimensions=5 x 4 x 3 m --format csv").out, joined);
  EXPECT_EQ(run_in_shell("sh", "cavistat simulate r --tau 1us --frequency 1 ghz:1.1 ghz:1 mhz --positions 2").status,
            0);
}

TEST(TypedUnits, APathThatLooksLikeAUnitStaysAPath) {
  const Outcome outcome =
      run_in_shell("sh", "cavistat simulate --tau 1us --positions 3 m && cavistat info --threads 1 m");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

TEST(TypedUnits, AForgottenOneGetsOneWarningAndIsRecorded) {
  const Outcome outcome = run_program({"field", "--tau", "1.5", "--volume", "80", "--format", "json"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("warning: --tau 1.5: "));
  EXPECT_EQ(outcome.err.find("Did you mean 1.5us?"), outcome.err.rfind("Did you mean"));
  EXPECT_THAT(outcome.out, HasSubstr("Did you mean 1.5us?"));
  EXPECT_THAT(run_program({"field", "--tau", "1us", "--dimensions", "300x120x300"}).err, HasSubstr("300mm?"));
  EXPECT_THAT(run_program({"decay", "absent", "--bandwidth", "50"}).err, HasSubstr("50MHz?"));
}

TEST(TypedUnits, PlausibleSiNumbersGetNoWarning) {
  EXPECT_THAT(run_program({"field", "--tau", "1.5e-6", "--dimensions", "10.8x12.6x6", "--frequency", "1e9"}).err,
              Not(HasSubstr("Did you mean")));
}

TEST(Help, GivesEveryFlagWithinTheWidth) {
  for (const commands::Command& command : commands::all_commands()) {
    const std::string help = Process({"env", "COLUMNS=80", program_path(), "help", command.name}).wait().out;
    for (const commands::Flag& flag : command.flags) EXPECT_THAT(help, HasSubstr("\n  " + flag.name));
    for (const std::string_view line : split(help, '\n')) EXPECT_LE(character_count(line), 80) << line;
  }
  EXPECT_EQ(run_program({"help", "decay"}).out, run_program({"decay", "--help"}).out);
  EXPECT_THAT(run_program({"help"}).out, AllOf(HasSubstr("\n  decay "), HasSubstr("\n  completion ")));
  EXPECT_THAT(run_program({"help", "decy"}).err, HasSubstr("did you mean 'decay'"));
}

TEST(Help, TheManPageIsSoundRoff) {
  SKIP_WITHOUT_PROGRAM("groff");
  const Outcome outcome = run_in_shell("sh", "cavistat help --man | groff -k -man -ww -Tascii -P-cbou");
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("cavistat decay RUN"), HasSubstr("--bandwidth"), HasSubstr("EXIT STATUS")));
}

TEST(Completion, InBash) {
  const auto offered = [](const std::string& words) {
    return run_in_shell("bash", "source <(cavistat completion bash); COMP_WORDS=(cavistat " + words +
                                    R"(); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _cavistat; echo "${COMPREPLY[*]}")")
        .out;
  };
  EXPECT_EQ(offered("dec"), "decay\n");
  EXPECT_EQ(offered("decay run --bandw"), "--bandwidth\n");
  EXPECT_EQ(offered("decay --format ''"), "table csv json\n");
  EXPECT_EQ(offered("help sh"), "shielding\n");
  EXPECT_EQ(offered("decay ru"), "\n");  // left to the shell's own completion of paths
  EXPECT_EQ(run_program({"completion", "tcsh"}).status, 2);
}

TEST(Completion, InFish) {
  SKIP_WITHOUT_PROGRAM("fish");
  const Outcome outcome = run_in_shell("fish",
                                       "cavistat completion fish | source; complete -C 'cavistat dec';"
                                       "complete -C 'cavistat decay --bandw'; complete -C 'cavistat goe --format j'");
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("decay\t"), HasSubstr("\n--bandwidth\t"), HasSubstr("\njson")));
}

TEST(Completion, InZsh) {
  SKIP_WITHOUT_PROGRAM("zsh");
  // zsh completes only in its line editor, so the keys are typed into one.
  const Outcome outcome =
      run_in_shell("zsh", R"(cavistat completion zsh >_cavistat; zmodload zsh/zpty; zpty shell zsh -f
    zpty -w shell 'fpath=($PWD $fpath); autoload compinit; compinit -u; cavistat() { print -r -- "$*" >typed }'
    zpty -w shell $'cavistat dec\t--bandw\t5 --format j\t; exit'
    zpty -r shell >/dev/null; cat typed)");
  EXPECT_EQ(outcome.out, "decay --bandwidth 5 --format json\n") << outcome.err;
}

TEST(ProgressBar, ShowsTheTimeLeftOnATerminal) {
  SKIP_WITHOUT_PROGRAM("script");
  // The work would take days. It is stopped once the bar has been seen.
  const Outcome outcome = run_in_shell("bash", R"(
    script -qfc 'echo $$ >pid; exec cavistat goe --size 64 --samples 100G --threads 1' seen </dev/null >/dev/null &
    for _ in {1..1200}; do grep -qs ' left' seen && break; sleep 0.1; done
    kill $(cat pid); wait; cat seen)");
  EXPECT_THAT(outcome.out, testing::ContainsRegex(R"(\[[#.]+\] +[0-9]+ %, [0-9]+ h [0-9]+ min left)"));
}

}  // namespace
}  // namespace cavistat::test::terminal_test
