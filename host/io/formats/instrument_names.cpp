#include "cavistat/io/formats/instrument_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "cavistat/io/formats/column_name.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

using Cells = std::vector<std::string>;
constexpr std::string_view decimal_digits = "0123456789";

/// The cells that follow `key` in the last comment that starts with it, and is not one that starts with `but`.
Cells comment_cells(std::span<const std::string> above, std::string_view key, std::string_view but = "\n") {
  for (std::size_t line = above.size(); line-- > 0;) {
    std::string text = above[line];
    std::erase(text, '"');
    if (!trimmed(text).starts_with('!')) continue;
    text.erase(0, text.find_first_not_of("! \t"));
    const std::string lower = lower_case(text);
    if (!lower.starts_with(key) || lower.starts_with(but)) continue;
    std::ranges::replace_if(text, [](char letter) { return letter == ';' || letter == '\t'; }, ',');
    Cells cells;
    for (const std::string_view cell : split(std::string_view(text).substr(key.size()), ',')) {
      if (!cell.empty()) cells.emplace_back(cell);
    }
    return cells;
  }
  return {};
}

std::optional<InstrumentNames> fieldfox_names(std::span<const std::string> above) {
  InstrumentNames names{Instrument::fieldfox, comment_cells(above, "data ", "data unit"), {}, {}};
  if (names.written.size() < 2) return std::nullopt;
  const std::string axis_key = lower_case(names.written[0]) + " unit";
  const Cells axis_unit = comment_cells(above, axis_key);
  const Cells units = comment_cells(above, "data unit");
  if (!axis_unit.empty()) names.written[0] += " (" + axis_unit[0] + ")";
  for (std::size_t column = 1; column < names.written.size() && !units.empty(); ++column) {
    // A file has one unit for its traces, which cannot be that of one whose own name says otherwise.
    if (parse_column_name(names.written[column]).part != Part::whole && units.size() == 1) continue;
    names.written[column] += " (" + units[std::min(column, units.size()) - 1] + ")";
  }
  names.meant = names.written;
  return names;
}

struct NumberedName {
  std::string quantity;
  std::size_t trace = 0;
  std::string unit;
};

/// Of "FREQ2.GHZ" or "LOGMAG2".
NumberedName split_numbered(const std::string& cell) {
  const std::string name = lower_case(cell);
  const std::size_t start = std::min(name.find_first_of(decimal_digits), name.size());
  const std::size_t end = std::min(name.find_first_not_of(decimal_digits, start), name.size());
  return {name.substr(0, start), to_count(name.substr(start, end - start)).value_or(0), name.substr(end)};
}

std::optional<InstrumentNames> anritsu_names(const Cells& cells, std::span<const std::string> above) {
  std::vector<NumberedName> columns;
  std::vector<std::size_t> traces;  // the comments list them in this order, and hidden ones are left out
  std::set<std::size_t> against_frequency;
  for (const std::string& cell : cells) {
    const NumberedName& column = columns.emplace_back(split_numbered(cell));
    if (column.trace > 0 && std::ranges::count(traces, column.trace) == 0) traces.push_back(column.trace);
    if (column.quantity == "freq") against_frequency.insert(column.trace);
  }
  if (columns[1].trace == 0) return std::nullopt;
  if (const Cells listed = comment_cells(above, "trace:"); !listed.empty()) {
    traces.clear();
    for (const std::string& trace : listed) traces.push_back(split_numbered(trace).trace);
  }
  const Cells parameters = comment_cells(above, "parameter:");
  const Cells graphs = comment_cells(above, "graph:");
  InstrumentNames names{Instrument::anritsu, cells, {}, {}};
  for (const NumberedName& column : columns) {
    const auto place = static_cast<std::size_t>(std::ranges::find(traces, column.trace) - traces.begin());
    const std::string graph = place < graphs.size() ? lower_case(graphs[place]) : "";
    const bool in_ohms = graph.find("smith") != std::string::npos || graph.find("imped") != std::string::npos;
    const bool is_axis = column.quantity == "freq" || column.quantity == "time";
    const bool on_other_axis = !against_frequency.empty() && !against_frequency.contains(column.trace);
    if (column.trace == 0 || on_other_axis || (!is_axis && (in_ohms || place >= parameters.size()))) {
      names.meant.emplace_back("skip");
    } else {
      names.meant.push_back(fmt::format("{} {} {}", is_axis ? "" : parameters[place], column.quantity, column.unit));
    }
  }
  return names;
}

/// "dB(S(Port2,Port1)) [] - length='3mm'"
struct AnsysTrace {
  std::string function;
  std::array<std::string, 2> ports;  ///< to, from
  std::string unit;
};

std::optional<AnsysTrace> split_ansys(std::string_view cell) {
  const std::size_t open = std::min(cell.find("(S("), cell.find("(St("));
  const std::size_t close = cell.find(")) [", open);
  if (close == std::string_view::npos) return std::nullopt;
  const std::size_t first = cell.find('(', open + 1) + 1;
  const std::vector<std::string_view> ports = split(cell.substr(first, close - first), ',');
  if (ports.size() != 2 || cell.substr(first, close - first).find('(') != std::string_view::npos) return std::nullopt;
  const std::string_view unit = cell.substr(close + 4);
  return AnsysTrace{lower_case(cell.substr(0, open)),
                    {std::string(ports[0]), std::string(ports[1])},
                    std::string(unit.substr(0, unit.find(']')))};
}

/// The number that a name such as "Port2", "FloquetPort2:1" or "2" ends in, before any mode; or 0.
std::size_t own_number(std::string_view port) {
  port = port.substr(0, port.find(':'));
  return to_count(port.substr(port.find_last_not_of(decimal_digits) + 1)).value_or(0);
}

std::optional<InstrumentNames> ansys_names(const Cells& cells) {
  Cells ports;
  for (const std::string& cell : cells) {
    const std::optional<AnsysTrace> trace = split_ansys(cell);
    if (!trace) continue;
    for (const std::string& port : {trace->ports[1], trace->ports[0]}) {
      if (std::ranges::count(ports, port) == 0) ports.push_back(port);
    }
    if (ports.size() > limits::ports) return std::nullopt;
  }
  if (ports.empty()) return std::nullopt;
  std::set<std::size_t> numbers{0};
  const bool numbered =
      std::ranges::all_of(ports, [&](const std::string& port) { return numbers.insert(own_number(port)).second; });
  const auto number_of = [&](const std::string& port) {
    return numbered ? own_number(port) : static_cast<std::size_t>(std::ranges::find(ports, port) - ports.begin()) + 1;
  };
  InstrumentNames names{Instrument::ansys, cells, cells, {}};
  if (!numbered) names.notes.push_back("the ports were numbered in this order: " + excerpts(ports));
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> synonyms{{{"mag", "linear"},
                                                                                   {"db20", "db"},
                                                                                   {"cang_deg", "deg unwrapped"},
                                                                                   {"cang_rad", "rad unwrapped"},
                                                                                   {"ang", "phase"}}};
  for (std::string& name : names.meant) {
    std::optional<AnsysTrace> trace = split_ansys(name);
    if (!trace) continue;
    for (const auto& [function, meaning] : synonyms) {
      if (trace->function == function) trace->function = meaning;
    }
    name = fmt::format("s{}_{} {} {}", number_of(trace->ports[0]), number_of(trace->ports[1]), trace->function,
                       trace->unit);
  }
  return names;
}

}  // namespace

std::optional<InstrumentNames> instrument_names(const Cells& cells, std::span<const std::string> above) {
  if (cells.empty()) return std::nullopt;
  const std::string first = lower_case(cells[0]);
  if (cells.size() == 1) return first == "begin" ? fieldfox_names(above) : std::nullopt;
  constexpr std::size_t most_anritsu_columns = 1024;  // 16 channels of 16 traces
  if (first == "pnt" && cells.size() <= most_anritsu_columns) return anritsu_names(cells, above);
  const auto is_formatted = [](const std::string& cell) { return lower_case(cell) == "formatted data"; };
  if (cells.size() == 3 && is_formatted(cells[1]) && is_formatted(cells[2])) {
    return InstrumentNames{
        Instrument::ena, cells, {first == "frequency" ? "frequency_hz" : first, "magnitude", "skip"}, {}};
  }
  return ansys_names(cells);
}

std::string format_of(Instrument instrument) {
  constexpr std::array formats{"Anritsu CSV", "Ansys CSV", "Keysight ENA CSV", "Keysight FieldFox CSV"};
  return formats.at(static_cast<std::size_t>(instrument));
}

}  // namespace cavistat::io
