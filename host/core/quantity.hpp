// Quantities as users type and read them: 3GHz, 1.5us, 300x120x300mm, 1GHz:6GHz:10MHz.
//
// A bare number is SI. Every parser throws UsageError, with a suggestion for a mistyped unit.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cavistat {

enum class Unit {
  none,
  ratio,    ///< of powers: 0.5, 50% or -3dB
  decibel,  ///< 50 or 50dB; the value stays in dB
  hertz,
  second,
  metre,
  square_metre,
  cubic_metre,
  watt,            ///< also dBm and dBW
  volt_per_metre,  ///< also dBV/m and dBuV/m
  watt_per_square_metre,
  siemens_per_metre,
  ohm,
  radian,  ///< also deg
  byte,
};

struct BareNumber {
  double value;
  Unit unit;  ///< that it was read in
};

/// While it lives, notes each number that the parsers read without a unit on this thread.
class BareNumbers {
 public:
  BareNumbers();
  BareNumbers(const BareNumbers&) = delete;
  BareNumbers& operator=(const BareNumbers&) = delete;
  ~BareNumbers();

  [[nodiscard]] const std::vector<BareNumber>& read() const { return numbers_; }

 private:
  std::vector<BareNumber> numbers_;
  std::vector<BareNumber>* outer_;
};

/// Whether any quantity can have this unit.
bool is_unit(std::string_view symbol);

double parse_quantity(std::string_view text, Unit unit);

/// Values between separators: "225,60,140mm". A unit on the last value alone holds for all.
std::vector<double> parse_tuple(std::string_view text, char separator, Unit unit);

/// Values and ranges between commas: "3GHz,4GHz" or "1GHz:6GHz:10MHz". A range includes both ends.
std::vector<double> parse_list(std::string_view text, Unit unit);

/// "300x120x300mm", with `count` positive lengths.
std::vector<double> parse_size(std::string_view text, std::size_t count);

/// A whole number from 0 up: 60000, 1e7, 60k or 10M.
std::uint64_t parse_count(std::string_view text);

/// For messages: "1.5 us", with up to `digits` significant digits. The parsers read it back.
std::string format_quantity(double value, Unit unit, int digits = 6);

}  // namespace cavistat
