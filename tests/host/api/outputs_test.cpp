// The library keeps a caller's inputs as the program does.
#include <gmock/gmock.h>

#include <cavistat/cavistat.hpp>
#include <cstdlib>
#include <filesystem>

namespace outputs_test {
namespace {

class LibraryOutputs : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_NE(mkdtemp(folder.data()), nullptr);
    cavistat::run_command("simulate", {{"FOLDER", folder + "/run"}, {"--tau", "100ns"}, {"--positions", "4"}});
    store = folder + "/run.h5";
    cavistat::run_command("convert", {{"RUN", folder + "/run"}, {"--output", store}});
  }
  void TearDown() override { std::filesystem::remove_all(folder); }

  std::string folder = std::filesystem::temp_directory_path() / "cavistat-outputs-XXXXXX";
  std::string store;
};

TEST_F(LibraryOutputs, NeitherACommandNorASaveReplacesAnInput) {
  const auto is_refused = testing::ThrowsMessage<cavistat::UsageError>(testing::HasSubstr("would replace the input"));
  const cavistat::Run run = cavistat::open_run({store});
  const cavistat::Table result = cavistat::run_command("decay", {}, {{"RUN", run}});
  std::filesystem::create_symlink(store, folder + "/page.html");
  EXPECT_THAT([&] { cavistat::run_command("decay", {{"RUN", store}, {"--output", store}}); }, is_refused);
  EXPECT_THAT([&] { cavistat::run_command("decay", {{"--profiles", store}}, {{"RUN", run}}); }, is_refused);
  EXPECT_THAT([&] { cavistat::save(result, store); }, is_refused);
  EXPECT_THAT([&] { cavistat::save_report(result, folder + "/page.html"); }, is_refused);
  EXPECT_EQ(cavistat::open_run({store}).positions(), 4);
}

}  // namespace
}  // namespace outputs_test
