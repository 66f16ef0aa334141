// CSV and plain columns, named by their header and by the user.
#include <cstddef>
#include <cstdint>

#include "sweep_checks.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  cavistat::FileLayout layout;
  if (size % 4 == 0) layout.columns = {"frequency_ghz", "s21_db", "phase"};
  if (size % 2 == 1) layout.magnitude_unit = cavistat::FileLayout::MagnitudeUnit::decibels;
  cavistat::fuzz::check_sweep_file(bytes, "a.csv", layout);
  return 0;
}
