// NumPy arrays, alone and zipped, and the handling of named arrays that MATLAB files share.
#include <cstddef>
#include <cstdint>

#include "sweep_checks.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  cavistat::FileLayout layout;
  if (bytes.find(cavistat::fuzz::part_mark) != std::string_view::npos) {
    cavistat::fuzz::check_sweep_file(cavistat::fuzz::zip_of(bytes, {"freq.npy", "S21.npy", "angle.npy"}), "a.npz");
  }
  layout.frequencies_hz = {1e9, 2e9, 3e9};
  cavistat::fuzz::check_sweep_file(bytes, "a.npy", layout);
  layout.columns = {"frequency_ghz", "s21_re", "s21_im"};
  cavistat::fuzz::check_sweep_file(bytes, "a.npy", layout);
  return 0;
}
