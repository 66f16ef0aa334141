// How much CPU time a container or a batch system allows this process.
#pragma once

#include <filesystem>
#include <optional>

namespace cavistat {

/// In cores: the least limit of this process's control group, of version 1 or 2, and of the groups above it.
/// Nothing if there is none. /proc and /sys are looked for under `root`.
std::optional<double> cpu_quota(const std::filesystem::path& root = "/");

/// The default number of threads, given OpenMP's: no more than the quota, rounded up, unless OMP_NUM_THREADS is set.
/// Threads beyond a quota are stopped in turn, and the rest wait for them.
int default_threads(int openmp_threads, const std::filesystem::path& root = "/");

}  // namespace cavistat
