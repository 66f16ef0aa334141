#include "cavistat/core/order.hpp"

#include <algorithm>
#include <numeric>

namespace cavistat {

std::vector<std::size_t> rising_order(const std::vector<double>& keys) {
  std::vector<std::size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t left, std::size_t right) { return keys[left] < keys[right]; });
  return order;
}

}  // namespace cavistat
