// `bench` as a user runs it.
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/support/program.hpp"

namespace cavistat::test::bench_test {
namespace {

using testing::HasSubstr;

Outcome small_bench(const std::vector<std::string>& more) {
  std::vector<std::string> words{"bench",     "--kernel", "ifft,GOE",  "--quick", "--duration", "1ms",
                                 "--repeats", "3",        "--backend", "cpu",     "--threads",  "1"};
  words.insert(words.end(), more.begin(), more.end());
  return run_program(words);
}

TEST(BenchCommand, NamesTheMachineAndComparesWithItsOwnFile) {
  const ScratchFolder folder;
  ASSERT_EQ(small_bench({"-o", folder / "old.json"}).status, 0);
  const auto old = nlohmann::json::parse(read_file(folder / "old.json"));
  EXPECT_THAT(old["settings"]["cpu_versions"].get<std::string>(), HasSubstr("Highway"));
  EXPECT_NE(old["settings"]["cpu"], "");
  EXPECT_GT(old["settings"]["cpu_bytes_per_s"], 0);
  EXPECT_GT(old["settings"]["cpu_single_flops"], 0);

  const Outcome outcome = small_bench({"--compare", folder / "old.json", "--format", "csv"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.texts("kernel"), testing::ElementsAre("ifft", "goe"));
  EXPECT_DOUBLE_EQ(outcome.numbers("speed_ratio").at(1),
                   outcome.numbers("items_per_s")[1] / old["rows"][1]["items_per_s"].get<double>());
}

TEST(BenchCommand, RefusesAnUnknownKernelAndAnotherCommandsResult) {
  const Outcome unknown = run_program({"bench", "--kernel", "fft"});
  EXPECT_EQ(unknown.status, 2);
  EXPECT_THAT(unknown.err, HasSubstr("'fft' is none of ifft, decay-fit"));

  const ScratchFolder folder;
  ASSERT_EQ(run_program({"devices", "-o", folder / "devices.json"}).status, 0);
  const Outcome other = small_bench({"--compare", folder / "devices.json"});
  EXPECT_EQ(other.status, 1);
  EXPECT_THAT(other.err, HasSubstr("needs a result of `cavistat bench`"));
}

}  // namespace
}  // namespace cavistat::test::bench_test
