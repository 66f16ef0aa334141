// NumPy's .npy: a Python dictionary with the type and the shape, then the raw values. And .npz, a zip file of those.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <iterator>
#include <memory>

#include "cavistat/io/formats/named_arrays.hpp"
#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/formats/raw_numbers.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/sources/archive.hpp"
#include "cavistat/io/text/encoding.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

struct Field {
  std::string name;
  char kind = 0;
  std::size_t bytes = 0;
  bool swapped = false;
};

/// A cursor in the dictionary.
class Literal {
 public:
  /// Starts at the value of `key`.
  Literal(std::string_view dictionary, std::string_view key, const std::string& file) : file_(file) {
    const std::size_t found = dictionary.rfind(fmt::format("'{}':", key));
    if (found == std::string_view::npos) fail();
    rest_ = dictionary.substr(found + key.size() + 3);
  }

  bool take(std::string_view token) {
    rest_ = trimmed(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!take(token)) fail();
  }

  std::string_view text() {
    expect("'");
    const std::string_view inside = rest_.substr(0, rest_.find('\''));
    rest_.remove_prefix(inside.size());
    expect("'");
    return inside;
  }

  std::size_t count() {
    rest_ = trimmed(rest_);
    const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789"));
    rest_.remove_prefix(digits.size());
    take("L");
    const std::optional<std::size_t> value = to_count(digits);
    if (!value) fail();
    return *value;
  }

  [[noreturn]] void fail() const {
    throw InputError(file_, "the NumPy header is damaged, or its type is not supported");
  }

 private:
  std::string_view rest_;
  const std::string& file_;
};

Field read_field(std::string_view name, Literal& literal) {
  const std::string_view type = literal.text();
  if (type.size() < 2) literal.fail();
  const std::size_t size = to_count(type.substr(2, type.find('[') - 2)).value_or(0);
  if (size > limits::line_bytes) literal.fail();
  const char foreign_order = std::endian::native == std::endian::little ? '>' : '<';
  return {as_utf8(name), type[1], type[1] == 'U' ? 4 * size : size, type[0] == foreign_order};
}

std::vector<Field> read_fields(Literal literal, const std::string& array_name) {
  if (!literal.take("[")) return {read_field(array_name, literal)};
  std::vector<Field> fields;
  while (!literal.take("]")) {
    literal.expect("(");
    const std::string_view name = literal.text();
    literal.expect(",");
    fields.push_back(read_field(name, literal));
    literal.expect(")");
    literal.take(",");
  }
  return fields;
}

ColumnValues read_values(const Field& field, const char* first, std::size_t count, std::size_t stride,
                         const std::string& file) {
  const bool complex = field.kind == 'c';
  const RawType type{complex ? 'f' : field.kind, complex ? field.bytes / 2 : field.bytes, field.swapped};
  if (!type.is_known()) {
    throw InputError(file, fmt::format("NumPy's type {}{} is not supported; save {} in single or double precision",
                                       field.kind, field.bytes, excerpt(field.name)));
  }
  ColumnValues values{to_doubles(type, first, count, stride), {}};
  if (complex) values.imaginary = to_doubles(type, first + type.bytes, count, stride);
  return values;
}

/// Removes the header from `bytes`, and returns its dictionary.
std::string_view take_dictionary(std::string_view& bytes, const std::string& file) {
  if (bytes.size() < 12 || !bytes.starts_with("\x93NUMPY"))
    throw InputError(file, "the file is no NumPy array, or is cut off");
  if (bytes[6] < 1 || bytes[6] > 3) throw InputError(file, "this version of the NumPy format is not supported");
  const std::size_t start = bytes[6] == 1 ? 10 : 12;
  std::size_t length = 0;
  for (std::size_t index = start; index-- > 8;) length = length << 8U | static_cast<unsigned char>(bytes[index]);
  if (length > bytes.size() - start) throw InputError(file, "the file is cut off inside its header");
  const std::string_view dictionary = bytes.substr(start, length);
  bytes.remove_prefix(start + length);
  return dictionary;
}

/// The array of a .npy file, or one for each field if it holds records. Arrays of text or objects give none.
/// `start` has at least the header of the file, which has `size` bytes in all, and which `whole` gives.
std::vector<NamedArray> list_npy(std::string_view start, std::uint64_t size,
                                 const std::function<std::string_view()>& whole, const std::string& array_name,
                                 const std::string& file) {
  std::string_view rest = start;
  const std::string_view dictionary = take_dictionary(rest, file);
  const std::vector<Field> fields = read_fields(Literal(dictionary, "descr", file), array_name);
  Literal order(dictionary, "fortran_order", file);
  NamedArray array;
  array.first_index_fastest = order.take("True");
  if (!array.first_index_fastest) order.expect("False");
  // Objects are pickled, which is code rather than data.
  if (std::ranges::count(fields, 'O', &Field::kind) > 0) return {};

  Literal lengths(dictionary, "shape", file);
  for (lengths.expect("("); !lengths.take(")"); lengths.take(",")) array.shape.push_back(lengths.count());
  const std::size_t count = array.size();
  if (count > limits::file_bytes || array.shape.size() > limits::dimensions) {
    throw InputError(file, "the array is over the limit of a file's size");
  }
  std::size_t stride = 0;
  for (const Field& field : fields) stride += field.bytes;
  std::size_t offset = start.size() - rest.size();
  if (stride > limits::file_bytes || count * stride != size - offset) {
    throw InputError(file,
                     fmt::format("the array needs {} bytes, but {} follow its header: the file is cut off or damaged",
                                 count * stride, size - offset));
  }
  std::vector<NamedArray> arrays;
  for (const Field& field : fields) {
    const bool wide_integer =
        (field.kind == 'i' || field.kind == 'u') && field.bytes >= 4;  // else too small for a value
    if (count > 0 && (wide_integer || field.kind == 'f' || field.kind == 'c')) {
      array.name = field.name;
      array.complex = field.kind == 'c';
      array.load = [=, &file] { return read_values(field, whole().data() + offset, count, stride, file); };
      arrays.push_back(array);
    }
    offset += field.bytes;
  }
  return arrays;
}

}  // namespace

SweepFile parse_npy(std::string_view bytes, const Request& request) {
  return sweep_from_arrays(
      list_npy(bytes, bytes.size(), [bytes] { return bytes; }, "array", request.file), "NumPy", request);
}

SweepFile parse_npz(std::string_view bytes, const Request& request) {
  constexpr std::size_t header_bytes = std::size_t{1} << 14U;  // NumPy itself loads no longer header
  MemoryZip zip(bytes, request.file);
  std::vector<NamedArray> arrays;
  for (std::size_t index = 0; index < zip.members().size(); ++index) {
    const MemoryZip::Member& member = zip.members()[index];
    if (!member.path.ends_with(".npy")) continue;
    const std::string name = member.path.substr(0, member.path.size() - 4);
    // The bytes go with the last array that has yet to be loaded from them.
    const auto whole = [&zip, index, content = std::make_shared<std::string>()]() -> std::string_view {
      if (content->empty()) *content = zip.read(index);
      return *content;
    };
    const std::string start = zip.start_of(index, header_bytes);
    try {
      std::ranges::move(list_npy(start, member.size, whole, name, request.file), std::back_inserter(arrays));
    } catch (const InputError&) {
      // Whatever is wrong with an array matters only if its name says that it is needed.
      const ColumnName meaning = parse_column_name(name);
      if (meaning.parameter || (meaning.role == ColumnName::Role::axis && meaning.domain == Domain::frequency)) throw;
    }
    if (arrays.size() > limits::arrays) throw InputError(request.file, "the file is over the limit on arrays");
  }
  return sweep_from_arrays(std::move(arrays), "NumPy", request);
}

}  // namespace cavistat::io
