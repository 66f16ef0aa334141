// A cavity's size: --dimensions AxBxC or --volume V.
#pragma once

#include <array>

#include "cavistat/commands/command.hpp"

namespace cavistat::commands {

std::vector<Flag> size_flags();

std::optional<std::array<double, 3>> dimensions_m(const Arguments& arguments);
/// From either flag.
std::optional<double> volume_m3(const Arguments& arguments);
/// Throws UsageError, naming both flags, if neither was given.
double required_volume_m3(const Arguments& arguments);

}  // namespace cavistat::commands
