// Stable sorting by a number. One compiled sort serves every type, where std::stable_sort is compiled anew for each
// call.
#pragma once

#include <cstddef>
#include <functional>
#include <iterator>
#include <utility>
#include <vector>

namespace cavistat {

/// The indices of `keys`, from that of the least on. Equal keys keep their order.
std::vector<std::size_t> rising_order(const std::vector<double>& keys);

/// `key` is a member pointer, or a function of an item. Items with equal keys keep their order.
template <class Items, class Key>
void sort_by(Items& items, const Key& key) {
  if (items.size() < 2) return;
  std::vector<double> keys(items.size());
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i] = static_cast<double>(std::invoke(key, items[i]));
  const std::vector<std::size_t> order = rising_order(keys);
  std::vector<typename Items::value_type> unsorted(std::make_move_iterator(items.begin()),
                                                   std::make_move_iterator(items.end()));
  for (std::size_t i = 0; i < order.size(); ++i) items[i] = std::move(unsorted[order[i]]);
}

}  // namespace cavistat
