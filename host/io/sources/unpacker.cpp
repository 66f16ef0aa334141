#include "cavistat/io/sources/unpacker.hpp"

#include <archive.h>
#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <utility>

#include "cavistat/core/error.hpp"
#include "cavistat/io/limits.hpp"

namespace cavistat::io {
namespace {

constexpr std::size_t piece_bytes = std::size_t{1} << 17U;
constexpr std::string_view gzip_magic = "\x1F\x8B";

/// libarchive has a gzip filter too, but it does not verify the checksum.
class Gunzip {
 public:
  Gunzip(Pieces input, std::string file) : input_(std::move(input)), file_(std::move(file)) {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  Gunzip(const Gunzip&) = delete;
  Gunzip& operator=(const Gunzip&) = delete;
  ~Gunzip() { inflateEnd(&stream_); }

  std::string_view next() {
    stream_.next_out = reinterpret_cast<Bytef*>(piece_.data());
    stream_.avail_out = piece_bytes;
    while (stream_.avail_out == piece_bytes) {
      if (pending_.empty()) pending_ = input_();
      if (between_members_) {
        if (pending_.empty()) break;
        pending_.remove_prefix(std::min(pending_.size(), pending_.find_first_not_of('\0')));  // a tape's padding
        if (pending_.empty()) continue;
        inflateReset(&stream_);
      }
      stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(pending_.data()));  // zlib does not write to it
      stream_.avail_in = static_cast<uInt>(pending_.size());
      const int status = inflate(&stream_, Z_NO_FLUSH);
      pending_.remove_prefix(pending_.size() - stream_.avail_in);
      between_members_ = status == Z_STREAM_END;
      if (status == Z_BUF_ERROR) throw InputError(file_, "the compressed data are cut off");
      if (status != Z_OK && !between_members_) throw InputError(file_, "the compressed data are damaged");
    }
    return {piece_.data(), piece_bytes - stream_.avail_out};
  }

 private:
  Pieces input_;
  std::string file_;
  std::string piece_ = std::string(piece_bytes, '\0');
  std::string_view pending_;
  z_stream stream_{};
  bool between_members_ = false;
};

Pieces unpack_with_libarchive(Pieces input, const std::string& file) {
  const auto handle = std::make_shared<ArchiveHandle>(file);
  archive_read_support_filter_zstd(handle->get());
  archive_read_support_filter_bzip2(handle->get());
  archive_read_support_filter_xz(handle->get());
  archive_read_support_format_raw(handle->get());
  handle->open(std::move(input));
  archive_entry* entry = nullptr;
  handle->check(archive_read_next_header(handle->get(), &entry));
  return [handle, piece = std::string(piece_bytes, '\0')]() mutable {
    const la_ssize_t count = archive_read_data(handle->get(), piece.data(), piece.size());
    handle->check(count);
    return std::string_view(piece.data(), static_cast<std::size_t>(count));
  };
}

}  // namespace

bool starts_compressed(std::string_view bytes) {
  // pzstd starts with a skippable frame, whose magic number is 0x184D2A50 to 0x184D2A5F.
  const bool skippable_frame = bytes.size() > 8 && (bytes[0] & 0xF0) == 0x50 && bytes.substr(1, 3) == "\x2A\x4D\x18";
  return skippable_frame || bytes.starts_with(gzip_magic) || bytes.starts_with("\x28\xB5\x2F\xFD") ||
         bytes.starts_with(
             "\xFD"
             "7zXZ") ||
         (bytes.starts_with("BZh") && bytes.size() > 10 && bytes.substr(4).starts_with("1AY&SY"));
}

void check_unpacked_size(std::uint64_t unpacked, std::uint64_t packed, const std::string& file) {
  if (unpacked <= std::max(limits::unpacked_allowance_bytes, limits::unpacked_ratio * packed)) return;
  throw InputError(file, fmt::format("it is over the limit on unpacked size: {} MiB, or {} times the packed size if "
                                     "that is more",
                                     limits::unpacked_allowance_bytes >> 20U, limits::unpacked_ratio));
}

void check_member_size(std::uint64_t size, const std::string& name) {
  if (size <= limits::unpacked_file_bytes) return;
  throw InputError(
      name, fmt::format("it is over the limit on unpacked size, {} GiB a file", limits::unpacked_file_bytes >> 30U));
}

void check_unpacked_file_size(std::uint64_t unpacked, std::uint64_t packed, const std::string& file) {
  check_member_size(unpacked, file);
  check_unpacked_size(unpacked, packed, file);
}

void UnpackingBudget::spend(std::uint64_t count, std::uint64_t bytes) {
  check_member_size(count, file_);  // so that the product cannot overflow
  check_member_size(count * bytes, file_);
  check_unpacked_size(spent_ += count * bytes, packed_, file_);
}

Pieces unpack(Pieces input, std::uint64_t packed_bytes, const std::string& file) {
  const auto source = std::make_shared<Pieces>(std::move(input));
  const std::string_view start = (*source)();
  Pieces whole = [source, first = start]() mutable { return first.empty() ? (*source)() : std::exchange(first, {}); };
  Pieces output;
  if (start.starts_with(gzip_magic)) {
    output = [gunzip = std::make_shared<Gunzip>(std::move(whole), file)] { return gunzip->next(); };
  } else {
    output = unpack_with_libarchive(std::move(whole), file);
  }
  return [output = std::move(output), packed_bytes, file, total = std::uint64_t{0}]() mutable {
    const std::string_view piece = output();
    total += piece.size();
    check_unpacked_size(total, packed_bytes, file);
    return piece;
  };
}

ArchiveHandle::ArchiveHandle(std::string file) : file_(std::move(file)), handle_(archive_read_new()) {
  if (handle_ == nullptr) throw std::bad_alloc();
}

ArchiveHandle::~ArchiveHandle() { archive_read_free(handle_); }

void ArchiveHandle::open(Pieces input) {
  input_ = std::move(input);
  const auto read = [](archive* /*handle*/, void* owner, const void** start) -> la_ssize_t {
    auto& self = *static_cast<ArchiveHandle*>(owner);
    try {
      const std::string_view piece = self.input_();
      *start = piece.data();
      return static_cast<la_ssize_t>(piece.size());
    } catch (...) {
      self.input_failure_ = std::current_exception();  // it must not pass through C
      return ARCHIVE_FATAL;
    }
  };
  check(archive_read_open(handle_, this, nullptr, read, nullptr));
}

void ArchiveHandle::drain() {
  while (input_ && !input_().empty()) {
  }
}

void ArchiveHandle::check(std::int64_t status) const {
  if (input_failure_) std::rethrow_exception(input_failure_);
  if (status >= 0) return;
  const char* cause = archive_error_string(handle_);
  const std::string_view text = cause != nullptr ? cause : "no cause is given";
  throw InputError(
      file_, fmt::format("the archive is damaged, cut off or not supported ({})", text.substr(0, text.find('\n'))));
}

}  // namespace cavistat::io
