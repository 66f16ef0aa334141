// The reader flags of the commands that take a lab's readings.
#pragma once

#include "cavistat/commands/command.hpp"
#include "cavistat/io/readings/read_readings.hpp"

namespace cavistat::commands {

std::vector<Flag> readings_flags();

/// The readings that `flag` names. --include picks among the files of the positional READINGS alone.
Readings open_readings(const Arguments& arguments, Context& context, const std::string& flag,
                       ReadingsOptions::Need need);

}  // namespace cavistat::commands
