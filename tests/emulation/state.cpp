#include "tests/emulation/state.hpp"

#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace cavistat::emulation {

State& state() {
  static State instance;
  return instance;
}

Order default_order() {
  const char* order = std::getenv("CAVISTAT_EMULATION_ORDER");
  return order != nullptr && std::string_view(order) == "reverse" ? Order::reverse : Order::forward;
}

std::unique_ptr<kernels::DeviceBackend> make_backend() {
#ifdef CAVISTAT_HAS_CUDA_HEADERS
  return std::unique_ptr<kernels::DeviceBackend>(cavistat_open_device(0));
#else
  return nullptr;
#endif
}

void reset(const Settings& settings) {
  state().settings = settings;
  state().counters = {};
  state().failed = false;
}

void use_ptx(bool wanted) { state().from_ptx = wanted; }

const Counters& counters() { return state().counters; }

std::size_t live_resources() { return state().live_resources; }

void violation(const std::string& message) {
  static_cast<void>(std::fputs(("CUDA emulation: " + message + "\n").c_str(), stderr));
  std::abort();
}

}  // namespace cavistat::emulation
