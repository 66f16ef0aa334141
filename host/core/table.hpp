// The result of every analysis: named columns with units, and the record of how they came about.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace cavistat {

/// Stands in a column of numbers where there is no value: an empty cell in CSV, null in JSON.
inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

struct Column {
  using Values = std::variant<std::vector<double>, std::vector<std::int64_t>, std::vector<std::string>>;

  std::string name;
  std::string unit;  ///< SI or "dB"; empty for a pure number or text
  Values values;

  [[nodiscard]] std::size_t size() const;
};

struct Setting {
  using Value = std::variant<bool, std::int64_t, double, std::string, std::vector<double>>;

  std::string name;  ///< with its unit, as in a column's name: "bandwidth_hz"
  Value value;
};

struct Table {
  std::string name;  ///< the command, or the name of a detail
  std::vector<Column> columns;

  std::vector<Setting> settings;      ///< as used, defaults and automatic choices included
  std::vector<std::string> inputs;    ///< the runs and files read
  std::vector<std::string> notes;     ///< what was picked or passed over
  std::vector<std::string> warnings;  ///< reasons for doubt
  std::optional<std::uint64_t> seed;
  std::string backend;  ///< empty if the work needed none
  std::string backend_reason;

  std::vector<Table> details;   ///< further tables: profiles, a histogram
  bool only_for_plots = false;  ///< of a detail: a report draws it, and result files leave it out

  // These are long, so they are compiled once.
  Table();
  explicit Table(std::string table_name);
  Table(const Table& other);
  Table(Table&& other) noexcept;
  Table& operator=(const Table& other);
  Table& operator=(Table&& other) noexcept;
  ~Table();

  /// Appends a column, which must be as long as the others.
  void add(std::string column_name, std::string unit, Column::Values values);
  /// Records a setting, in place of any of the same name.
  void set(const std::string& setting_name, Setting::Value value);

  [[nodiscard]] std::size_t rows() const;
  [[nodiscard]] const Column* find(std::string_view column_name) const;
  [[nodiscard]] const Setting::Value* find_setting(std::string_view setting_name) const;
  [[nodiscard]] const Table* find_detail(std::string_view detail_name) const;

  /// A column's values. These throw Error if there is no such column of that type.
  [[nodiscard]] const std::vector<double>& numbers(std::string_view column_name) const;
  [[nodiscard]] const std::vector<std::int64_t>& integers(std::string_view column_name) const;
  [[nodiscard]] const std::vector<std::string>& texts(std::string_view column_name) const;
};

}  // namespace cavistat
