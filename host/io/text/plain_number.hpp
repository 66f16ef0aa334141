// Converts a number that `scan_plain_row` has passed, eight digits at a time and with few branches.
//
// Where the digits fit in 53 bits and the power of ten is exact, one multiplication or division gives the correctly
// rounded value (Clinger's fast path). That covers what instruments write. The x87's 64 bits stretch it to the 17
// digits that scripts write, and the rest is left to fast_float.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <limits>

namespace cavistat::io::plain_number {

/// How far past its start the conversion of a number may read.
inline constexpr std::size_t reach = 64;

struct Digits {
  std::uint64_t value = 0;
  int count = 0;
};

/// The digits among the next eight bytes, up to the first other byte. For little-endian machines.
inline Digits leading_digits(const char* text) {
  constexpr std::uint64_t each_byte = 0x0101010101010101;
  std::uint64_t word = 0;
  std::memcpy(&word, text, sizeof word);
  word ^= '0' * each_byte;
  const int count = std::countr_zero((word + 0x76 * each_byte) & (0x80 * each_byte)) / 8;  // flags bytes over 9
  const int half_shift = 32 - 4 * count;  // one shift by 64 would be undefined
  word = word << half_shift << half_shift;
  // Neighbours join into numbers of two, four and eight digits.
  word = (word * (1 + (10 << 8)) >> 8) & 0x00FF00FF00FF00FF;
  word = (word * (1 + (100 << 16)) >> 16) & 0x0000FFFF0000FFFF;
  return {word * (1 + (10000ULL << 32)) >> 32, count};
}

template <class Number, std::size_t Count>
inline constexpr auto powers_of_ten = [] {
  std::array<Number, Count> powers{1};
  for (std::size_t index = 1; index < Count; ++index) powers[index] = 10 * powers[index - 1];
  return powers;
}();

/// Appends up to 16 digits to `number`, and returns how many.
inline int take_digits(const char*& text, std::uint64_t& number) {
  constexpr const auto& scale = powers_of_ten<std::uint64_t, 9>;
  const Digits first = leading_digits(text);
  const Digits second = leading_digits(text + first.count);  // none, unless the first were eight
  number = (number * scale[first.count] + first.value) * scale[second.count] + second.value;
  text += first.count + second.count;
  return first.count + second.count;
}

/// `number` times ten to the `exponent`, if that can be had correctly rounded.
inline bool scaled(std::uint64_t number, int exponent, double& value) {
  constexpr int most_in_double = 22;
  constexpr int most_in_extended = 27;
  if (number <= std::uint64_t{1} << 53U && std::abs(exponent) <= most_in_double) {
    const double power = powers_of_ten<double, most_in_double + 1>[std::abs(exponent)];
    const auto whole = static_cast<double>(static_cast<std::int64_t>(number));
    value = exponent <= 0 ? whole / power : whole * power;
    return true;
  }
  if (std::numeric_limits<long double>::digits != 64 || std::abs(exponent) > most_in_extended) return false;
  const long double power = powers_of_ten<long double, most_in_extended + 1>[std::abs(exponent)];
  const long double wide =
      exponent <= 0 ? static_cast<long double>(number) / power : static_cast<long double>(number) * power;
  std::uint64_t significand = 0;
  std::memcpy(&significand, &wide, sizeof significand);
  value = static_cast<double>(wide);
  return (significand & 0x7FFU) != 0x400U;  // rounding twice errs only from exactly half-way between two doubles
}

/// Returns false for a number that needs the general method. At -O2, GCC would make a call for each number.
[[gnu::always_inline]] inline bool convert(const char* text, char decimal_mark, double& value) {
  constexpr int most_digits = 19;
  constexpr const auto& scale = powers_of_ten<std::uint64_t, most_digits + 1>;
  const auto at_digit = [&] { return *text >= '0' && *text <= '9'; };
  const std::uint64_t sign_bit = static_cast<std::uint64_t>(*text == '-') << 63U;
  text += *text < '0' ? 1 : 0;
  auto number = static_cast<std::uint64_t>(*text - '0');
  int digits = 1;
  int exponent = 0;
  if (*++text != decimal_mark) digits += take_digits(text, number);
  if (*text == decimal_mark) {
    exponent = -take_digits(++text, number);
    if (digits - exponent > most_digits) return false;
    if (at_digit()) {
      const Digits last = leading_digits(text);
      if (number >= scale[most_digits - last.count]) return false;
      number = number * scale[last.count] + last.value;
      text += last.count;
      exponent -= last.count;
    }
  }
  if ((*text | 0x20) == 'e') {
    const bool negative = *++text == '-';
    text += *text < '0' ? 1 : 0;
    const Digits written = leading_digits(text);
    text += written.count;
    exponent += negative ? -static_cast<int>(written.value) : static_cast<int>(written.value);
  }
  if (at_digit() || !scaled(number, exponent, value)) return false;
  value = std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) | sign_bit);
  return true;
}

}  // namespace cavistat::io::plain_number
