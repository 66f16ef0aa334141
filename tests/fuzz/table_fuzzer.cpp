// Tables of named columns, such as a probe's readings.
#include <cstddef>
#include <cstdint>

#include "sweep_checks.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  cavistat::fuzz::check_named_tables(bytes);
  return 0;
}
