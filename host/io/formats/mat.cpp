// MATLAB's .mat files of versions 4 to 7.3, through matio.
#include <fmt/core.h>
#include <matio.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <span>

#include "cavistat/io/formats/endings.hpp"
#include "cavistat/io/formats/named_arrays.hpp"
#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/store/hdf5_lock.hpp"
#include "cavistat/io/text/encoding.hpp"

namespace cavistat::io {
namespace {

/// matio's first complaint. It goes on after many, with zeros for what it could not read. Guarded by `hdf5_lock`.
std::string& complaint() {
  static std::string text;
  return text;
}

/// A template, as matio passes `char*` up to 1.5.26 and `const char*` from then on.
template <class Letter>
void note_complaint(int level, Letter* message) {
  if (complaint().empty() &&
      (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL | MATIO_LOG_LEVEL_WARNING)) != 0) {
    complaint() = as_utf8(message);
  }
}

/// Returns the unpacked size.
std::uint64_t check_compressed(std::string_view packed, const std::string& file) {
  z_stream stream{};
  if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));  // zlib does not write to its input
  stream.avail_in = static_cast<uInt>(packed.size());
  int status = Z_OK;
  for (std::array<Bytef, 1U << 14U> block; status == Z_OK && stream.total_out <= limits::unpacked_file_bytes;) {
    stream.next_out = block.data();
    stream.avail_out = block.size();
    status = inflate(&stream, Z_NO_FLUSH);
  }
  const std::uint64_t unpacked = stream.total_out;
  inflateEnd(&stream);
  if (status != Z_STREAM_END && status != Z_OK) throw InputError(file, "a compressed variable is damaged");
  return unpacked;
}

/// matio checks neither the lengths nor the checksums of a version 5 file.
void check_version_5(std::string_view bytes, const std::string& file) {
  constexpr std::size_t header_bytes = 128;
  constexpr std::size_t tag_bytes = 8;
  const bool big_endian = bytes[126] == 'M';
  const auto word = [&](std::size_t start) {
    std::uint32_t value = 0;
    for (std::size_t index = 0; index < 4; ++index) {
      value = value << 8U | static_cast<unsigned char>(bytes[start + (big_endian ? index : 3 - index)]);
    }
    return value;
  };
  std::uint64_t unpacked = 0;
  for (std::size_t start = header_bytes; start < bytes.size(); start += tag_bytes + word(start + 4)) {
    if (bytes.size() - start < tag_bytes || word(start + 4) > bytes.size() - start - tag_bytes) {
      throw InputError(file, "the file is cut off inside a variable");
    }
    if (word(start) == MAT_T_COMPRESSED)
      unpacked += check_compressed(bytes.substr(start + tag_bytes, word(start + 4)), file);
    if (unpacked > limits::unpacked_file_bytes) throw InputError(file, "the file is over the limit on unpacked size");
  }
}

std::vector<double> to_doubles(const void* data, std::size_t count, matio_types type) {
  const auto widen = [&](auto number) {
    const auto* first = static_cast<const decltype(number)*>(data);
    return std::vector<double>(first, first + count);
  };
  switch (data == nullptr ? MAT_T_UNKNOWN : type) {
    case MAT_T_DOUBLE:
      return widen(double{});
    case MAT_T_SINGLE:
      return widen(float{});
    case MAT_T_INT32:
      return widen(std::int32_t{});
    case MAT_T_UINT32:
      return widen(std::uint32_t{});
    case MAT_T_INT64:
      return widen(std::int64_t{});
    case MAT_T_UINT64:
      return widen(std::uint64_t{});
    default:
      return {};
  }
}

/// The fields of a structure count as variables.
void collect(const matvar_t& variable, int depth, std::vector<NamedArray>& arrays) {
  if (variable.data == nullptr || variable.dims == nullptr || variable.data_size <= 0) return;
  const std::size_t count = variable.nbytes / static_cast<std::size_t>(variable.data_size);
  std::size_t elements = 1;
  for (const std::size_t length : std::span(variable.dims, variable.rank)) elements *= length;
  if (variable.class_type == MAT_C_STRUCT && elements == 1 && depth < 4) {
    for (const matvar_t* field : std::span(static_cast<matvar_t* const*>(variable.data), count)) {
      if (field != nullptr) collect(*field, depth + 1, arrays);
    }
  }
  if (variable.class_type < MAT_C_DOUBLE || variable.class_type > MAT_C_UINT64 || elements != count) return;
  NamedArray array{
      as_utf8(variable.name != nullptr ? variable.name : ""), {variable.dims, variable.dims + variable.rank}, {}, true};
  if (variable.isComplex != 0) {
    const auto* parts = static_cast<const mat_complex_split_t*>(variable.data);
    array.values = {to_doubles(parts->Re, count, variable.data_type), to_doubles(parts->Im, count, variable.data_type)};
  } else {
    array.values.real = to_doubles(variable.data, count, variable.data_type);
  }
  arrays.push_back(std::move(array));
}

std::vector<NamedArray> read_variables(const std::string& path, const std::string& file) {
  const std::lock_guard lock(hdf5_lock());
  complaint().clear();
  Mat_LogInitFunc("cavistat", note_complaint);
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> mat(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close);
  if (!mat) throw InputError(file, "the file is no MATLAB file, or is damaged");
  std::vector<NamedArray> arrays;
  using Variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;
  while (const Variable variable{Mat_VarReadNextInfo(mat.get()), Mat_VarFree}) {
    const bool numeric = variable->class_type >= MAT_C_DOUBLE && variable->class_type <= MAT_C_UINT64;
    if (!numeric && variable->class_type != MAT_C_STRUCT) continue;
    if (Mat_VarGetSize(variable.get()) > limits::unpacked_file_bytes) {
      throw InputError(file, "a variable is over the limit on unpacked size");
    }
    const Variable whole(variable->name != nullptr ? Mat_VarRead(mat.get(), variable->name) : nullptr, Mat_VarFree);
    if (whole) collect(*whole, 0, arrays);
    if (!whole && complaint().empty()) complaint() = "a variable cannot be read";
  }
  if (!complaint().empty()) throw InputError(file, "the MATLAB file is damaged: " + complaint());
  return arrays;
}

/// It needs a real name, as HDF5, which reads version 7.3, resolves /proc/self/fd.
class FileInMemory {
 public:
  FileInMemory(std::string_view bytes, const std::string& file) {
    std::FILE* stream = fdopen(mkstemp(path_.data()), "w");
    const bool written = stream != nullptr && std::fwrite(bytes.data(), 1, bytes.size(), stream) == bytes.size();
    if (stream != nullptr && std::fclose(stream) == 0 && written) return;
    unlink(path_.c_str());
    throw InputError(file, "there is no room in /dev/shm to read it in; unpack it");
  }
  FileInMemory(const FileInMemory&) = delete;
  FileInMemory& operator=(const FileInMemory&) = delete;
  ~FileInMemory() { unlink(path_.c_str()); }

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_ = "/dev/shm/cavistat-XXXXXX";
};

}  // namespace

SweepFile parse_mat(std::string_view bytes, const Request& request) {
  if (bytes.size() >= 128 && (bytes.substr(124, 4) == std::string_view("\0\1IM", 4) ||
                              bytes.substr(124, 4) == std::string_view("\1\0MI", 4))) {
    check_version_5(bytes, request.file);
  }
  // matio opens only paths, and the bytes may come from an archive.
  std::error_code not_on_disk;
  std::optional<FileInMemory> copy;
  if (std::filesystem::file_size(request.file, not_on_disk) != bytes.size() || is_compressed(request.file))
    copy.emplace(bytes, request.file);
  return sweep_from_arrays(read_variables(copy ? copy->path() : request.file, request.file), "MATLAB", request);
}

}  // namespace cavistat::io
