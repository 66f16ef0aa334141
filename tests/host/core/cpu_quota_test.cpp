// The files are laid out as the kernel shows them to a process in a container or a batch job.
#include "cavistat/core/cpu_quota.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <string>

#include "tests/support/paths.hpp"

namespace cavistat::test::cpu_quota_test {
namespace {

class CpuQuota : public testing::Test {
 protected:
  void SetUp() override {
    if (const char* chosen = std::getenv("OMP_NUM_THREADS")) chosen_threads = chosen;
    unsetenv("OMP_NUM_THREADS");
  }
  void TearDown() override {
    unsetenv("OMP_NUM_THREADS");
    if (chosen_threads) setenv("OMP_NUM_THREADS", chosen_threads->c_str(), 1);
  }

  void join_unified_group(const std::string& group) {
    root.write("proc/self/mountinfo",
               "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
               "35 24 0:30 / /sys/fs/cgroup ro,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate\n");
    root.write("proc/self/cgroup", "0::" + group + "\n");
  }

  ScratchFolder root;
  std::optional<std::string> chosen_threads;
};

TEST_F(CpuQuota, IsNoneWithoutGroupsOrLimits) {
  EXPECT_EQ(cpu_quota(root.path()), std::nullopt);
  join_unified_group("/");
  root.write("sys/fs/cgroup/cpu.max", "max 100000\n");
  EXPECT_EQ(cpu_quota(root.path()), std::nullopt);
  EXPECT_EQ(default_threads(64, root.path()), 64);
}

TEST_F(CpuQuota, BoundsTheDefaultThreadsButNotAChosenNumber) {
  join_unified_group("/");
  root.write("sys/fs/cgroup/cpu.max", "250000 100000\n");
  EXPECT_EQ(default_threads(64, root.path()), 3);
  EXPECT_EQ(default_threads(2, root.path()), 2);
  root.write("sys/fs/cgroup/cpu.max", "10000 100000\n");
  EXPECT_EQ(default_threads(64, root.path()), 1);
  setenv("OMP_NUM_THREADS", "8", 1);
  EXPECT_EQ(default_threads(8, root.path()), 8);
}

TEST_F(CpuQuota, IsTheLeastOfTheGroupsAbove) {
  join_unified_group("/pods/pod:1/job");
  root.write("sys/fs/cgroup/pods/cpu.max", "800000 100000\n");
  root.write("sys/fs/cgroup/pods/pod:1/cpu.max", "200000 50000\n");
  root.write("sys/fs/cgroup/pods/pod:1/job/cpu.max", "max 100000\n");
  root.write("sys/fs/cgroup/pods/other/cpu.max", "100000 100000\n");
  EXPECT_EQ(cpu_quota(root.path()), 4.0);
}

TEST_F(CpuQuota, IsFoundInVersionOneWhereOnlyTheContainersGroupIsMounted) {
  root.write("proc/self/mountinfo",
             "30 25 0:26 /docker/abc /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset\n"
             "31 25 0:27 /docker/abc /sys/fs/cgroup/cpu,cpuacct ro master:11 - cgroup cgroup rw,cpu,cpuacct\n");
  root.write("proc/self/cgroup", "5:cpuset:/elsewhere\n4:cpu,cpuacct:/docker/abc\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "150000\n");
  EXPECT_EQ(cpu_quota(root.path()), 1.5);
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(cpu_quota(root.path()), std::nullopt);
}

}  // namespace
}  // namespace cavistat::test::cpu_quota_test
