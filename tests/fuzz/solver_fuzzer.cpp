// MDIF and Qucs datasets.
#include <cstddef>
#include <cstdint>

#include "sweep_checks.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  cavistat::fuzz::check_sweep_file(bytes, bytes.starts_with('<') ? "a.dat" : "a.mdf");
  return 0;
}
