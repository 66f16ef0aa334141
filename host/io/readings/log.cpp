#include "cavistat/io/readings/log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "cavistat/core/examples.hpp"
#include "cavistat/core/quantity.hpp"

namespace cavistat::io {
namespace {

struct TurnKey {
  double frequency_hz = 0;
  std::size_t location = 0;
  bool operator==(const TurnKey&) const = default;
};

struct TurnKeyHash {
  std::size_t operator()(const TurnKey& key) const { return std::hash<double>()(key.frequency_hz) + key.location; }
};

/// Finds the turns, with their counts, and gives each row's.
std::vector<std::uint32_t> turn_of_each_row(const ReadingsLog& log, std::vector<Turn>& turns) {
  std::unordered_map<TurnKey, std::uint32_t, TurnKeyHash> known;
  std::vector<std::uint32_t> turn_of(log.lines.size());
  std::size_t last = 0;
  for (std::size_t row = 0; row < turn_of.size(); ++row) {
    const TurnKey key{log.frequency_hz[row], log.location[row]};
    const auto is_at = [&](std::size_t turn) {
      return turn < turns.size() && key == TurnKey{turns[turn].frequency_hz, turns[turn].location};
    };
    // A log either stays on a turn or sweeps the frequencies, so the table is seldom needed.
    if (!is_at(last)) ++last;
    if (!is_at(last)) {
      const auto [entry, is_new] = known.try_emplace(key, static_cast<std::uint32_t>(turns.size()));
      if (is_new) turns.push_back({key.frequency_hz, key.location});
      last = entry->second;
    }
    turn_of[row] = static_cast<std::uint32_t>(last);
    ++turns[last].count;
  }
  return turn_of;
}

/// The turns by frequency and location. Frequencies that files round differently become one, unless a location has
/// both.
std::vector<std::size_t> order_of_turns(std::vector<Turn>& turns, std::size_t locations) {
  constexpr double rounding_in_print = 1e-5;
  std::vector<std::size_t> order(turns.size());
  std::iota(order.begin(), order.end(), 0);
  const auto key = [&](std::size_t turn) { return std::pair(turns[turn].frequency_hz, turns[turn].location); };
  std::ranges::sort(order, {}, key);
  std::vector<double> latest_hz(locations);
  double group_hz = 0;
  bool joined = false;
  for (std::size_t first = 0, end = 0; first < order.size(); first = end) {
    const double frequency_hz = turns[order[first]].frequency_hz;
    bool joins = frequency_hz - group_hz <= rounding_in_print * group_hz;
    for (; end < order.size() && turns[order[end]].frequency_hz == frequency_hz; ++end)
      joins = joins && latest_hz[turns[order[end]].location] != group_hz;
    if (!joins) group_hz = frequency_hz;
    joined = joined || joins;
    for (std::size_t i = first; i < end; ++i) {
      turns[order[i]].frequency_hz = group_hz;
      latest_hz[turns[order[i]].location] = group_hz;
    }
  }
  if (joined) std::ranges::sort(order, {}, key);
  return order;
}

class TurnSorter {
 public:
  TurnSorter(ReadingsLog& log, Readings& readings) : log_(log), readings_(readings) {}

  void sort() {
    std::vector<Turn> turns;
    const std::vector<std::uint32_t> turn_of = turn_of_each_row(log_, turns);
    const std::vector<std::size_t> order = order_of_turns(turns, readings_.locations.size());
    std::vector<std::size_t> next(turns.size());
    std::size_t filled = 0;
    readings_.turns.reserve(turns.size());
    for (const std::size_t turn : order) {
      next[turn] = turns[turn].first = filled;
      filled += turns[turn].count;
      readings_.turns.push_back(turns[turn]);
    }
    rows_.resize(turn_of.size());
    for (std::size_t row = 0; row < turn_of.size(); ++row)
      rows_[next[turn_of[row]]++] = static_cast<std::uint32_t>(row);
    std::size_t kept = 0;
    for (Turn& turn : readings_.turns) kept = order_positions(turn, kept);
    rows_.resize(kept);
    for (const std::span<const Turn> group : readings_.by_frequency()) find_gaps(group);
    take_columns();
    copies_.report("readings are logged twice alike, and count once", readings_.warnings);
    conflicts_.report("readings are repeated with other values, and the last of each counts", readings_.warnings);
    absent_.report("turns are missing", readings_.warnings);
    short_turns_.report("turns lack positions that another location has", readings_.warnings);
    blanks_.report("values are missing", readings_.warnings);
  }

 private:
  [[nodiscard]] std::string name_of(double frequency_hz, std::size_t location) const {
    return fmt::format("location {} at {}", readings_.locations[location], format_quantity(frequency_hz, Unit::hertz));
  }

  [[nodiscard]] std::span<std::uint32_t> rows_of(const Turn& turn) {
    return std::span(rows_).subspan(turn.first, turn.count);
  }

  /// Sorts a turn by the tuner, drops its repeats, and moves it down to `kept`. Gives where it then ends.
  std::size_t order_positions(Turn& turn, std::size_t kept) {
    const std::span<std::uint32_t> rows = rows_of(turn);
    const auto angle = [&](std::uint32_t row) { return std::isnan(log_.tuner[row]) ? HUGE_VAL : log_.tuner[row]; };
    if (!std::ranges::is_sorted(rows, {}, angle)) std::ranges::stable_sort(rows, {}, angle);
    turn.first = kept;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (i + 1 == rows.size() || log_.tuner[rows[i]] != log_.tuner[rows[i + 1]]) {
        rows_[kept++] = rows[i];
        continue;
      }
      const bool alike = std::ranges::all_of(log_.quantities, [&](const std::vector<double>& values) {
        return values.empty() || std::isnan(values[rows[i]]) || values[rows[i]] == values[rows[i + 1]];
      });
      turn.ambiguous = turn.ambiguous || !alike;
      (alike ? copies_ : conflicts_).add([&] {
        return fmt::format("{} repeats {} ({}, tuner {:g})", log_.place(rows[i + 1]), log_.place(rows[i]),
                           name_of(turn.frequency_hz, turn.location), log_.tuner[rows[i]]);
      });
    }
    turn.count = kept - turn.first;
    return kept;
  }

  void find_gaps(std::span<const Turn> turns) {
    const Turn& fullest = *std::ranges::max_element(turns, {}, &Turn::count);
    const auto angle = [&](std::uint32_t row) { return log_.tuner[row]; };
    for (const Turn& turn : turns) {
      if (turn.count == fullest.count) continue;
      short_turns_.add([&] {
        const double lacking = angle(*std::ranges::mismatch(rows_of(fullest), rows_of(turn), {}, angle, angle).in1);
        return fmt::format("{} has {} of {}{}", name_of(turn.frequency_hz, turn.location), turn.count, fullest.count,
                           std::isnan(lacking) ? "" : fmt::format(", without tuner {:g}", lacking));
      });
    }
    const std::size_t absent = readings_.locations.size() - turns.size();
    if (absent == 0) return;
    absent_.add(
        [&] {
          std::size_t location = 0;
          while (location < turns.size() && turns[location].location == location) ++location;
          return name_of(fullest.frequency_hz, location);
        },
        absent);
  }

  void take_columns() {
    const std::array columns{&readings_.field_v_m[0], &readings_.field_v_m[1], &readings_.field_v_m[2],
                             &readings_.forward_w, &readings_.received_w};
    std::vector<double> spare = std::move(log_.frequency_hz);
    for (std::size_t quantity = 0; quantity < columns.size(); ++quantity) {
      std::vector<double>& logged = log_.quantities[quantity];
      if (std::ranges::all_of(logged, [](double value) { return std::isnan(value); })) continue;
      spare.resize(rows_.size());
      for (std::size_t i = 0; i < rows_.size(); ++i) {
        spare[i] = logged[rows_[i]];
        if (std::isnan(spare[i]))
          blanks_.add(
              [&] { return fmt::format("{} lacks {}", log_.place(rows_[i]), ReadingsLog::quantity_names[quantity]); });
      }
      *columns[quantity] = std::exchange(spare, std::move(logged));
    }
  }

  ReadingsLog& log_;
  Readings& readings_;
  std::vector<std::uint32_t> rows_;  ///< of the log, turn after turn
  Examples copies_;
  Examples conflicts_;
  Examples absent_;
  Examples short_turns_;
  Examples blanks_;
};

}  // namespace

std::string ReadingsLog::place(std::size_t row) const {
  return fmt::format("{}:{}", std::ranges::upper_bound(sources, row, {}, &Source::end)->file, lines[row]);
}

void sort_into_turns(ReadingsLog log, Readings& readings) { TurnSorter(log, readings).sort(); }

}  // namespace cavistat::io
