#include "cavistat/core/file_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"

namespace cavistat {
namespace {

/// -1 if the file cannot be opened.
int open_and_lock(const std::filesystem::path& file, const std::string& busy) {
  while (true) {
    int descriptor = open(file.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (descriptor < 0) descriptor = open(file.c_str(), O_RDONLY | O_NOFOLLOW | O_CLOEXEC);  // another user's
    if (descriptor < 0) return -1;
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
      if (errno != EWOULDBLOCK) return descriptor;
      close(descriptor);
      throw Error(busy);
    }
    // The last holder may have removed the file after we opened it.
    struct stat held{};
    struct stat named{};
    if (fstat(descriptor, &held) != 0) return descriptor;
    if (stat(file.c_str(), &named) == 0 ? held.st_ino == named.st_ino : errno != ENOENT) return descriptor;
    close(descriptor);
  }
}

}  // namespace

FileLock::FileLock(const std::filesystem::path& file, const std::string& busy, Afterwards afterwards) {
  const auto take = [&](const std::filesystem::path& path) { descriptor_ = open_and_lock(path, busy); };
  if (afterwards == Afterwards::remove_file) {
    file_.emplace(file, take);
  } else {
    take(file);
  }
}

FileLock::~FileLock() {
  file_.reset();  // while it is still ours
  if (descriptor_ >= 0) close(descriptor_);
}

std::filesystem::path lock_file_of(const std::filesystem::path& target) {
  const std::filesystem::path file = behind_links(target);
  return file.parent_path() / ("." + file.filename().string() + ".cavistat-lock");
}

}  // namespace cavistat
