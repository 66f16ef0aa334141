// Shares the steps of the search that run on the host among the engine's threads.
#pragma once

#include <functional>

#include "cavistat/analysis/engine.hpp"

namespace cavistat::modal {

/// Calls `work` with each index below `count`. `between`, if given, runs on the calling thread after each of its items.
/// The first exception stops the rest and is thrown again.
void for_each_index(std::size_t count, const Engine& engine, const std::function<void(std::size_t)>& work,
                    const std::function<void()>& between = {});

}  // namespace cavistat::modal
