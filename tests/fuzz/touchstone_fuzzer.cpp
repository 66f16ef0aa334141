// Touchstone, with the number of ports from the ending and from the content, and the row scanner.
#include <cstddef>
#include <cstdint>

#include "sweep_checks.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  for (const char* file : {"a.s1p", "a.s2p", "a.ts"}) cavistat::fuzz::check_sweep_file(bytes, file);
  cavistat::fuzz::check_plain_rows(bytes);
  return 0;
}
