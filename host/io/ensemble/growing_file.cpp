#include "cavistat/io/ensemble/growing_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"

namespace cavistat::ensemble_io {
namespace {

namespace fs = std::filesystem;

bool starts_as(const fs::path& path, Digest expected) {
  std::ifstream file(path, std::ios::binary);
  std::string piece(std::size_t{1} << 20U, '\0');
  Digest found;
  while (file && found.length < expected.length) {
    file.read(piece.data(),
              static_cast<std::streamsize>(std::min<std::uint64_t>(piece.size(), expected.length - found.length)));
    found.add({piece.data(), static_cast<std::size_t>(file.gcount())});
  }
  return found == expected;
}

}  // namespace

GrowingFile::GrowingFile(const fs::path& target, Digest kept)
    : target_(behind_links(target)), partial_(target_.string() + ".partial"), written_(kept) {
  if (fs::exists(target_) && !fs::is_regular_file(target_)) {
    throw Error("cannot write " + target.string() + ": with a checkpoint, the samples must go to a plain file");
  }
  if (!starts_as(partial_, kept)) {
    if (starts_as(target_, kept) && fs::file_size(target_) == kept.length) return;
    throw InputError(partial_.string(),
                     "the samples that the checkpoint counts on are missing or changed; restore them, or delete the "
                     "checkpoint to start again");
  }
  if (kept.length == 0) {
    // Whatever has this name may be a link to a file that is not ours to empty.
    unlink(partial_.c_str());
    const int made = open(partial_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode_for_replacing(target_));
    if (made < 0 || close(made) != 0 || !sync_to_disk(partial_.parent_path())) fail();
  }
  file_.reset(std::fopen(partial_.c_str(), "abe"));
  if (!file_ || ftruncate(fileno(file_.get()), static_cast<off_t>(kept.length)) != 0) fail();
}

void GrowingFile::write(std::string_view bytes) {
  if (!file_) throw InputError(target_.string(), "these samples are not finished; name them " + partial_.string());
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) fail();
  written_.add(bytes);
}

Digest GrowingFile::sync() {
  if (file_ && (std::fflush(file_.get()) != 0 || fsync(fileno(file_.get())) != 0)) fail();
  return written_;
}

void GrowingFile::commit() {
  if (!file_) return;
  if (std::fclose(file_.release()) != 0) fail();
  move_into_place(partial_, target_);
}

void GrowingFile::fail() const {
  const std::string cause = std::generic_category().message(errno);
  throw Error(fmt::format("cannot write {}: {}", partial_.string(), cause));
}

}  // namespace cavistat::ensemble_io
