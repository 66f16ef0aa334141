// Tells the versions of a .mat file apart, and reads version 4: a row of matrices, each with a header of five words.
#include "cavistat/io/formats/mat.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>
#include <memory>
#include <mutex>

#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/formats/raw_numbers.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/sources/unpacker.hpp"
#include "cavistat/io/store/hdf5_lock.hpp"
#include "cavistat/io/text/encoding.hpp"

namespace cavistat::io {
namespace {

std::vector<NamedArray> list_mat4(std::string_view bytes, const std::string& file) {
  constexpr std::size_t header_bytes = 20;
  constexpr std::array<RawType, 6> precisions{{{'f', 8}, {'f', 4}, {'i', 4}, {'i', 2}, {'u', 2}, {'u', 1}}};
  const auto budget = std::make_shared<UnpackingBudget>(bytes.size(), file);
  std::vector<NamedArray> arrays;
  while (!bytes.empty()) {
    if (bytes.size() < header_bytes) throw InputError(file, "the file is no MATLAB file, or is cut off");
    // The decimal digits of the first word give the byte order, a zero, the precision, and 0 for a matrix of numbers.
    const bool big_endian = bytes[3] != 0;
    const bool swapped = big_endian == (std::endian::native == std::endian::little);
    const auto word = [&](std::size_t index) -> std::size_t { return word_at(bytes, 4 * index, swapped); };
    const std::size_t precision = word(0) / 10 % 10;
    if (word(0) / 100 != (big_endian ? 10 : 0) || precision >= precisions.size() || word(3) > 1) {
      throw InputError(file, "the file is no MATLAB file, or is damaged");
    }
    const RawType type{precisions.at(precision).kind, precisions.at(precision).bytes, swapped};
    const std::size_t count = word(1) * word(2);
    const std::size_t parts = 1 + word(3);
    const std::size_t start = header_bytes + word(4);
    if (start > bytes.size() || count > (bytes.size() - start) / type.bytes / parts) {
      throw InputError(file, "the file is cut off inside a variable");
    }
    const auto load = [=, first = bytes.data() + start] {
      budget->spend(count, parts * sizeof(double));
      return ColumnValues{to_doubles(type, first, count, type.bytes),
                          to_doubles(type, first + count * type.bytes, (parts - 1) * count, type.bytes)};
    };
    const std::string_view name = bytes.substr(header_bytes, word(4));
    if (word(0) % 10 == 0) {
      add_array(arrays, {"", as_utf8(name.substr(0, name.find('\0'))), {word(1), word(2)}, parts == 2, true, load},
                file);
    }
    bytes.remove_prefix(start + parts * count * type.bytes);
  }
  return arrays;
}

}  // namespace

void add_array(std::vector<NamedArray>& arrays, NamedArray array, const std::string& file) {
  if (arrays.size() == limits::arrays) {
    throw InputError(file, fmt::format("the file is over the limit of {} arrays", limits::arrays));
  }
  arrays.push_back(std::move(array));
}

SweepFile parse_mat(std::string_view bytes, const Request& request) {
  // A header of 128 bytes ends in a version of two bytes and "IM", or in both the other way round.
  const std::string_view mark = bytes.size() >= 128 ? bytes.substr(124, 4) : std::string_view();
  const auto has_version = [&](char version) {
    return mark == std::string{'\0', version, 'I', 'M'} || mark == std::string{version, '\0', 'M', 'I'};
  };
  if (has_version(2)) {
    const std::lock_guard lock(hdf5_lock());
    return sweep_from_arrays(list_mat73(bytes, request.file), "MATLAB", request);
  }
  if (bytes.starts_with("# Created by Octave") || bytes.starts_with("\x89HDF")) {
    throw NotASweep(request.file, 0, "Octave's own formats are not supported; use `save -v7`",
                    NotASweep::Kind::suspect);
  }
  return sweep_from_arrays((has_version(1) ? list_mat5 : list_mat4)(bytes, request.file), "MATLAB", request);
}

}  // namespace cavistat::io
