// Touching fresh memory in pages of 4 KiB takes a fifth of the time to read a large table.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>

namespace cavistat::io {

/// `container.reserve(count)`, with a hint that the system may ignore.
template <class Container>
void reserve_in_huge_pages(Container& container, std::size_t count) {
  constexpr std::size_t page_bytes = std::size_t{2} << 20U;
  container.reserve(count);
  void* start = container.data();
  std::size_t bytes = count * sizeof(typename Container::value_type);
  if (std::align(page_bytes, page_bytes, start, bytes) == nullptr) return;
  madvise(start, bytes / page_bytes * page_bytes, MADV_HUGEPAGE);
}

}  // namespace cavistat::io
