#include "cavistat/io/readings/read_readings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "cavistat/core/error.hpp"
#include "cavistat/core/table.hpp"
#include "cavistat/io/formats/endings.hpp"
#include "cavistat/io/formats/sweep_file.hpp"
#include "cavistat/io/readings/headings.hpp"
#include "cavistat/io/readings/log.hpp"
#include "cavistat/io/sources/run_files.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat {
namespace io {
namespace {

using headings::Measure;
using headings::Role;

constexpr std::string_view field_fillers = "e field feld probe axis strength max rms reading measured";
constexpr std::string_view power_fillers = "p pwr power level amplitude antenna ant measured reading";

/// In the order of ReadingsLog::quantities.
constexpr std::array<Role, 5> quantity_roles{{
    {"ex_v_m", Measure::field, "x", field_fillers, ColumnUse::number_or_blank},
    {"ey_v_m", Measure::field, "y", field_fillers, ColumnUse::number_or_blank},
    {"ez_v_m", Measure::field, "z", field_fillers, ColumnUse::number_or_blank},
    {"p_forward_w", Measure::power, "forward fwd fw forw pf input pin incident inc tx transmit transmitted",
     power_fillers, ColumnUse::number_or_blank},
    {"p_received_w", Measure::power, "received receive receiver rec recv rcv rcvd rx", power_fillers,
     ColumnUse::number_or_blank},
}};
/// A receiver's trace holds no other power, so a plain word will do there.
constexpr Role trace_role{"p_received_w", Measure::power, "level power amplitude p", "measured",
                          ColumnUse::number_or_blank};
constexpr Role location_role{"location", Measure::number, "location loc point corner probeposition probepos",
                             "probe no nr number id index name", ColumnUse::label};
constexpr Role tuner_role{"tuner_deg", Measure::angle, "tuner stirrer paddle angle step",
                          "angle position pos step no nr number index mode", ColumnUse::number_or_blank};
/// It is the tuner's, unless another column is.
constexpr Role position_role{"position", Measure::angle, "position pos", "no nr number index", ColumnUse::label};

/// "Location 3", "# corner 3"
bool names_a_location(std::string_view title) {
  return headings::names_role(title.substr(0, title.find_first_of("0123456789:=")), location_role);
}

class LogReader {
 public:
  LogReader(const ReadingsOptions& options, Readings& readings) : options_(options), readings_(readings) {
    using enum ReadingsOptions::Need;
    const std::size_t first = options.need == field ? 0 : options.need == transfer ? 3 : 4;
    const std::size_t end = options.need == field ? 4 : 5;
    std::vector<std::string> names{std::string(headings::frequency.name)};
    for (std::size_t i = first; i < end; ++i) {
      roles_.push_back(quantity_roles[i]);
      names.emplace_back(quantity_roles[i].name);
    }
    required_ = roles_.size();
    sought_ = join(names) + " or the like (--columns renames a column)";
    roles_.insert(roles_.end(), {location_role, tuner_role, position_role});
    if (options.need != received) roles_.insert(roles_.end(), quantity_roles.begin(), quantity_roles.end());
  }

  /// Throws NotASweep if the file has no such table.
  void read(const SourceFile& file) {
    const auto test = [&](std::span<const std::string> names) {
      return headings::uses_of(renamed({names.begin(), names.end()}), roles_, required_);
    };
    std::vector<NamedTable> tables = read_named_tables(file.read(buffer_), file.name, test, sought_);
    for (NamedTable& table : tables) {
      const auto title = std::ranges::find_if(table.title.rbegin(), table.title.rend(), names_a_location);
      const std::string sheet = table.file.substr(std::min(file.name.size(), table.file.size()));
      const bool titled = tables.size() > 1 && title != table.title.rend();
      append(table, titled ? std::string(trimmed(*title)) : std::string(stem_of(file.base_name())) + sheet);
    }
    const std::string opened = file.archive ? file.archive->path().string() : file.name;
    if (readings_.inputs.empty() || readings_.inputs.back() != opened) readings_.inputs.push_back(opened);
  }

  ReadingsLog take() { return std::move(log_); }

 private:
  [[nodiscard]] std::vector<std::string> renamed(std::vector<std::string> names) const {
    for (std::size_t i = 0; i < options_.columns.size(); ++i) {
      const std::string& given = options_.columns[i];
      const std::size_t sign = given.rfind('=');
      if (sign == std::string::npos && names.size() == options_.columns.size()) names[i] = given;
      if (sign == std::string::npos) continue;
      // A row of units is joined on after a blank, and need not be given.
      const std::string old_name = lower_case(trimmed(std::string_view(given).substr(0, sign)));
      for (std::string& name : names) {
        if ((lower_case(name) + ' ').starts_with(old_name + ' ')) name = given.substr(sign + 1);
      }
    }
    const auto is_named = [&](const Role& role) {
      return std::ranges::any_of(names, [&](const std::string& name) { return headings::names_role(name, role); });
    };
    if (options_.need == ReadingsOptions::Need::received && !is_named(quantity_roles.back())) {
      for (std::string& name : names) {
        if (headings::names_role(name, trace_role)) name.insert(0, "received ");
      }
    }
    // Beside Ex, a column named x is a coordinate.
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto is_bare = [&](const std::string& name) { return lower_case(name) == quantity_roles[axis].words; };
      const auto is_field = [&](const std::string& name) {
        return !is_bare(name) && headings::names_role(name, quantity_roles[axis]);
      };
      if (std::ranges::any_of(names, is_field)) std::ranges::replace_if(names, is_bare, std::string("skip"));
    }
    return names;
  }

  std::uint32_t location_named(const std::string& name) {
    const std::optional<double> number = to_number(name);
    const std::string key = number ? fmt::format("{}", *number) : name;
    const auto [entry, is_new] = locations_.try_emplace(key, static_cast<std::uint32_t>(locations_.size()));
    if (is_new) readings_.locations.push_back(name);
    return entry->second;
  }

  void append_locations(const NamedTable& table, const TableColumn* column, const std::string& own_name) {
    if (column == nullptr) {
      log_.location.resize(log_.location.size() + table.lines.size(), location_named(own_name));
      return;
    }
    std::vector<std::uint32_t> codes;
    codes.reserve(column->labels.size());
    for (const std::string& label : column->labels) {
      if (label.empty()) {
        const auto row =
            std::ranges::find(column->numbers, static_cast<double>(codes.size())) - column->numbers.begin();
        throw InputError(table.file, table.lines.at(row), "the location is empty");
      }
      codes.push_back(location_named(label));
    }
    for (const double label : column->numbers) log_.location.push_back(codes[static_cast<std::size_t>(label)]);
  }

  /// Positions that are names, not numbers, go in the order of their first rows.
  static std::vector<double> positions_of(const TableColumn& column) {
    std::vector<double> values;
    for (const std::string& label : column.labels) {
      const std::optional<double> number = to_number(label);
      if (!number) return column.numbers;
      values.push_back(*number);
    }
    std::vector<double> positions(column.numbers.size());
    std::ranges::transform(column.numbers, positions.begin(),
                           [&](double label) { return values[static_cast<std::size_t>(label)]; });
    return positions;
  }

  /// A table that lacks a column has missing values there.
  static void extend(std::vector<double>& column, std::vector<double> values, std::size_t before, std::size_t rows) {
    if (before == 0) {
      column = std::move(values);
    } else if (!values.empty()) {
      column.resize(before, no_value);
      column.insert(column.end(), values.begin(), values.end());
    }
    if (!column.empty()) column.resize(before + rows, no_value);
  }

  void append(NamedTable& table, const std::string& own_name) {
    std::vector<std::string> names(table.columns.size());
    std::ranges::transform(table.columns, names.begin(), &TableColumn::name);
    names = renamed(std::move(names));
    for (std::size_t i = 0; i < names.size(); ++i) table.columns[i].name = names[i];

    const std::size_t before = log_.lines.size();
    const std::size_t rows = table.lines.size();
    constexpr std::size_t most_readings = 100'000'000;
    if (before + rows > most_readings)
      throw InputError(table.file, fmt::format("there are more than {} readings", most_readings));
    const TableColumn* location = headings::find_column(table, location_role);
    const TableColumn* position = headings::find_column(table, position_role);
    std::vector<double> tuner = headings::take_numbers(table, tuner_role);
    if (position != nullptr && tuner.empty()) {
      tuner = positions_of(*position);
    } else if (location == nullptr) {
      location = position;
    }
    append_locations(table, location, own_name);
    tuner.resize(rows, no_value);
    extend(log_.tuner, std::move(tuner), before, rows);
    extend(log_.frequency_hz, headings::take_numbers(table, headings::frequency), before, rows);
    for (std::size_t i = 0; i < quantity_roles.size(); ++i)
      extend(log_.quantities[i], headings::take_numbers(table, quantity_roles[i]), before, rows);
    log_.lines.insert(log_.lines.end(), table.lines.begin(), table.lines.end());
    log_.sources.push_back({table.file, before + rows});
    for (const std::string& note : table.notes) readings_.notes.push_back(fmt::format("{}: {}", table.file, note));
    for (const std::string& warning : table.warnings)
      readings_.warnings.push_back(fmt::format("{}: {}", table.file, warning));
  }

  const ReadingsOptions& options_;
  Readings& readings_;
  std::vector<Role> roles_{headings::frequency};
  std::size_t required_ = 0;
  std::string sought_;
  std::string buffer_;
  std::map<std::string, std::uint32_t> locations_;
  ReadingsLog log_;
};

}  // namespace
}  // namespace io

Readings read_readings(const std::filesystem::path& path, const ReadingsOptions& options) {
  ReadOptions listing;
  listing.include = options.include;
  const io::RunFiles files = io::list_run({path}, listing);
  Readings readings;
  readings.name = path.string();
  io::LogReader reader(options, readings);
  std::vector<std::string> strays;
  for (std::size_t i = 0; i < files.files.size(); ++i) {
    try {
      reader.read(files.files[i]);
    } catch (const io::NotASweep& stray) {
      if (strays.size() + 1 == files.files.size()) throw;
      strays.emplace_back(stray.what());
    }
    if (options.progress) options.progress("reading", i + 1, files.files.size());
  }
  for (const std::string& stray : strays) readings.warnings.push_back("passed over " + stray);
  if (!files.skipped.empty())
    readings.notes.push_back(fmt::format("{}: passed over {}", readings.name, join(files.skipped)));
  io::ReadingsLog log = reader.take();
  if (log.lines.empty()) throw InputError(readings.name, "it holds no readings");
  io::sort_into_turns(std::move(log), readings);
  return readings;
}

}  // namespace cavistat
