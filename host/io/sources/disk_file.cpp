#include "cavistat/io/sources/disk_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "cavistat/core/error.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/sources/huge_pages.hpp"

namespace cavistat::io {
namespace {

class OpenFile {
 public:
  explicit OpenFile(const std::filesystem::path& path)
      : name_(path.string()), descriptor_(open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail();
  }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() { close(descriptor_); }

  /// 0 for a pipe.
  [[nodiscard]] std::size_t size() const {
    struct stat status{};
    if (fstat(descriptor_, &status) != 0) fail();
    return static_cast<std::size_t>(status.st_size);
  }

  /// Reads less only at the end of the file.
  std::size_t read_into(char* first, std::size_t count) const {
    std::size_t done = 0;
    while (done < count) {
      const ssize_t got = read(descriptor_, first + done, count - done);
      if (got == 0) break;
      if (got < 0 && errno != EINTR) fail();
      if (got > 0) done += static_cast<std::size_t>(got);
    }
    return done;
  }

 private:
  [[noreturn]] void fail() const { throw InputError(name_, std::generic_category().message(errno)); }

  std::string name_;
  int descriptor_;
};

}  // namespace

std::string_view read_whole_file(const std::filesystem::path& path, std::string& buffer) {
  const OpenFile file(path);
  std::size_t filled = 0;
  for (std::size_t room = std::max<std::size_t>(file.size() + 1, 4096);; room *= 2) {
    if (room > limits::file_bytes) {
      throw InputError(path.string(), fmt::format("the file is over the limit of {} GiB", limits::file_bytes >> 30U));
    }
    if (buffer.size() < room) {
      reserve_in_huge_pages(buffer, room + room / 16);
      buffer.resize(room + room / 16);
    }
    filled += file.read_into(buffer.data() + filled, room - filled);
    if (filled < room) return {buffer.data(), filled};
  }
}

Pieces read_in_pieces(const std::filesystem::path& path) {
  constexpr std::size_t piece_bytes = std::size_t{1} << 16U;
  return [file = std::make_shared<const OpenFile>(path), piece = std::string(piece_bytes, '\0')]() mutable {
    return std::string_view(piece.data(), file->read_into(piece.data(), piece.size()));
  };
}

std::string file_stamp(const std::filesystem::path& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) return "missing";
  return fmt::format("{} {}.{} {}.{}", status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec,
                     status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
}

}  // namespace cavistat::io
