#include "cavistat/io/formats/raw_numbers.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>

namespace cavistat::io {
namespace {

template <class Number>
std::vector<double> widen_all(RawType type, const char* first, std::size_t count, std::size_t stride) {
  std::vector<double> values(count);
  for (std::size_t index = 0; index < count; ++index) {
    std::array<char, sizeof(Number)> bytes{};
    std::copy_n(first + index * stride, bytes.size(), bytes.begin());
    if (type.swapped) std::ranges::reverse(bytes);
    values[index] = static_cast<double>(std::bit_cast<Number>(bytes));
  }
  return values;
}

template <class Signed>
auto* integer_reader(RawType type) {
  return type.kind == 'i' ? &widen_all<Signed> : &widen_all<std::make_unsigned_t<Signed>>;
}

}  // namespace

bool RawType::is_known() const {
  return bytes == 4 || bytes == 8 ? kind != 0 : (bytes == 1 || bytes == 2) && (kind == 'i' || kind == 'u');
}

std::uint32_t word_at(std::string_view bytes, std::size_t start, bool swapped) {
  std::array<char, 4> letters{};
  bytes.copy(letters.data(), letters.size(), start);
  if (swapped) std::ranges::reverse(letters);
  return std::bit_cast<std::uint32_t>(letters);
}

std::vector<double> to_doubles(RawType type, const char* first, std::size_t count, std::size_t stride) {
  auto* read = integer_reader<std::int64_t>(type);
  if (type.bytes == 1) read = integer_reader<std::int8_t>(type);
  if (type.bytes == 2) read = integer_reader<std::int16_t>(type);
  if (type.bytes == 4) read = integer_reader<std::int32_t>(type);
  if (type.kind == 'f') read = type.bytes == 4 ? &widen_all<float> : &widen_all<double>;
  return read(type, first, count, stride);
}

}  // namespace cavistat::io
