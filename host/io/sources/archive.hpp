// Reads zip and tar files in place.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/io/sources/unpacker.hpp"

struct archive_entry;

namespace cavistat::io {

/// One thread uses it at a time.
class Archive {
 public:
  struct Member {
    std::string path;       ///< with '/' between folders
    std::size_t index = 0;  ///< its place in the archive
  };

  /// Lists the members, which checks the archive's length, size limit and, of a tar file, checksum.
  explicit Archive(std::filesystem::path path);
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;
  ~Archive();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// All but folders.
  [[nodiscard]] const std::vector<Member>& members() const { return members_; }

  /// The member's bytes, in `buffer`. Ask in ascending order: a step back starts from the top again.
  std::string_view read(std::size_t index, const std::string& name, std::string& buffer);
  /// Frees the file and its buffers until the next `read`.
  void close();

 private:
  void open();

  std::filesystem::path path_;
  std::vector<Member> members_;
  std::unique_ptr<ArchiveHandle> handle_;
  std::size_t next_index_ = 0;
  bool is_zip_ = false;
};

/// A zip file in memory, such as an .npz file or a workbook. Only what is read counts towards the limits, and it
/// does so by its declared size, before any of it is unpacked.
class MemoryZip {
 public:
  /// `bytes` must outlive this.
  MemoryZip(std::string_view bytes, std::string file);
  MemoryZip(const MemoryZip&) = delete;
  MemoryZip& operator=(const MemoryZip&) = delete;
  ~MemoryZip();

  struct Member {
    std::string path;
    std::uint64_t size = 0;  ///< unpacked, as declared
  };
  [[nodiscard]] const std::vector<Member>& members() const { return members_; }
  [[nodiscard]] std::optional<std::size_t> find(std::string_view path) const;

  /// Up to `count` bytes from the start of a member.
  std::string start_of(std::size_t index, std::size_t count);
  std::string read(std::size_t index);
  /// They can be had until another member is asked for.
  Pieces pieces(std::size_t index);

 private:
  void rewind();
  archive_entry* seek(std::size_t index);
  archive_entry* seek_within_limits(std::size_t index);

  std::string_view bytes_;
  std::string file_;
  std::vector<Member> members_;
  std::unique_ptr<ArchiveHandle> handle_;
  std::size_t next_index_ = 0;
  UnpackingBudget budget_;
};

/// The content of one compressed file.
std::string decompress(std::string_view bytes, const std::string& file);

}  // namespace cavistat::io
