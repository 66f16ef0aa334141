// Keeps two jobs from writing one thing at the same time.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "cavistat/core/scratch.hpp"

namespace cavistat {

/// The system frees the lock when its process ends, so a killed job blocks nobody. A file system without locks, or a
/// folder that cannot be written, is no reason to stop: nothing is locked there.
class FileLock {
 public:
  enum class Afterwards { keep_file, remove_file };

  /// Locks `file`, which it makes if need be. Throws Error with the message `busy` if another job holds it.
  FileLock(const std::filesystem::path& file, const std::string& busy, Afterwards afterwards = Afterwards::remove_file);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

 private:
  int descriptor_ = -1;
  std::optional<Scratch> file_;
};

/// The hidden file that stands for `target`, which cannot carry a lock itself because it is replaced by renaming.
std::filesystem::path lock_file_of(const std::filesystem::path& target);

}  // namespace cavistat
