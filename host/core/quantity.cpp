#include "cavistat/core/quantity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>
#include <utility>

#include "cavistat/core/error.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat {
namespace {

constexpr double most_list_values = 1e7;

/// One way to write a unit. The SI value is number x 10^exponent x factor, where a level in dB is first made linear.
struct Spelling {
  std::string symbol;
  int exponent = 0;
  double factor = 1;
  double db_per_decade = 0;
};

std::vector<Spelling> spellings(Unit unit) {
  constexpr double degree = std::numbers::pi / 180;
  switch (unit) {
    case Unit::none:
      return {};
    case Unit::ratio:
      return {{"%", -2}, {"dB", 0, 1, 10}};
    case Unit::decibel:
      return {{"dB"}};
    case Unit::hertz:
      return {{"Hz"}, {"kHz", 3}, {"MHz", 6}, {"GHz", 9}, {"THz", 12}};
    case Unit::second:
      return {{"s"}, {"ms", -3}, {"us", -6}, {"ns", -9}, {"ps", -12}, {"µs", -6}, {"μs", -6}, {"min", 0, 60}};
    case Unit::metre:
      return {{"m"}, {"mm", -3}, {"um", -6}, {"cm", -2}, {"µm", -6}, {"μm", -6}, {"in", -4, 254}, {"mil", -7, 254}};
    case Unit::square_metre:
      return {{"m2"}, {"m^2"}, {"m²"}, {"cm2", -4}, {"cm^2", -4}, {"mm2", -6}, {"mm^2", -6}};
    case Unit::cubic_metre:
      return {{"m3"}, {"m^3"}, {"m³"}, {"L", -3}, {"cm3", -6}, {"cm^3", -6}, {"mm3", -9}, {"mm^3", -9}};
    case Unit::watt:
      return {{"W"}, {"kW", 3}, {"mW", -3}, {"uW", -6}, {"nW", -9}, {"dBm", 0, 1e-3, 10}, {"dBW", 0, 1, 10}};
    case Unit::volt_per_metre:
      return {{"V/m"}, {"kV/m", 3}, {"mV/m", -3}, {"uV/m", -6}, {"dBV/m", 0, 1, 20}, {"dBuV/m", 0, 1e-6, 20}};
    case Unit::watt_per_square_metre:
      return {{"W/m2"}, {"mW/m2", -3}, {"W/m^2"}, {"mW/cm2", 1}};
    case Unit::siemens_per_metre:
      return {{"S/m"}, {"kS/m", 3}, {"MS/m", 6}};
    case Unit::ohm:
      return {{"ohm"}, {"kohm", 3}, {"Mohm", 6}, {"Ohm"}, {"Ω"}};
    case Unit::radian:
      return {{"rad"}, {"deg", 0, degree}, {"°", 0, degree}};
    case Unit::byte:
      return {{"B"}, {"kB", 3}, {"MB", 6}, {"GB", 9}, {"KiB", 0, 0x1p10}, {"MiB", 0, 0x1p20}, {"GiB", 0, 0x1p30}};
  }
  return {};
}

struct Written {
  double number;
  std::string_view symbol;
};

Written read_number(std::string_view text) {
  std::string_view rest = trimmed(text);
  if (rest.starts_with('+')) rest.remove_prefix(1);
  double number = 0;
  const auto [end, status] = std::from_chars(rest.data(), rest.data() + rest.size(), number);
  if (status != std::errc{} || !std::isfinite(number)) throw UsageError(fmt::format("'{}' is not a number", text));
  return {number, trimmed(rest.substr(end - rest.data()))};
}

/// Shifts the decimal point, so that 0.41mm is the same double as 0.00041.
double times_power_of_ten(double number, int exponent) {
  std::string digits = fmt::format("{}", number);
  if (const std::size_t mark = digits.find('e'); mark != std::string::npos) {
    exponent += std::stoi(digits.substr(mark + 1));
    digits.resize(mark);
  }
  digits += fmt::format("e{}", exponent);
  double result = HUGE_VAL;  // stays if out of range
  std::from_chars(digits.data(), digits.data() + digits.size(), result);
  return result;
}

/// Letter case is free where it cannot be misread: not between milli and mega, or between bits and bytes.
bool spells(std::string_view typed, const Spelling& spelling) {
  if (typed == spelling.symbol) return true;
  const std::string lower = lower_case(typed);
  if (lower != lower_case(spelling.symbol)) return false;
  if (spelling.symbol.ends_with('B') && !spelling.symbol.starts_with('d') && typed.ends_with('b'))
    return typed == lower;
  // Nobody who writes "mhz" means millihertz.
  return lower.front() != 'm' || typed.front() == spelling.symbol.front() || typed == "mhz";
}

thread_local std::vector<BareNumber>* watched_bare_numbers = nullptr;

double to_si(const Written& written, Unit unit, std::string_view text) {
  if (written.symbol.empty()) {
    if (watched_bare_numbers != nullptr) watched_bare_numbers->push_back({written.number, unit});
    return written.number;
  }
  std::vector<std::string> symbols;
  for (const Spelling& spelling : spellings(unit)) {
    symbols.push_back(spelling.symbol);
    if (!spells(written.symbol, spelling)) continue;
    const double linear =
        spelling.db_per_decade > 0 ? std::pow(10.0, written.number / spelling.db_per_decade) : written.number;
    const double value = times_power_of_ten(linear, spelling.exponent) * spelling.factor;
    if (!std::isfinite(linear) || !std::isfinite(value)) throw UsageError(fmt::format("'{}' is out of range", text));
    return value;
  }
  if (written.symbol.starts_with(',')) {
    throw UsageError(fmt::format("'{}' must be one value; decimals take a point, not a comma", text));
  }
  if (symbols.empty()) throw UsageError(fmt::format("'{}' must be a plain number", text));
  throw UsageError(fmt::format("unknown unit '{}' in '{}' (known: {}){}", written.symbol, text, join(symbols),
                               did_you_mean(written.symbol, symbols)));
}

void append_range(std::string_view text, Unit unit, std::vector<double>& values) {
  const std::vector<double> range = parse_tuple(text, ':', unit);
  if (range.size() != 3) throw UsageError(fmt::format("a range is START:STOP:STEP, not '{}'", text));
  const double start = range[0];
  const double stop = range[1];
  const double step = range[2];
  if (step <= 0 || stop < start) throw UsageError(fmt::format("the range '{}' must rise, by a positive step", text));
  const double steps = std::floor((stop - start) / step + 1e-6);
  if (steps + static_cast<double>(values.size()) >= most_list_values) {
    throw UsageError(
        fmt::format("'{}' gives more than {:.0f} values; does its step lack a unit?", text, most_list_values));
  }
  for (int i = 0; i <= static_cast<int>(steps); ++i) values.push_back(start + i * step);
  if (std::abs(values.back() - stop) <= 1e-6 * step) values.back() = stop;
}

}  // namespace

BareNumbers::BareNumbers() : outer_(std::exchange(watched_bare_numbers, &numbers_)) {}

BareNumbers::~BareNumbers() { watched_bare_numbers = outer_; }

bool is_unit(std::string_view symbol) {
  for (auto unit = Unit::none; unit <= Unit::byte; unit = static_cast<Unit>(static_cast<int>(unit) + 1)) {
    if (std::ranges::any_of(spellings(unit), [&](const Spelling& each) { return spells(symbol, each); })) return true;
  }
  return false;
}

double parse_quantity(std::string_view text, Unit unit) { return to_si(read_number(text), unit, text); }

std::vector<double> parse_tuple(std::string_view text, char separator, Unit unit) {
  std::vector<Written> parts;
  for (const std::string_view piece : split(text, separator)) parts.push_back(read_number(piece));
  const bool shared_unit =
      std::all_of(parts.begin(), parts.end() - 1, [](const Written& part) { return part.symbol.empty(); });
  std::vector<double> values;
  values.reserve(parts.size());
  for (const Written& part : parts) {
    values.push_back(to_si({part.number, shared_unit ? parts.back().symbol : part.symbol}, unit, text));
  }
  return values;
}

std::vector<double> parse_list(std::string_view text, Unit unit) {
  if (text.find(':') == std::string_view::npos) return parse_tuple(text, ',', unit);
  std::vector<double> values;
  for (const std::string_view piece : split(text, ',')) {
    if (piece.find(':') == std::string_view::npos) {
      values.push_back(parse_quantity(piece, unit));
    } else {
      append_range(piece, unit, values);
    }
  }
  return values;
}

std::vector<double> parse_size(std::string_view text, std::size_t count) {
  std::string plain(text);
  std::ranges::replace(plain, 'X', 'x');
  std::vector<double> lengths = parse_tuple(plain, 'x', Unit::metre);
  if (lengths.size() != count || std::ranges::min(lengths) <= 0) {
    throw UsageError(fmt::format("'{}' must be {} positive lengths, such as {}", text, count,
                                 count == 2 ? "50x5mm" : "300x120x300mm"));
  }
  return lengths;
}

std::uint64_t parse_count(std::string_view text) {
  const std::string_view digits = trimmed(text);
  std::uint64_t count = 0;
  const auto [end, status] = std::from_chars(digits.data(), digits.data() + digits.size(), count);
  if (status == std::errc{} && end == digits.data() + digits.size()) return count;

  const Written written = read_number(text);
  const int exponent = written.symbol == "k" ? 3 : written.symbol == "M" ? 6 : written.symbol == "G" ? 9 : 0;
  const double value = times_power_of_ten(written.number, exponent);
  if ((exponent == 0 && !written.symbol.empty()) || value < 0 || value > 0x1p53 || value != std::floor(value)) {
    throw UsageError(fmt::format("'{}' is not a whole number from 0 up", text));
  }
  return static_cast<std::uint64_t>(value);
}

std::string format_quantity(double value, Unit unit, int digits) {
  const std::vector<Spelling> known = spellings(unit);
  if (known.empty() || unit == Unit::ratio) return fmt::format("{:.{}g}", value, digits);
  // The largest prefix that leaves a number of at least 1. Areas and volumes keep their SI unit.
  const Spelling* best = &known.front();
  const bool prefixed = unit != Unit::square_metre && unit != Unit::cubic_metre && value != 0;
  const auto fits = [&](const Spelling& spelling) {
    return std::abs(value) >= 0.9999995 * std::pow(10, spelling.exponent);
  };
  for (const Spelling& spelling : known) {
    if (!prefixed || spelling.factor != 1 || spelling.db_per_decade != 0 || spelling.exponent % 3 != 0) continue;
    const bool better =
        fits(*best) ? fits(spelling) && spelling.exponent > best->exponent : spelling.exponent < best->exponent;
    if (better) best = &spelling;
  }
  return fmt::format("{:.{}g} {}", value / std::pow(10, best->exponent), std::max(digits, 3), best->symbol);
}

}  // namespace cavistat
