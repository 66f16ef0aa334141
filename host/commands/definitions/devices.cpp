#include "cavistat/analysis/devices.hpp"

#include "cavistat/commands/command.hpp"

namespace cavistat::commands {

Command devices_command() {
  return {"devices",
          "The CPU and the GPUs of this machine, and whether each can be used",
          "cavistat devices",
          {},
          [](const Arguments& /*arguments*/, Context& /*context*/) { return devices(); }};
}

}  // namespace cavistat::commands
