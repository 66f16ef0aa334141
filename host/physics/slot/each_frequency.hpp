// Shares a sweep's frequencies among threads.
#pragma once

#include <algorithm>
#include <chrono>

#include "cavistat/physics/slotted_box.hpp"

namespace cavistat::physics::slot {

/// Calls `work` with each index. Each thread has its own copy of it, so what it captures by value is scratch memory.
/// Progress is reported between blocks, outside the threads, so that it may throw. Blocks grow while they are quick.
template <class Work>
void for_each_frequency(std::size_t count, const Workers& workers, Work work) {
  using Clock = std::chrono::steady_clock;
  auto block = static_cast<std::size_t>(workers.threads);
  for (std::size_t first = 0; first < count;) {
    const std::size_t end = std::min(count, first + block);
    const Clock::time_point start = Clock::now();
#pragma omp parallel for schedule(static) firstprivate(work) num_threads(workers.threads)
    for (std::size_t i = first; i < end; ++i) work(i);
    if (Clock::now() - start < std::chrono::milliseconds(50)) block *= 4;
    first = end;
    if (workers.progress) workers.progress(workers.stage, end, count);
  }
}

}  // namespace cavistat::physics::slot
