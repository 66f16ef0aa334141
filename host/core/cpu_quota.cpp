#include "cavistat/core/cpu_quota.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <string>

#include "cavistat/core/text.hpp"

namespace cavistat {
namespace {

bool lists_cpu(std::string_view controllers) { return std::ranges::count(split(controllers, ','), "cpu") > 0; }

/// Version 2 writes "max 100000" for no limit, and version 1 a quota of -1.
std::optional<double> quota_of_group(const std::filesystem::path& group, bool unified) {
  double quota_us = 0;
  double period_us = 0;
  if (unified) {
    std::ifstream(group / "cpu.max") >> quota_us >> period_us;
  } else {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota_us;
    std::ifstream(group / "cpu.cfs_period_us") >> period_us;
  }
  return quota_us > 0 && period_us > 0 ? std::optional(quota_us / period_us) : std::nullopt;
}

/// From a line "ID:CONTROLLERS:PATH", whose controllers are empty in version 2.
std::filesystem::path own_group(const std::filesystem::path& root, bool unified) {
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string_view> fields = split(line, ':');
    if (fields.size() >= 3 && (unified ? fields[1].empty() : lists_cpu(fields[1]))) {
      return line.substr(fields[0].size() + fields[1].size() + 2);
    }
  }
  return {};
}

}  // namespace

std::optional<double> cpu_quota(const std::filesystem::path& root) {
  namespace fs = std::filesystem;
  std::optional<double> least;
  std::ifstream mounts(root / "proc/self/mountinfo");
  // "ID PARENT DEVICE MOUNTED-GROUP MOUNT-POINT OPTIONS... - TYPE SOURCE CONTROLLERS"
  for (std::string line; std::getline(mounts, line);) {
    const bool unified = line.find(" - cgroup2 ") != std::string::npos;
    if (!unified && line.find(" - cgroup ") == std::string::npos) continue;
    const std::vector<std::string_view> fields = split(line, ' ');
    if (fields.size() < 8 || !(unified || lists_cpu(fields.back()))) continue;
    fs::path below = own_group(root, unified).lexically_relative(fields[3]);
    if (below == "." || (!below.empty() && *below.begin() == "..")) below.clear();
    for (const fs::path top = root / fs::path(fields[4]).relative_path();; below = below.parent_path()) {
      const std::optional<double> quota = quota_of_group(top / below, unified);
      if (quota && (!least || *quota < *least)) least = quota;
      if (below.empty()) break;
    }
  }
  return least;
}

int default_threads(int openmp_threads, const std::filesystem::path& root) {
  const char* const chosen = std::getenv("OMP_NUM_THREADS");
  if (openmp_threads == 1 || (chosen != nullptr && *chosen != '\0')) return openmp_threads;
  return static_cast<int>(std::min<double>(openmp_threads, std::ceil(cpu_quota(root).value_or(openmp_threads))));
}

}  // namespace cavistat
