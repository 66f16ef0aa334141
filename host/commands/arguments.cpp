#include "cavistat/commands/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cavistat/core/text.hpp"

namespace cavistat::commands {
namespace {

/// The unit that was probably meant, for a bare number that is absurd in SI. Null if it is plausible.
const char* likely_unit(const BareNumber& number, const std::string& flag) {
  const auto names = [&](std::initializer_list<std::string_view> words) {
    return std::ranges::any_of(words, [&](std::string_view word) { return flag.find(word) != std::string::npos; });
  };
  const double size = std::abs(number.value);
  switch (number.unit) {
    case Unit::second:  // the times of a wave, not those of a clock
      return size < 0.01 || names({"interval", "duration"}) ? nullptr : size < 20 ? "us" : "ns";
    case Unit::hertz:
      return size == 0 || size >= (names({"bandwidth"}) ? 1e3 : 5e3) ? nullptr : size < 20 ? "GHz" : "MHz";
    case Unit::metre:
      return size > (names({"thickness", "width", "substrate"}) ? 0.05
                     : names({"slot", "aperture"})              ? 4
                                                                : 40)
                 ? "mm"
                 : nullptr;
    case Unit::square_metre:
      return size > 100 ? "cm2" : nullptr;
    case Unit::cubic_metre:
      return size > 2e4 ? "cm3" : nullptr;
    case Unit::radian:
      return size > 2 * std::numbers::pi ? "deg" : nullptr;
    default:
      return nullptr;
  }
}

}  // namespace

void Arguments::warn_of_forgotten_unit(const std::string& flag, const std::vector<BareNumber>& numbers) const {
  for (const BareNumber& number : numbers) {
    const char* unit = likely_unit(number, flag);
    if (unit == nullptr) continue;
    const std::string warning =
        fmt::format("{} {}: a number without a unit is SI, so {:g} means {}. Did you mean {:g}{}?", flag, *text(flag),
                    number.value, format_quantity(number.value, number.unit), number.value, unit);
    if (std::ranges::count(*warnings_, warning) > 0) return;
    warnings_->push_back(warning);
    if (on_warning) on_warning(warning);
    return;
  }
}

void Arguments::set(const std::string& flag, std::vector<std::string> values, std::string origin) {
  given_[flag] = {std::move(values), std::move(origin)};
}

std::vector<std::string> Arguments::texts(const std::string& flag) const {
  return has(flag) ? given_.at(flag).values : std::vector<std::string>{};
}

std::optional<std::string> Arguments::text(const std::string& flag) const {
  if (!has(flag)) return std::nullopt;
  return join(given_.at(flag).values, ",");
}

std::optional<double> Arguments::quantity(const std::string& flag, Unit unit) const {
  return parsed(flag, [&](const std::string& value) { return parse_quantity(value, unit); });
}

std::optional<double> Arguments::positive(const std::string& flag, Unit unit) const {
  const std::optional<double> value = quantity(flag, unit);
  if (value && *value <= 0) reject(flag, fmt::format("'{}' must be positive", *text(flag)));
  return value;
}

std::optional<std::uint64_t> Arguments::count(const std::string& flag, std::uint64_t least, std::uint64_t most) const {
  const std::optional<std::uint64_t> value = parsed(flag, parse_count);
  if (value && *value < least) reject(flag, fmt::format("must be at least {}", least));
  if (value && *value > most) reject(flag, fmt::format("must be at most {}", most));
  return value;
}

std::vector<double> Arguments::list(const std::string& flag, Unit unit) const {
  return parsed(flag, [&](const std::string& value) { return parse_list(value, unit); })
      .value_or(std::vector<double>{});
}

std::optional<std::vector<double>> Arguments::tuple(const std::string& flag, std::size_t size, Unit unit,
                                                    char separator) const {
  auto values = parsed(flag, [&](const std::string& value) { return parse_tuple(value, separator, unit); });
  if (values && values->size() != size) {
    reject(flag, fmt::format("'{}' must be {} values with '{}' between them", *text(flag), size, separator));
  }
  return values;
}

std::optional<std::vector<double>> Arguments::lengths(const std::string& flag, std::size_t size) const {
  return parsed(flag, [&](const std::string& value) { return parse_size(value, size); });
}

std::string Arguments::choice(const std::string& flag, const std::vector<std::string>& names) const {
  const std::string value = text(flag).value_or(names.front());
  for (const std::string& name : names) {
    if (lower_case(name) == lower_case(value)) return name;
  }
  reject(flag, fmt::format("'{}' is not one of {}{}", value, join(names), did_you_mean(value, names)));
}

void Arguments::reject(const std::string& flag, const std::string& cause) const {
  const std::string origin = has(flag) ? given_.at(flag).origin : "";
  throw UsageError(fmt::format("{}{}{}: {}", origin, origin.empty() ? "" : ": ", flag, cause));
}

}  // namespace cavistat::commands
