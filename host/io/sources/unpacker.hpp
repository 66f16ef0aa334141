// Decompresses a stream, with its checksums verified and its size limited.
#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

struct archive;

namespace cavistat::io {

/// Gives the next piece of a stream, which lasts until the next call; an empty one at the end.
using Pieces = std::function<std::string_view()>;

/// Whether the bytes start as gzip, zstd, bzip2 or xz do.
bool starts_compressed(std::string_view bytes);

/// Fails if `packed` bytes may not unpack to `unpacked` bytes.
void check_unpacked_size(std::uint64_t unpacked, std::uint64_t packed, const std::string& file);

/// Fails if no single file or variable may unpack to `size` bytes.
void check_member_size(std::uint64_t size, const std::string& name);

/// Both checks.
void check_unpacked_file_size(std::uint64_t unpacked, std::uint64_t packed, const std::string& file);

/// Holds what is unpacked from one file to the limits, by declared sizes.
class UnpackingBudget {
 public:
  UnpackingBudget(std::uint64_t packed, std::string file) : packed_(packed), file_(std::move(file)) {}
  /// Call before `count` items of `bytes` each are unpacked, as one member or variable.
  void spend(std::uint64_t count, std::uint64_t bytes = 1);

 private:
  std::uint64_t packed_;
  std::string file_;
  std::uint64_t spent_ = 0;
};

/// The decompressed stream. `packed_bytes` is the length of the whole input.
Pieces unpack(Pieces input, std::uint64_t packed_bytes, const std::string& file);

/// A handle of libarchive for reading, whose failures become InputError.
class ArchiveHandle {
 public:
  explicit ArchiveHandle(std::string file);
  ArchiveHandle(const ArchiveHandle&) = delete;
  ArchiveHandle& operator=(const ArchiveHandle&) = delete;
  ~ArchiveHandle();

  [[nodiscard]] archive* get() const { return handle_; }
  void open(Pieces input);
  /// Reads the input of `open` to its end, where its checksum is.
  void drain();
  /// Throws unless `status` is a count or ARCHIVE_OK.
  void check(std::int64_t status) const;

 private:
  std::string file_;
  archive* handle_;
  Pieces input_;
  std::exception_ptr input_failure_;
};

}  // namespace cavistat::io
