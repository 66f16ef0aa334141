#include "cavistat/analysis/modes/parallel.hpp"

#include <omp.h>

#include <atomic>
#include <exception>

namespace cavistat::modal {

void for_each_index(std::size_t count, const Engine& engine, const std::function<void(std::size_t)>& work,
                    const std::function<void()>& between) {
  std::exception_ptr failure;
  std::atomic<bool> failed = false;
#pragma omp parallel for schedule(dynamic) num_threads(engine.threads()) if (count > 1)
  for (std::size_t i = 0; i < count; ++i) {
    if (failed) continue;
    try {
      work(i);
      if (between && omp_get_thread_num() == 0) between();
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace cavistat::modal
