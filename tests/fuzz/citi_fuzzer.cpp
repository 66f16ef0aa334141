// CITIfile.
#include <cstddef>
#include <cstdint>

#include "sweep_checks.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  cavistat::FileLayout layout;
  if (size % 2 == 1) layout.magnitude_unit = cavistat::FileLayout::MagnitudeUnit::decibels;
  cavistat::fuzz::check_sweep_file(bytes, "a.cti", layout);
  return 0;
}
