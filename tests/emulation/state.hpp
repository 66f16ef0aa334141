// What the parts of the emulation share: settings, counters, the device's health, and how to object.
#pragma once

#include <cstddef>
#include <string>

#include "tests/emulation/emulation.hpp"

namespace cavistat::emulation {

/// As a float or a double, bytes of this value are a NaN; as an index they are far out of range.
inline constexpr unsigned char poison = 0xff;

struct State {
  Settings settings;
  Counters counters;
  std::size_t live_resources = 0;
  bool failed = false;
  bool from_ptx = false;
};

State& state();

[[noreturn]] void violation(const std::string& message);

inline void require(bool condition, const char* message) {
  if (!condition) {
    violation(message);
  }
}

}  // namespace cavistat::emulation
