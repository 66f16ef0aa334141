#include "cavistat/core/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include "cavistat/core/error.hpp"

namespace cavistat {

namespace fs = std::filesystem;

namespace {

[[noreturn]] void fail_to_write(const fs::path& target) {
  const std::string cause = std::generic_category().message(errno);
  throw Error(fmt::format("cannot write {}: {}", target.string(), cause));
}

}  // namespace

AtomicFile::AtomicFile(fs::path target) : target_(std::move(target)) {
  const auto open_with = [&](const fs::path& path, int flags) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC | flags, mode_for_replacing(target_));
    if (descriptor_ < 0) fail();
  };
  std::error_code ignored;
  const fs::file_status status = fs::status(target_, ignored);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    open_with(target_, 0);
    return;
  }
  const fs::path file = behind_links(target_);
  scratch_.emplace(scratch_name(file.parent_path(), file),
                   [&](const fs::path& path) { open_with(path, O_CREAT | O_EXCL); });
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

void AtomicFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(written);
  }
}

void AtomicFile::commit() {
  if (scratch_ && fsync(descriptor_) != 0) fail();
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
  if (scratch_) move_into_place(scratch_->path(), target_);
}

void AtomicFile::fail() const { fail_to_write(target_); }

void write_file_atomically(const fs::path& target, std::string_view bytes) {
  AtomicFile file(target);
  file.write(bytes);
  file.commit();
}

fs::path behind_links(fs::path path) {
  constexpr int most_links = 40;  // the kernel's limit
  const fs::path named = path;
  std::error_code ignored;
  for (int links = 0; fs::is_symlink(path, ignored); ++links) {
    if (links == most_links) throw Error(fmt::format("cannot write {}: its links form a loop", named.string()));
    path = path.parent_path() / fs::read_symlink(path);
  }
  return path;
}

unsigned mode_for_replacing(const fs::path& target) { return access(target.c_str(), F_OK) == 0 ? 0600 : 0666; }

void inherit_access(const fs::path& file, const fs::path& target) {
  struct stat old{};
  if (stat(target.c_str(), &old) != 0) return;
  // Only root may give a file away, but anyone may give it to a group of their own.
  if (chown(file.c_str(), old.st_uid, old.st_gid) != 0 && chown(file.c_str(), -1, old.st_gid) != 0) {
    old.st_mode &= ~S_IRWXG | (old.st_mode << 3U);  // our group gets no more than strangers had
  }
  constexpr const char* access_list = "system.posix_acl_access";
  std::string list(std::size_t{1} << 12U, '\0');
  const ssize_t length = getxattr(target.c_str(), access_list, list.data(), list.size());
  if (length > 0) {
    setxattr(file.c_str(), access_list, list.data(), length, 0);
  } else {
    removexattr(file.c_str(), access_list);  // one that it took from its folder
  }
  chmod(file.c_str(), old.st_mode & ALLPERMS);  // FAT and SMB have no modes, and refuse
}

void move_into_place(const fs::path& file, const fs::path& target) {
  const fs::path place = behind_links(target);
  {
    const auto deferred = defer_signals();
    inherit_access(file, place);
    if (std::rename(file.c_str(), place.c_str()) != 0) fail_to_write(target);
  }
  if (!sync_to_disk(place.parent_path())) fail_to_write(target);
}

bool sync_to_disk(const fs::path& path) {
  const int descriptor = open(path.empty() ? "." : path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return true;  // a folder that we may write in but not read
  const int cause = fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  errno = cause;
  return cause != EIO && cause != ENOSPC && cause != EDQUOT;  // the rest come from file systems that cannot sync
}

}  // namespace cavistat
