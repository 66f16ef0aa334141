#include "cavistat/analysis/decay/neighbours.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace cavistat::decay_analysis {
namespace {

/// The rows that show a decay and lie half a band apart or more, which makes their tapered bands nearly independent.
class Witnesses {
 public:
  explicit Witnesses(const std::vector<Row>& rows) {
    for (const Row& row : rows) {
      if ((row.shows_decay() || row.is_curved()) && std::isfinite(row.bandwidth_hz)) rows_.push_back(&row);
    }
    std::ranges::stable_sort(rows_, {}, center_of);
    double next_hz = 0;
    std::erase_if(rows_, [&](const Row* row) {
      if (center_of(row) < next_hz) return true;
      next_hz = center_of(row) + 0.49 * row->bandwidth_hz;
      return false;
    });
  }

  /// Up to `reach` of them on each side, within 30 % of the row's frequency.
  [[nodiscard]] std::span<const Row* const> near(const Row& row, std::ptrdiff_t reach) const {
    const auto at = [&](double factor) {
      return std::ranges::lower_bound(rows_, factor * row.band.center_hz, {}, center_of) - rows_.begin();
    };
    const std::ptrdiff_t own = at(1);
    return {rows_.begin() + std::max(own - reach, at(0.7)), rows_.begin() + std::min(own + reach + 1, at(1.3))};
  }

 private:
  static double center_of(const Row* row) { return row->band.center_hz; }

  std::vector<const Row*> rows_;
};

}  // namespace

std::vector<std::size_t> rows_among_curved(const std::vector<Row>& rows) {
  const Witnesses witnesses(rows);
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Row& row = rows[i];
    if (!row.shows_decay() || row.curving != kernels::Curving::if_evident || row.is_curved()) continue;
    const auto near = witnesses.near(row, 12);
    if (near.size() < 3) continue;
    // Scores are capped, so that one odd band does not speak for the rest.
    double sum = 0;
    for (const Row* other : near) sum += std::clamp(other->estimate.bend_score, -4.0F, 4.0F);
    if (sum > 4.5 * std::sqrt(static_cast<double>(near.size()))) found.push_back(i);
  }
  return found;
}

void pool_hidden_floors(std::vector<Row>& rows) {
  const Witnesses witnesses(rows);
  for (Row& row : rows) {
    kernels::DecayEstimate& own = row.estimate;
    if (!(own.hidden_floor > 0 && own.floor_scatter > 0)) continue;
    const auto near = witnesses.near(row, 16);
    const auto sees_floor = [](const Row* other) { return other->estimate.floor_scatter == 0 && !other->is_curved(); };
    if (near.size() < 2 || std::ranges::any_of(near, sees_floor)) continue;
    double scores = 0;
    double count = 0;
    for (const Row* other : near) {
      if (other->estimate.floor_scatter == 0) continue;
      scores += other->estimate.floor_shift / other->estimate.floor_scatter;
      count += 1;
    }
    if (count < 2) continue;
    // The shift that the neighbours' floor would give this row, and 0.7 standard deviations of that.
    const double pooled = own.floor_scatter * (scores / count + 0.7 / std::sqrt(count));
    own.hidden_floor = std::clamp(static_cast<float>(pooled), 0.0F, own.hidden_floor);
    row.verdict = judge(row.problem, own);
  }
}

}  // namespace cavistat::decay_analysis
