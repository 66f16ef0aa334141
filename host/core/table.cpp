#include "cavistat/core/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cavistat/core/error.hpp"

namespace cavistat {
namespace {

template <class Items>
auto* find_named(Items& items, std::string_view name) {
  const auto found = std::find_if(items.begin(), items.end(), [&](const auto& item) { return item.name == name; });
  return found == items.end() ? nullptr : &*found;
}

template <class Value>
const std::vector<Value>& values_of(const Table& table, std::string_view name, std::string_view kind) {
  const Column* column = table.find(name);
  const auto* values = column != nullptr ? std::get_if<std::vector<Value>>(&column->values) : nullptr;
  if (values == nullptr) throw Error(fmt::format("the table '{}' has no column '{}' of {}", table.name, name, kind));
  return *values;
}

}  // namespace

Table::Table() = default;
Table::Table(std::string table_name) : name(std::move(table_name)) {}
Table::Table(const Table& other) = default;
Table::Table(Table&& other) noexcept = default;
Table& Table::operator=(const Table& other) = default;
Table& Table::operator=(Table&& other) noexcept = default;
Table::~Table() = default;

std::size_t Column::size() const {
  return std::visit([](const auto& cells) { return cells.size(); }, values);
}

void Table::add(std::string column_name, std::string unit, Column::Values values) {
  Column column{std::move(column_name), std::move(unit), std::move(values)};
  if (!columns.empty() && column.size() != rows()) {
    throw Error(fmt::format("the column '{}' has {} rows, and its table {}", column.name, column.size(), rows()));
  }
  columns.push_back(std::move(column));
}

void Table::set(const std::string& setting_name, Setting::Value value) {
  if (Setting* setting = find_named(settings, setting_name)) {
    setting->value = std::move(value);
  } else {
    settings.push_back({setting_name, std::move(value)});
  }
}

std::size_t Table::rows() const { return columns.empty() ? 0 : columns.front().size(); }

const Column* Table::find(std::string_view column_name) const { return find_named(columns, column_name); }

const Setting::Value* Table::find_setting(std::string_view setting_name) const {
  const Setting* setting = find_named(settings, setting_name);
  return setting != nullptr ? &setting->value : nullptr;
}

const Table* Table::find_detail(std::string_view detail_name) const { return find_named(details, detail_name); }

const std::vector<double>& Table::numbers(std::string_view column_name) const {
  return values_of<double>(*this, column_name, "numbers");
}

const std::vector<std::int64_t>& Table::integers(std::string_view column_name) const {
  return values_of<std::int64_t>(*this, column_name, "integers");
}

const std::vector<std::string>& Table::texts(std::string_view column_name) const {
  return values_of<std::string>(*this, column_name, "text");
}

}  // namespace cavistat
