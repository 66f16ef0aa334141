#include "cavistat/io/readings/headings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <numbers>

#include "cavistat/core/error.hpp"
#include "cavistat/core/order.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/sources/disk_file.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io::headings {
namespace {

struct LabUnit {
  Measure measure;
  std::string_view letters;  ///< as `squashed` leaves them
  double factor = 1;
  double db_per_decade = 0;

  [[nodiscard]] bool is_si() const { return factor == 1 && db_per_decade == 0; }
  [[nodiscard]] double to_si(double value) const {
    return factor * (db_per_decade > 0 ? std::exp(value * (std::numbers::ln10 / db_per_decade)) : value);
  }
};

/// A receiver's dBuV are across 50 ohm. Angles stay in degrees, since they only tell positions apart.
constexpr std::array<LabUnit, 28> lab_units{{
    {Measure::frequency, "hz"},
    {Measure::frequency, "khz", 1e3},
    {Measure::frequency, "mhz", 1e6},
    {Measure::frequency, "ghz", 1e9},
    {Measure::field, "vm"},
    {Measure::field, "vperm"},
    {Measure::field, "vpm"},
    {Measure::field, "kvm", 1e3},
    {Measure::field, "mvm", 1e-3},
    {Measure::field, "uvm", 1e-6},
    {Measure::field, "dbvm", 1, 20},
    {Measure::field, "dbmvm", 1e-3, 20},
    {Measure::field, "dbuvm", 1e-6, 20},
    {Measure::power, "w"},
    {Measure::power, "watt"},
    {Measure::power, "watts"},
    {Measure::power, "kw", 1e3},
    {Measure::power, "mw", 1e-3},
    {Measure::power, "uw", 1e-6},
    {Measure::power, "nw", 1e-9},
    {Measure::power, "pw", 1e-12},
    {Measure::power, "dbm", 1e-3, 10},
    {Measure::power, "dbw", 1, 10},
    {Measure::power, "dbuv", 1e-12 / 50, 10},
    {Measure::angle, "deg"},
    {Measure::angle, "degrees"},
    {Measure::angle, "rad", 180 / std::numbers::pi},
    {Measure::level, "db"},
}};

/// Lower-case letters, digits and primes alone. Micro becomes u, epsilon eps, delta d and the degree sign deg.
std::string squashed(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 9> signs{{{"µ", "u"},
                                                                                {"μ", "u"},
                                                                                {"°", "deg"},
                                                                                {"ε", "eps"},
                                                                                {"δ", "d"},
                                                                                {"σ", "sigma"},
                                                                                {"′", "'"},
                                                                                {"″", "''"},
                                                                                {"\"", "''"}}};
  const std::string lower = lower_case(text);
  std::string letters;
  for (std::size_t i = 0; i < lower.size(); ++i) {
    if (is_digit(lower[i]) || (lower[i] >= 'a' && lower[i] <= 'z') || lower[i] == '\'') letters += lower[i];
    for (const auto& [sign, spelling] : signs) {
      if (std::string_view(lower).substr(i).starts_with(sign)) letters += spelling;
    }
  }
  return letters;
}

bool is_word_amid_fillers(std::string_view letters, const Role& role) {
  constexpr std::size_t longest_heading = 64;
  if (letters.size() > longest_heading) return false;
  // Whether the first i letters are fillers alone, and whether they are fillers round one word.
  std::array<bool, longest_heading + 1> before{true};
  std::array<bool, longest_heading + 1> after{};
  std::vector<std::string_view> fillers = words_of(role.fillers);
  fillers.emplace_back("in");
  const std::vector<std::string_view> words = words_of(role.words);
  for (std::size_t i = 0; i < letters.size(); ++i) {
    for (const std::string_view filler : fillers) {
      if (!letters.substr(i).starts_with(filler)) continue;
      before[i + filler.size()] |= before[i];
      after[i + filler.size()] |= after[i];
    }
    for (const std::string_view word : words) {
      if (before[i] && letters.substr(i).starts_with(word)) after[i + word.size()] = true;
    }
  }
  return after[letters.size()];
}

/// Nothing if the heading does not name the role; null if it does, without a unit.
std::optional<const LabUnit*> unit_in_heading(std::string_view heading, const Role& role) {
  const std::string letters = squashed(heading);
  for (const LabUnit& unit : lab_units) {
    if (unit.measure != role.measure || !letters.ends_with(unit.letters)) continue;
    if (is_word_amid_fillers(std::string_view(letters).substr(0, letters.size() - unit.letters.size()), role)) {
      return &unit;
    }
  }
  if (is_word_amid_fillers(letters, role)) return nullptr;
  return std::nullopt;
}

/// For each value of `unit_of_row`.
std::vector<const LabUnit*> units_by_code(const NamedTable& table, const TableColumn& column, const Role& role) {
  std::vector<const LabUnit*> units{*unit_in_heading(column.name, role)};
  for (const std::string& written : column.cell_units) {
    const std::string letters = squashed(written);
    const auto unit = std::ranges::find_if(
        lab_units, [&](const LabUnit& each) { return each.measure == role.measure && each.letters == letters; });
    if (unit == lab_units.end()) {
      const auto row = std::ranges::find(column.unit_of_row, units.size()) - column.unit_of_row.begin();
      throw InputError(table.file, table.lines.at(row),
                       fmt::format("{} is no unit for the column {}", excerpt(written), excerpt(column.name)));
    }
    units.push_back(&*unit);
  }
  return units;
}

/// A power may as well be in dBm as in W, and no chamber works at a frequency whose number is that small in Hz.
bool needs_unit(Measure measure, double value) {
  return (measure == Measure::power && !std::isnan(value)) || (measure == Measure::frequency && value < 1e6);
}

}  // namespace

bool names_role(std::string_view heading, const Role& role) { return unit_in_heading(heading, role).has_value(); }

std::vector<ColumnUse> uses_of(std::span<const std::string> names, std::span<const Role> roles, std::size_t required) {
  std::vector<ColumnUse> uses(names.size(), ColumnUse::skip);
  for (std::size_t role = 0; role < roles.size(); ++role) {
    bool found = false;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (!names_role(names[i], roles[role])) continue;
      uses[i] = roles[role].use;
      found = true;
    }
    if (!found && role < required) return {};
  }
  return uses;
}

TableColumn* find_column(NamedTable& table, const Role& role) {
  TableColumn* found = nullptr;
  for (TableColumn& column : table.columns) {
    if (column.use == ColumnUse::skip || !names_role(column.name, role)) continue;
    if (found != nullptr) {
      throw InputError(
          table.file, table.header_line,
          fmt::format("the columns {} and {} both mean {}", excerpt(found->name), excerpt(column.name), role.name));
    }
    found = &column;
  }
  return found;
}

std::vector<double> take_numbers(NamedTable& table, const Role& role) {
  TableColumn* column = find_column(table, role);
  if (column == nullptr) return {};
  const std::vector<const LabUnit*> units = units_by_code(table, *column, role);
  const bool never_negative = role.measure == Measure::field || role.measure == Measure::power;
  std::vector<double> values = std::move(column->numbers);
  if (column->unit_of_row.empty() && units.front() != nullptr && units.front()->is_si()) {
    const double least = role.measure == Measure::frequency ? DBL_MIN : never_negative ? 0 : -limits::magnitude;
    if (std::ranges::none_of(values, [&](double value) { return value < least || value > limits::magnitude; }))
      return values;
  }
  for (std::size_t row = 0; row < values.size(); ++row) {
    const LabUnit* unit = units[column->unit_of_row.empty() ? 0 : column->unit_of_row[row]];
    const double written = values[row];
    if (unit != nullptr) {
      values[row] = unit->to_si(written);
    } else if (needs_unit(role.measure, written)) {
      throw InputError(table.file, table.header_line,
                       fmt::format("the column {} names no unit; add one, as in {}", excerpt(column->name), role.name));
    }
    const double value = values[row];
    if (std::abs(value) > limits::magnitude || (never_negative && value < 0) ||
        (role.measure == Measure::frequency && value <= 0)) {
      throw InputError(table.file, table.lines[row],
                       fmt::format("{} in the column {} is {}", written, excerpt(column->name),
                                   std::abs(value) > limits::magnitude ? "too large to be a reading"
                                                                       : "not positive; is the column's unit right?"));
    }
  }
  return values;
}

FrequencyTable read_frequency_table(const std::string& file, std::span<const Role> roles, std::size_t required,
                                    std::string_view sought) {
  std::string buffer;
  std::vector<NamedTable> tables = read_named_tables(
      read_whole_file(file, buffer), file,
      [&](std::span<const std::string> names) { return uses_of(names, roles, required); }, sought);
  if (tables.size() != 1) throw InputError(file, fmt::format("it must hold one table of {}", sought));
  NamedTable& table = tables.front();
  if (table.lines.empty()) throw InputError(file, table.header_line, "no row follows the header");
  FrequencyTable result;
  for (const Role& role : roles) result.columns.push_back(take_numbers(table, role));
  const std::vector<std::size_t> order = rising_order(result.columns.front());
  for (std::vector<double>& column : result.columns) {
    const std::vector<double> unsorted = column;
    for (std::size_t row = 0; row < column.size(); ++row) column[row] = unsorted[order[row]];
  }
  for (const std::size_t row : order) result.lines.push_back(table.lines[row]);
  for (const std::string& warning : table.warnings) result.warnings.push_back(fmt::format("{}: {}", file, warning));
  return result;
}

}  // namespace cavistat::io::headings
