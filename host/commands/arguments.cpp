#include "cavistat/commands/arguments.hpp"

#include <fmt/core.h>

#include "cavistat/core/text.hpp"

namespace cavistat::commands {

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
