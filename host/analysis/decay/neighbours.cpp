#include "cavistat/analysis/decay/neighbours.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "cavistat/core/order.hpp"

namespace cavistat::decay_analysis {
namespace {

/// Rows that lie half a band apart or more, which makes their tapered bands nearly independent.
class Witnesses {
 public:
  Witnesses(const std::vector<Row>& rows, bool (*counts)(const Row&)) {
    for (const Row& row : rows) {
      if (counts(row) && std::isfinite(row.bandwidth_hz)) rows_.push_back(&row);
    }
    sort_by(rows_, center_of);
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

bool has_a_shape(const Row& row) { return row.shows_decay() || row.is_curved(); }

Surroundings bend_near(const Row& row, const Witnesses& witnesses) {
  const auto near = witnesses.near(row, 12);
  if (near.size() < 2) return {row.estimate.bend_score};
  // Scores are capped, so that one odd band does not speak for the rest.
  double sum = 0;
  for (const Row* other : near) sum += std::clamp(other->estimate.bend_score, -4.0F, 4.0F);
  const auto bands = static_cast<double>(near.size());
  return {sum / bands, bands};
}

float hidden_floor_near(const Row& row, const Witnesses& witnesses) {
  const kernels::DecayEstimate& own = row.estimate;
  if (!(own.hidden_floor > 0 && own.floor_scatter > 0)) return own.hidden_floor;
  double scores = 0;
  double count = 0;
  for (const Row* other : witnesses.near(row, 16)) {
    if (other->estimate.floor_scatter > 0) {
      scores += other->estimate.floor_shift / other->estimate.floor_scatter;
      count += 1;
    } else if (!other->is_curved()) {
      return own.hidden_floor;  // that band's floor is plain to see
    }
  }
  if (count < 2) return own.hidden_floor;
  // The shift that the neighbours' floor would give this row, and 0.7 standard deviations of that.
  const double pooled = own.floor_scatter * (scores / count + 0.7 / std::sqrt(count));
  return std::clamp(static_cast<float>(pooled), 0.0F, own.hidden_floor);
}

bool mostly_faint(std::span<const Row* const> rows) {
  const auto faint = std::ranges::count_if(rows, [](const Row* row) {
    return row->verdict.status == Status::low_dynamic_range || row->verdict.status == Status::no_decay;
  });
  return 2 * faint > std::ssize(rows);
}

}  // namespace

std::vector<std::size_t> rows_among_curved(const std::vector<Row>& rows) {
  const Witnesses witnesses(rows, has_a_shape);
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Row& row = rows[i];
    if (!row.shows_decay() || row.curving != kernels::Curving::if_evident || row.is_curved()) continue;
    const Surroundings near = bend_near(row, witnesses);
    if (near.bands >= 3 && near.bend_score * std::sqrt(near.bands) > 4.5) found.push_back(i);
  }
  return found;
}

void judge_among_neighbours(std::vector<Row>& rows) {
  const Witnesses shaped(rows, has_a_shape);
  const Witnesses all(rows, [](const Row&) { return true; });
  std::vector<Verdict> verdicts;
  verdicts.reserve(rows.size());
  for (Row& row : rows) {
    row.estimate.hidden_floor = hidden_floor_near(row, shaped);
    Surroundings near = bend_near(row, shaped);
    near.faint = mostly_faint(all.near(row, 12));
    verdicts.push_back(judge(row.problem, row.estimate, near));
  }
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i].verdict = verdicts[i];
}

}  // namespace cavistat::decay_analysis
