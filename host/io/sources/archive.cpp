#include "cavistat/io/sources/archive.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/core.h>

#include <algorithm>
#include <clocale>
#include <utility>

#include "cavistat/core/error.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/sources/disk_file.hpp"
#include "cavistat/io/sources/unpacker.hpp"
#include "cavistat/io/text/encoding.hpp"

namespace cavistat::io {
namespace {

/// libarchive converts names to the thread's locale, and loses those that the C locale cannot spell.
class Utf8Names {
 public:
  Utf8Names() {
    static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    before_ = uselocale(utf8);
  }
  Utf8Names(const Utf8Names&) = delete;
  Utf8Names& operator=(const Utf8Names&) = delete;
  ~Utf8Names() { uselocale(before_); }

 private:
  locale_t before_;
};

/// Null at the end.
archive_entry* next_entry(const ArchiveHandle& handle) {
  archive_entry* entry = nullptr;
  const int status = archive_read_next_header(handle.get(), &entry);
  if (status != ARCHIVE_WARN) handle.check(status);  // a warning here is about a name or an attribute
  return status == ARCHIVE_EOF ? nullptr : entry;
}

std::string path_of(archive_entry* entry, const std::string& file) {
  const char* name = archive_entry_pathname(entry);
  if (name == nullptr) throw InputError(file, "the name of a member cannot be read");
  std::string path = as_utf8(name);
  std::ranges::replace(path, '\\', '/');
  while (path.starts_with("./") || path.starts_with('/')) path.erase(0, path.find('/') + 1);
  return path;
}

std::uint64_t size_of(archive_entry* entry) { return static_cast<std::uint64_t>(archive_entry_size(entry)); }

constexpr const char* wrong_length = "it is damaged: its length is not what the archive says";

/// Reads less than `room` only at the end of the member.
std::size_t read_some(const ArchiveHandle& handle, char* target, std::size_t room, const std::string& name) {
  std::size_t filled = 0;
  while (filled < room) {
    const la_ssize_t count = archive_read_data(handle.get(), target + filled, room - filled);
    if (count == ARCHIVE_WARN) throw InputError(name, "it is damaged: its checksum or its length is wrong");
    handle.check(count);
    if (count == 0) break;
    filled += static_cast<std::size_t>(count);
  }
  return filled;
}

std::string_view read_member(const ArchiveHandle& handle, archive_entry* entry, const std::string& name,
                             std::string& buffer) {
  if (archive_entry_filetype(entry) != AE_IFREG || archive_entry_hardlink(entry) != nullptr) {
    throw InputError(name, "links inside archives are not supported; pack the files themselves");
  }
  if (archive_entry_is_encrypted(entry) != 0) throw InputError(name, "encrypted archives are not supported");
  check_member_size(size_of(entry), name);
  const std::size_t room = size_of(entry) + 1;  // the read that finds the end also verifies the checksum
  if (buffer.size() < room) buffer.resize(room);
  const std::size_t filled = read_some(handle, buffer.data(), room, name);
  if (filled != size_of(entry)) throw InputError(name, wrong_length);
  return {buffer.data(), filled};
}

}  // namespace

Archive::Archive(std::filesystem::path path) : path_(std::move(path)) {
  const Utf8Names names;
  const std::string file = path_.string();
  open();
  const std::uint64_t packed = std::filesystem::file_size(path_);
  std::uint64_t unpacked = 0;
  for (std::size_t index = 0; archive_entry* entry = next_entry(*handle_); ++index) {
    if (index == limits::archive_members)
      throw InputError(file, fmt::format("it is over the limit of {} members", index));
    check_unpacked_size(size_of(entry), packed, file);
    check_unpacked_size(unpacked += size_of(entry), packed, file);
    if (archive_entry_filetype(entry) != AE_IFDIR) members_.push_back({path_of(entry, file), index});
  }
  if (!is_zip_ && archive_filter_bytes(handle_->get(), 0) <= archive_read_header_position(handle_->get())) {
    throw InputError(file, "the archive is cut off: it has no end mark");
  }
  handle_->drain();
  close();
}

Archive::~Archive() = default;

void Archive::open() {
  const std::string file = path_.string();
  const std::string start(read_in_pieces(path_)().substr(0, 16));
  if (start.empty()) throw InputError(file, "the file is empty");
  is_zip_ = start.starts_with("PK\3\4") || start.starts_with("PK\5\6");
  handle_ = std::make_unique<ArchiveHandle>(file);
  next_index_ = 0;
  // Read as a stream, a zip file that is cut between two members would seem whole.
  (is_zip_ ? archive_read_support_format_zip_seekable : archive_read_support_format_tar)(handle_->get());
  if (starts_compressed(start)) {
    handle_->open(unpack(read_in_pieces(path_), std::filesystem::file_size(path_), file));
  } else {
    handle_->check(archive_read_open_filename(handle_->get(), path_.c_str(), std::size_t{1} << 16U));
  }
}

void Archive::close() { handle_.reset(); }

std::string_view Archive::read(std::size_t index, const std::string& name, std::string& buffer) {
  const Utf8Names names;
  try {
    if (!handle_ || index < next_index_) open();
    archive_entry* entry = nullptr;
    for (; next_index_ <= index; ++next_index_) {
      entry = next_entry(*handle_);
      if (entry == nullptr) throw InputError(path_.string(), "the archive changed while it was read");
    }
    return read_member(*handle_, entry, name, buffer);
  } catch (...) {
    close();  // a failed handle is of no use for other members
    throw;
  }
}

MemoryZip::MemoryZip(std::string_view bytes, std::string file)
    : bytes_(bytes), file_(std::move(file)), budget_(bytes.size(), file_) {
  const Utf8Names names;
  rewind();
  for (; archive_entry* entry = next_entry(*handle_); ++next_index_) {
    members_.push_back({path_of(entry, file_), size_of(entry)});
  }
}

MemoryZip::~MemoryZip() = default;

std::optional<std::size_t> MemoryZip::find(std::string_view path) const {
  const auto found = std::ranges::find(members_, path, &Member::path);
  return found == members_.end() ? std::nullopt : std::optional<std::size_t>(found - members_.begin());
}

void MemoryZip::rewind() {
  handle_ = std::make_unique<ArchiveHandle>(file_);
  next_index_ = 0;
  archive_read_support_format_zip_seekable(handle_->get());
  // In one piece, a stored member would have its whole checksum computed for the sake of its first bytes.
  constexpr std::size_t piece_bytes = std::size_t{1} << 14U;
  handle_->check(archive_read_open_memory2(handle_->get(), bytes_.data(), bytes_.size(), piece_bytes));
}

archive_entry* MemoryZip::seek(std::size_t index) {
  const Utf8Names names;
  if (index < next_index_) rewind();
  archive_entry* entry = nullptr;
  for (; next_index_ <= index; ++next_index_) {
    entry = next_entry(*handle_);
    if (entry == nullptr) throw InputError(file_, "it is damaged: a member is missing");
  }
  if (archive_entry_is_encrypted(entry) != 0) throw InputError(file_, "encrypted archives are not supported");
  return entry;
}

archive_entry* MemoryZip::seek_within_limits(std::size_t index) {
  budget_.spend(members_[index].size);
  return seek(index);
}

std::string MemoryZip::start_of(std::size_t index, std::size_t count) {
  seek(index);
  std::string start(std::min<std::uint64_t>(count, members_[index].size), '\0');
  start.resize(read_some(*handle_, start.data(), start.size(), file_));
  return start;
}

std::string MemoryZip::read(std::size_t index) {
  archive_entry* entry = seek_within_limits(index);
  std::string content;
  content.resize(read_member(*handle_, entry, file_, content).size());
  return content;
}

Pieces MemoryZip::pieces(std::size_t index) {
  seek_within_limits(index);
  return [this, left = members_[index].size, piece = std::string(std::size_t{1} << 16U, '\0')]() mutable {
    const std::size_t count = read_some(*handle_, piece.data(), piece.size(), file_);
    if (count > left) throw InputError(file_, wrong_length);
    left -= count;
    return std::string_view(piece.data(), count);
  };
}

std::string decompress(std::string_view bytes, const std::string& file) {
  const Pieces pieces = unpack([rest = bytes]() mutable { return std::exchange(rest, {}); }, bytes.size(), file);
  std::string content;
  for (std::string_view piece = pieces(); !piece.empty(); piece = pieces()) {
    check_member_size(content.size() + piece.size(), file);
    content += piece;
  }
  return content;
}

}  // namespace cavistat::io
