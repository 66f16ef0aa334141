#include "cavistat/core/readings.hpp"

namespace cavistat {

std::vector<std::span<const Turn>> Readings::by_frequency() const {
  std::vector<std::span<const Turn>> groups;
  std::size_t first = 0;
  for (std::size_t end = 1; end <= turns.size(); ++end) {
    if (end < turns.size() && turns[end].frequency_hz == turns[first].frequency_hz) continue;
    groups.push_back(std::span(turns).subspan(first, end - first));
    first = end;
  }
  return groups;
}

}  // namespace cavistat
