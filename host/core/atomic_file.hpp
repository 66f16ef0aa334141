// An output file that appears whole or not at all.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "cavistat/core/scratch.hpp"

namespace cavistat {

/// Writes beside the target, and renames on commit(). Without a commit nothing is left and an older target stays.
/// A link is followed and stays a link. A target that is a pipe or a device is written directly.
/// Every failure throws Error with the path and the cause.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path target);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);
  /// For a library that opens the file itself: it must write to this path, and close it before commit().
  [[nodiscard]] const std::filesystem::path& scratch_path() const { return scratch_ ? scratch_->path() : target_; }
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path target_;
  int descriptor_ = -1;
  std::optional<Scratch> scratch_;  ///< none for a pipe or a device
};

void write_file_atomically(const std::filesystem::path& target, std::string_view bytes);

/// The file that writing to `path` would reach, even through a link to a file that has yet to be made.
std::filesystem::path behind_links(std::filesystem::path path);

/// The mode to create a file with that will replace `target`: nobody may read it who may not read the target.
unsigned mode_for_replacing(const std::filesystem::path& target);

/// Gives `file` the mode, access list and owners of `target`, if that exists, as far as we have the right.
void inherit_access(const std::filesystem::path& file, const std::filesystem::path& target);

/// Renames a finished file to `target`, whose access it inherits, so that a power cut cannot undo it. Throws Error.
void move_into_place(const std::filesystem::path& file, const std::filesystem::path& target);

/// Brings a file's bytes, or a folder's names, to the disk. False, with errno set, if the disk fails.
[[nodiscard]] bool sync_to_disk(const std::filesystem::path& path);

}  // namespace cavistat
