// Numbers as they lie in a binary file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace cavistat::io {

struct RawType {
  char kind = 0;  ///< 'f' for floating point, 'i' for a signed integer, 'u' for an unsigned one
  std::size_t bytes = 0;
  bool swapped = false;  ///< not in this machine's byte order

  [[nodiscard]] bool is_known() const;
};

/// The four bytes at `start`, which is at most the size of `bytes`. Any beyond the end count as zero.
std::uint32_t word_at(std::string_view bytes, std::size_t start, bool swapped);

/// Of a known type. The numbers start `stride` bytes apart, and need not be aligned.
std::vector<double> to_doubles(RawType type, const char* first, std::size_t count, std::size_t stride);

}  // namespace cavistat::io
