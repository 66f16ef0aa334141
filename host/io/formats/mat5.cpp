// After a header of 128 bytes, a file of version 5 to 7 is a row of elements, each with a type and a length, and each
// perhaps compressed. A matrix is itself a row of elements: flags, dimensions, name, and then its values or its fields.
#include <zlib.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <new>

#include "cavistat/io/formats/mat.hpp"
#include "cavistat/io/formats/raw_numbers.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/sources/unpacker.hpp"
#include "cavistat/io/text/encoding.hpp"

namespace cavistat::io {
namespace {

constexpr std::size_t mat_header_bytes = 128;
constexpr std::size_t mat_tag_bytes = 8;
constexpr std::uint32_t matrix_element = 14;
constexpr std::uint32_t compressed_element = 15;

/// One variable of a file.
struct MatVariable {
  std::string_view bytes;  ///< from the tag of its matrix on, or a zlib stream of that
  bool compressed = false;
  bool swapped = false;
  std::string file;
};

/// Goes forwards through a variable, and unpacks no more of it than it must.
class MatCursor {
 public:
  struct Element {
    std::uint32_t type = 0;
    std::uint64_t start = 0;  ///< of its content
    std::uint64_t bytes = 0;
    std::uint64_t end = 0;  ///< after its padding
  };

  explicit MatCursor(const MatVariable& variable) : variable_(variable) {
    if (!variable.compressed) return;
    if (inflateInit(&stream_) != Z_OK) throw std::bad_alloc();
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(variable.bytes.data()));  // zlib only reads it
    stream_.avail_in = static_cast<uInt>(variable.bytes.size());
  }
  MatCursor(const MatCursor&) = delete;
  MatCursor& operator=(const MatCursor&) = delete;
  ~MatCursor() { inflateEnd(&stream_); }

  [[noreturn]] void fail() const { throw InputError(variable_.file, "the MATLAB file is damaged inside a variable"); }

  /// An element of up to four bytes shares its tag's eight.
  Element element_at(std::uint64_t start) {
    const std::uint32_t first = word_at(read(start, 4), 0, variable_.swapped);
    if (first >> 16U > 4) fail();
    if (first >> 16U != 0) return {first & 0xFFFFU, start + 4, first >> 16U, start + mat_tag_bytes};
    const std::uint64_t bytes = word_at(read(start + 4, 4), 0, variable_.swapped);
    return {first, start + mat_tag_bytes, bytes, start + mat_tag_bytes + (bytes + 7) / 8 * 8};
  }

  /// Of flags, dimensions and names.
  std::string short_content(const Element& element) {
    if (element.bytes > limits::line_bytes) fail();
    return std::string(read(element.start, element.bytes));
  }

  /// The view lasts until the next call.
  std::string_view read(std::uint64_t start, std::size_t count) {
    if (!variable_.compressed) {
      if (start > variable_.bytes.size() || count > variable_.bytes.size() - start) fail();
      return variable_.bytes.substr(start, count);
    }
    constexpr std::uint64_t most_deflate_ratio = 1032;
    if (start < stream_.total_out || start + count > most_deflate_ratio * variable_.bytes.size()) fail();
    while (stream_.total_out < start) {
      if (!unpack(std::min<std::uint64_t>(start - stream_.total_out, skipped_bytes))) fail();
    }
    if (!unpack(count)) fail();
    return buffer_;
  }

  /// The checksum is at the end of the stream.
  void verify() {
    while (variable_.compressed && unpack(skipped_bytes)) {
    }
    if (variable_.compressed && status_ != Z_STREAM_END) fail();
  }

 private:
  static constexpr std::size_t skipped_bytes = std::size_t{1} << 16U;

  /// Returns whether there were that many bytes.
  bool unpack(std::size_t count) {
    buffer_.resize(count);
    stream_.next_out = reinterpret_cast<Bytef*>(buffer_.data());
    stream_.avail_out = static_cast<uInt>(count);
    if (count > 0 && status_ == Z_OK) status_ = inflate(&stream_, Z_NO_FLUSH);
    return stream_.avail_out == 0;
  }

  const MatVariable& variable_;
  z_stream stream_{};
  int status_ = Z_OK;
  std::string buffer_;
};

/// MATLAB stores values in the smallest type that holds them, whatever their class.
RawType type_of_element(std::uint32_t type, bool swapped) {
  constexpr std::array<RawType, 14> types{{{},
                                           {'i', 1},
                                           {'u', 1},
                                           {'i', 2},
                                           {'u', 2},
                                           {'i', 4},
                                           {'u', 4},
                                           {'f', 4},
                                           {},
                                           {'f', 8},
                                           {},
                                           {},
                                           {'i', 8},
                                           {'u', 8}}};
  RawType raw = type < types.size() ? types.at(type) : RawType{};
  raw.swapped = swapped;
  return raw;
}

ColumnValues load_matrix(const MatVariable& variable, std::uint64_t start, std::size_t count, bool complex) {
  MatCursor cursor(variable);
  const auto next_part = [&] {
    const MatCursor::Element element = cursor.element_at(start);
    const RawType type = type_of_element(element.type, variable.swapped);
    if (!type.is_known() || element.bytes != count * type.bytes) cursor.fail();
    start = element.end;
    return to_doubles(type, std::to_address(cursor.read(element.start, element.bytes).begin()), count, type.bytes);
  };
  ColumnValues values{next_part(), {}};
  if (complex) values.imaginary = next_part();
  cursor.verify();
  return values;
}

class MatListing {
 public:
  MatListing(MatVariable variable, std::shared_ptr<UnpackingBudget> budget, std::vector<NamedArray>& arrays)
      : variable_(std::make_shared<const MatVariable>(std::move(variable))),
        cursor_(*variable_),
        budget_(std::move(budget)),
        arrays_(arrays) {}

  /// Lists the matrix at `start`, and returns where it ends. A field has no name of its own.
  std::uint64_t list(std::uint64_t start, const std::string& scope, const std::string& field, int depth) {
    constexpr std::uint32_t structure_class = 2;
    constexpr std::uint32_t double_class = 6;
    constexpr std::uint32_t last_number_class = 15;
    constexpr std::uint32_t logical_flag = 0x200;
    constexpr std::uint32_t complex_flag = 0x800;
    const MatCursor::Element matrix = cursor_.element_at(start);
    if (matrix.type != matrix_element) cursor_.fail();
    if (matrix.bytes == 0) return matrix.end;
    next_ = matrix.start;
    const std::uint32_t flags = word_at(next_content(), 0, variable_->swapped);
    const std::uint32_t kind = flags & 0xFFU;
    const bool numbers = kind >= double_class && kind <= last_number_class && (flags & logical_flag) == 0;
    if (!numbers && kind != structure_class) return matrix.end;

    NamedArray array{scope, {}, next_shape(), (flags & complex_flag) != 0, true, {}};
    array.name = as_utf8(next_content());
    if (depth > 0) array.name = field;
    if (array.name.empty()) return matrix.end;  // what MATLAB keeps of its objects
    if (numbers) {
      add(std::move(array));
    } else if (array.size() == 1 && depth < mat_structure_depth) {
      list_fields(scope + array.name + ".", depth + 1);
    }
    return matrix.end;
  }

 private:
  std::string next_content() {
    const MatCursor::Element element = cursor_.element_at(next_);
    next_ = element.end;
    return cursor_.short_content(element);
  }

  std::vector<std::size_t> next_shape() {
    const std::string lengths = next_content();
    if (lengths.size() > 4 * limits::dimensions) cursor_.fail();
    std::vector<std::size_t> shape;
    for (std::size_t start = 0; start + 4 <= lengths.size(); start += 4) {
      shape.push_back(word_at(lengths, start, variable_->swapped));
    }
    return shape;
  }

  void list_fields(const std::string& scope, int depth) {
    constexpr std::size_t longest_name = 4096;
    const std::size_t width = word_at(next_content(), 0, variable_->swapped);
    const std::string names = next_content();
    if (width > longest_name || scope.size() > longest_name || (width == 0 && !names.empty())) cursor_.fail();
    std::uint64_t start = next_;
    for (std::size_t first = 0; first < names.size(); first += width) {
      const std::string_view name = std::string_view(names).substr(first, width);
      start = list(start, scope, as_utf8(name.substr(0, name.find('\0'))), depth);
    }
  }

  void add(NamedArray array) {
    array.load = [variable = variable_, budget = budget_, start = next_, count = array.size(),
                  complex = array.complex] {
      budget->spend(count, (complex ? 2 : 1) * sizeof(double));
      return load_matrix(*variable, start, count, complex);
    };
    add_array(arrays_, std::move(array), variable_->file);
  }

  std::shared_ptr<const MatVariable> variable_;
  MatCursor cursor_;
  std::uint64_t next_ = 0;  ///< the start of the next element in the open matrix
  std::shared_ptr<UnpackingBudget> budget_;
  std::vector<NamedArray>& arrays_;
};

}  // namespace

std::vector<NamedArray> list_mat5(std::string_view bytes, const std::string& file) {
  const bool swapped = (bytes[mat_header_bytes - 1] == 'I') == (std::endian::native == std::endian::little);
  const auto budget = std::make_shared<UnpackingBudget>(bytes.size(), file);
  std::vector<NamedArray> arrays;
  for (bytes.remove_prefix(mat_header_bytes); !bytes.empty();) {
    if (bytes.size() < mat_tag_bytes || word_at(bytes, 4, swapped) > bytes.size() - mat_tag_bytes) {
      throw InputError(file, "the file is cut off inside a variable");
    }
    const std::string_view element = bytes.substr(0, mat_tag_bytes + word_at(bytes, 4, swapped));
    const bool compressed = word_at(bytes, 0, swapped) == compressed_element;
    bytes.remove_prefix(element.size());
    MatListing({element.substr(compressed ? mat_tag_bytes : 0), compressed, swapped, file}, budget, arrays)
        .list(0, "", "", 0);
  }
  return arrays;
}

}  // namespace cavistat::io
