// Files and folders that stand on the disk only while a job needs them.
#pragma once

#include <filesystem>
#include <functional>
#include <mutex>

namespace cavistat {

/// Owns a path: removes it, with all that it holds, when the object goes or a signal ends the program.
class Scratch {
 public:
  /// `make` creates the file or folder, or throws. No signal takes effect between that and its becoming ours.
  Scratch(std::filesystem::path path, const std::function<void(const std::filesystem::path&)>& make);
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// A hidden path in `folder` for what is to become `target`. It has 64 random bits, because a process id repeats
/// between containers and between the machines that share a disk.
std::filesystem::path scratch_name(const std::filesystem::path& folder, const std::filesystem::path& target);

/// Removes what killed writers of `target` left beside it. The caller must hold a lock that keeps live ones out.
void remove_scratch_of(const std::filesystem::path& target);

/// Makes SIGINT, SIGTERM and SIGHUP remove every Scratch before they end the process. It is for a program to call:
/// a library leaves the signals to its caller.
void remove_scratch_on_signals();

/// While the result lives, those signals wait. For a few quick steps that must not be parted.
[[nodiscard]] std::unique_lock<std::recursive_mutex> defer_signals();

}  // namespace cavistat
