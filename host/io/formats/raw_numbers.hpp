// Numbers as they lie in a binary file.
#pragma once

#include <cstddef>
#include <vector>

namespace cavistat::io {

struct RawType {
  char kind = 0;  ///< 'f' for floating point, 'i' for a signed integer, 'u' for an unsigned one
  std::size_t bytes = 0;
  bool swapped = false;  ///< not in this machine's byte order

  [[nodiscard]] bool is_known() const;
};

/// Of a known type. The numbers start `stride` bytes apart, and need not be aligned.
std::vector<double> to_doubles(RawType type, const char* first, std::size_t count, std::size_t stride);

}  // namespace cavistat::io
