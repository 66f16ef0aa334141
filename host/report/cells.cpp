#include "cavistat/report/cells.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_set>

#include "cavistat/report/rows.hpp"
#include "cavistat/report/units.hpp"

namespace cavistat {
namespace {

/// The same decimals all down a column, without zeros that every row would end in.
std::vector<std::string> aligned_numbers(const std::vector<double>& values, int digits) {
  const double typical = typical_size(values);
  int decimals = typical > 0 ? std::max(0, digits - 1 - static_cast<int>(std::floor(std::log10(typical)))) : 0;
  const auto fits = [&](double value) {
    return value == 0 ||
           (std::abs(value) >= std::max(typical / 100, 1e-4) && std::abs(value) < std::min(typical * 1e4, 1e9));
  };
  const auto ends_in_zero = [&](double value) {
    return !fits(value) || std::fmod(std::round(value * std::pow(10.0, decimals)), 10) == 0;
  };
  while (decimals > 0 && std::ranges::all_of(values, ends_in_zero)) --decimals;
  std::vector<std::string> texts;
  texts.reserve(values.size());
  for (const double value : values)
    texts.push_back(fits(value) ? fmt::format("{:.{}f}", value, decimals) : rounded(value, digits));
  return texts;
}

Cells cells_of(const Table& table, const Column& column) {
  if (!std::holds_alternative<std::vector<double>>(column.values)) {
    const bool is_text = std::holds_alternative<std::vector<std::string>>(column.values);
    return {column.name, column.name, column.unit, labels_of(table, column.name), is_text};
  }
  std::vector<double> values = table.numbers(column.name);
  const DisplayUnit unit = display_unit(column.unit, typical_size(values));
  for (double& value : values) value /= unit.size;
  const std::string stem = parts_of(column.name).stem;  // not for q_db beside q
  Cells cells{column.name, column.unit.empty() || table.find(stem) != nullptr ? column.name : stem, unit.symbol, {}};
  if (const Column* uncertainty = uncertainty_of(table, column.name)) {
    const std::vector<double>& spreads = table.numbers(uncertainty->name);
    for (std::size_t row = 0; row < values.size(); ++row) {
      cells.texts.push_back(with_uncertainty(values[row], spreads[row] / unit.size));
    }
  } else {
    cells.texts = aligned_numbers(values, column.name == "frequency_hz" ? 7 : 4);
  }
  return cells;
}

bool is_empty(const Column& column) {
  if (const auto* numbers = std::get_if<std::vector<double>>(&column.values)) {
    return std::ranges::all_of(*numbers, [](double value) { return std::isnan(value); });
  }
  const auto* texts = std::get_if<std::vector<std::string>>(&column.values);
  return texts != nullptr && std::ranges::all_of(*texts, &std::string::empty);
}

/// The columns that are shown within another's cells.
std::set<const Column*> uncertainty_columns(const Table& table) {
  std::set<const Column*> found;
  for (const Column& column : table.columns) {
    if (std::holds_alternative<std::vector<double>>(column.values)) found.insert(uncertainty_of(table, column.name));
  }
  return found;
}

/// How many of the first columns name a row: as many as it takes to tell the rows apart, and any names that follow.
std::size_t naming_columns(const Table& table, const std::vector<Cells>& columns) {
  constexpr std::size_t most = 5;
  if (columns.empty()) return 0;
  std::vector<std::string> names(table.rows());
  std::size_t count = 1;
  std::size_t distinct = 0;
  for (std::size_t i = 0; i < std::min(most, columns.size()) && distinct < names.size(); ++i) {
    const std::vector<std::string> labels = labels_of(table, columns[i].name);
    for (std::size_t row = 0; row < names.size(); ++row) names[row] += labels[row] + '\n';
    const std::size_t now = std::unordered_set<std::string_view>(names.begin(), names.end()).size();
    if (now > distinct) count = i + 1;
    distinct = now;
  }
  const auto is_name = [&](std::size_t i) { return columns[i].is_text && columns[i].name != "status"; };
  if (count == 1 && columns.size() > 2 && (is_name(1) || columns[1].name == "frequency_hz")) return 2;
  return count;
}

}  // namespace

ShownColumns shown_columns(const Table& whole, const Table& rows) {
  ShownColumns shown;
  const std::set<const Column*> uncertainties = uncertainty_columns(whole);
  for (const Column& column : whole.columns) {
    if (uncertainties.contains(&column)) {
      shown.has_uncertainty = shown.has_uncertainty || typical_size(whole.numbers(column.name)) > 0;
    } else if (whole.rows() > 0 && is_empty(column)) {
      shown.empty.push_back(column.name);
    } else {
      shown.columns.push_back(cells_of(rows, *rows.find(column.name)));
    }
  }
  const std::size_t naming = naming_columns(whole, shown.columns);
  for (std::size_t i = 0; i < naming; ++i) shown.columns[i].names_row = true;
  return shown;
}

}  // namespace cavistat
