#include "cavistat/commands/flags/size.hpp"

namespace cavistat::commands {

std::vector<Flag> size_flags() {
  return {
      {"--dimensions", "AxBxC", "The cavity's inner size, such as 10.8x12.6x6m"},
      {"--volume", "V", "The cavity's volume, in place of --dimensions"},
  };
}

std::optional<std::array<double, 3>> dimensions_m(const Arguments& arguments) {
  const auto sides = arguments.lengths("--dimensions", 3);
  if (!sides) return std::nullopt;
  return std::array{(*sides)[0], (*sides)[1], (*sides)[2]};
}

std::optional<double> volume_m3(const Arguments& arguments) {
  const auto sides = dimensions_m(arguments);
  if (!sides) return arguments.positive("--volume", Unit::cubic_metre);
  if (arguments.has("--volume")) throw UsageError("give --dimensions or --volume, not both");
  return (*sides)[0] * (*sides)[1] * (*sides)[2];
}

double required_volume_m3(const Arguments& arguments) {
  if (const auto volume = volume_m3(arguments)) return *volume;
  throw UsageError("the cavity's size is required: give --dimensions AxBxC or --volume V");
}

}  // namespace cavistat::commands
