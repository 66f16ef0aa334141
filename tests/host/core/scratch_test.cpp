#include "cavistat/core/scratch.hpp"

#include <gmock/gmock.h>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/file_lock.hpp"
#include "tests/support/paths.hpp"

namespace cavistat::test::scratch_test {
namespace {

TEST(ScratchFile, TwoWritersOfOneTargetDoNotMix) {
  const ScratchFolder folder;
  AtomicFile first(folder / "a.csv");
  AtomicFile second(folder / "a.csv");
  first.write("first");
  second.write("second, longer");
  second.commit();
  first.commit();
  EXPECT_EQ(read_file(folder / "a.csv"), "first");
}

TEST(ScratchFile, ItsNameOwesNothingToTheProcess) {
  const std::string name = scratch_name("", "a.csv");
  EXPECT_NE(name, scratch_name("", "a.csv"));
  EXPECT_THAT(name, testing::MatchesRegex(R"(\.cavistat-[0-9a-f]{16}-[0-9a-f]{16}\.partial)"));
}

TEST(ScratchFile, OnlyThoseOfTheOneTargetAreClearedAway) {
  const ScratchFolder folder;
  const std::string own = folder.write(scratch_name("", "a.csv"), "left by a kill");
  const std::string other = folder.write(scratch_name("", "b.csv"), "being written");
  remove_scratch_of(folder / "a.csv");
  EXPECT_FALSE(std::filesystem::exists(own));
  EXPECT_TRUE(std::filesystem::exists(other));
}

TEST(ScratchFile, ThatOfAPrivateFileIsPrivateToo) {
  using std::filesystem::perms;
  const ScratchFolder folder;
  std::filesystem::permissions(folder.write("a.csv", "old"), perms::owner_read | perms::owner_write);
  const AtomicFile file(folder / "a.csv");
  EXPECT_EQ(std::filesystem::status(file.scratch_path()).permissions(), perms::owner_read | perms::owner_write);
}

TEST(ScratchFile, ALoopOfLinksIsAnError) {
  const ScratchFolder folder;
  std::filesystem::create_symlink("a.csv", folder / "a.csv");
  EXPECT_THROW(write_file_atomically(folder / "a.csv", "x"), Error);
  EXPECT_TRUE(std::filesystem::is_symlink(folder / "a.csv"));
}

TEST(LockFile, HasOneHolderUnderAnyNameAndLeavesNothing) {
  const ScratchFolder folder;
  std::filesystem::create_symlink("state", folder / "link");
  {
    const FileLock held(lock_file_of(folder / "state"), "busy");
    // A refusal must leave the holder's file in place, or the next attempt would succeed.
    for (const char* name : {"state", "link"}) EXPECT_THROW(FileLock(lock_file_of(folder / name), "busy"), Error);
  }
  EXPECT_NO_THROW(FileLock(lock_file_of(folder / "link"), "busy"));
  EXPECT_FALSE(std::filesystem::exists(lock_file_of(folder / "state")));
}

}  // namespace
}  // namespace cavistat::test::scratch_test
