#include "cavistat/report/rows.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "cavistat/report/units.hpp"

namespace cavistat {
namespace {

std::string label_of(double value, const std::string& unit) {
  return std::isnan(value) ? "" : with_unit(value, unit, 10);
}
std::string label_of(std::int64_t value, const std::string& /*unit*/) { return std::to_string(value); }
std::string label_of(const std::string& value, const std::string& /*unit*/) { return value; }

/// Calls `visit(row, label)`. A profile's rows share one number, which is worth formatting only once.
template <class Visitor>
void for_each_label(const Table& table, std::string_view name, const Visitor& visit) {
  const Column* column = table.find(name);
  if (column == nullptr) {
    for (std::size_t row = 0; row < table.rows(); ++row) visit(row, std::string());
    return;
  }
  std::visit(
      [&](const auto& values) {
        std::string label;
        for (std::size_t row = 0; row < values.size(); ++row) {
          if (row == 0 || values[row] != values[row - 1]) label = label_of(values[row], column->unit);
          visit(row, label);
        }
      },
      column->values);
}

std::string list_text(const std::vector<double>& values, const std::string& unit) {
  constexpr std::size_t most_listed = 12;
  if (values.empty()) return "none";
  const DisplayUnit shown = display_unit(unit, typical_size(values));
  const auto number = [&](double value) { return rounded(value / shown.size, unit == "Hz" ? 10 : 6); };
  const bool all = values.size() <= most_listed;
  std::string text = number(values.front());
  for (std::size_t i = 1; i < (all ? values.size() : 3); ++i) text += ", " + number(values[i]);
  if (!all) text += ", …, " + number(values.back());
  if (!shown.symbol.empty()) text += " " + shown.symbol;
  return all ? text : text + " (" + std::to_string(values.size()) + " values)";
}

}  // namespace

const Table& detail_of(const Table& table, std::string_view name) {
  static const Table none;
  const Table* detail = table.find_detail(name);
  return detail != nullptr ? *detail : none;
}

std::vector<double> numbers_of(const Table& table, std::string_view column) {
  if (const Column* found = table.find(column)) {
    if (const auto* numbers = std::get_if<std::vector<double>>(&found->values)) return *numbers;
    if (const auto* whole = std::get_if<std::vector<std::int64_t>>(&found->values))
      return {whole->begin(), whole->end()};
  }
  std::vector<double> missing(table.rows(), no_value);
  return missing;
}

std::vector<std::string> labels_of(const Table& table, std::string_view column) {
  std::vector<std::string> labels(table.rows());
  for_each_label(table, column, [&](std::size_t row, const std::string& label) { labels[row] = label; });
  return labels;
}

std::string setting_text(const Table& table, std::string_view name) {
  const Setting::Value* value = table.find_setting(name);
  if (value == nullptr) return {};
  if (const auto* text = std::get_if<std::string>(value)) return *text;
  if (const auto* flag = std::get_if<bool>(value)) return *flag ? "yes" : "no";
  const std::string unit = parts_of(name).unit;
  if (const auto* whole = std::get_if<std::int64_t>(value)) {
    return unit.empty() ? std::to_string(*whole) : with_unit(static_cast<double>(*whole), unit);
  }
  if (const auto* number = std::get_if<double>(value)) return list_text({*number}, unit);
  return list_text(std::get<std::vector<double>>(*value), unit);
}

std::vector<std::size_t> evenly_spaced(std::size_t count, std::size_t most) {
  std::vector<std::size_t> indices(std::min(count, most));
  for (std::size_t i = 1; i < indices.size(); ++i) indices[i] = i * (count - 1) / (indices.size() - 1);
  return indices;
}

Table picked_rows(const Table& table, std::span<const std::size_t> rows) {
  Table result(table.name);
  for (const Column& column : table.columns) {
    std::visit([&](const auto& values) { result.add(column.name, column.unit, picked(values, rows)); }, column.values);
  }
  return result;
}

std::vector<Group> grouped(const Table& table, std::string_view column) {
  std::vector<Group> groups;
  std::unordered_map<std::string, std::size_t> places;
  for_each_label(table, column, [&](std::size_t row, const std::string& label) {
    const auto [place, is_new] = places.try_emplace(label, groups.size());
    if (is_new) groups.push_back({label, {}});
    groups[place->second].rows.push_back(row);
  });
  return groups;
}

}  // namespace cavistat
