// MATLAB files of versions 4 to 7. Version 7.3 would only try the HDF5 library.
#include <cstddef>
#include <cstdint>

#include "sweep_checks.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  if (size >= 128 && (bytes[124] == 2 || bytes[125] == 2)) return 0;
  cavistat::FileLayout layout;
  cavistat::fuzz::check_sweep_file(bytes, "a.mat", layout);
  layout.columns = {"b.S21=s21"};
  cavistat::fuzz::check_sweep_file(bytes, "a.mat", layout);
  return 0;
}
