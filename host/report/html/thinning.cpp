#include "cavistat/report/html/thinning.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/report/rows.hpp"

namespace cavistat::html {
namespace {

/// Appends the indices that stand for the points from `first` up to `last`.
void keep_of_stretch(const Series& series, std::size_t first, std::size_t last, std::vector<std::size_t>& kept) {
  const auto keep_best = [&](const auto& score_of) {
    std::size_t best = last;
    double best_score = -HUGE_VAL;
    for (std::size_t i = first; i < last; ++i) {
      if (!std::isfinite(series.y[i]) || !(score_of(i) > best_score)) continue;
      best = i;
      best_score = score_of(i);
    }
    if (best < last) kept.push_back(best);
  };
  const std::size_t before = kept.size();
  keep_best([&](std::size_t i) { return series.y[i]; });
  keep_best([&](std::size_t i) { return -series.y[i]; });
  if (!series.low.empty()) {
    keep_best([&](std::size_t i) { return series.high[i]; });
    keep_best([&](std::size_t i) { return -series.low[i]; });
  }
  if (!series.status.empty()) keep_best([&](std::size_t i) { return series.status[i] == "ok" ? -HUGE_VAL : 0; });
  if (kept.size() == before) kept.push_back(first);  // a gap stays one
}

}  // namespace

Series thinned(const Series& series, std::size_t most_points) {
  const std::size_t count = series.x.size();
  if (count <= most_points) return series;
  // Extremes alone would hollow out a cloud of points.
  const std::size_t typical_points = series.style == Style::points ? most_points * 7 / 8 : 2;
  const std::size_t per_stretch = 2 + (series.low.empty() ? 0 : 2) + (series.status.empty() ? 0 : 1);
  const std::size_t stretches = (most_points - typical_points) / per_stretch;
  std::vector<std::size_t> kept = evenly_spaced(count, typical_points);
  for (std::size_t i = 0; i < stretches; ++i) {
    keep_of_stretch(series, i * count / stretches, (i + 1) * count / stretches, kept);
  }
  std::ranges::sort(kept);
  kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
  return {series.label,
          series.style,
          picked(series.x, kept),
          picked(series.y, kept),
          picked(series.low, kept),
          picked(series.high, kept),
          series.band,
          picked(series.status, kept)};
}

}  // namespace cavistat::html
