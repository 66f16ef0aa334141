// The datasets of Qucs and Qucs-S: "<indep NAME COUNT>" and "<dep NAME VARIABLE...>", each with a value a line.
//
// The first variable of a "dep" changes fastest. Every variable but the frequency counts as positions.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "cavistat/io/formats/blocks.hpp"
#include "cavistat/io/formats/column_name.hpp"
#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/formats/trace.hpp"
#include "cavistat/io/text/lines.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

struct QucsVector {
  std::size_t line = 0;
  std::vector<std::string> variables;
  std::vector<double> real;
  std::vector<double> imaginary;
  std::vector<std::uint32_t> lines;
};

/// Values are written as "+1.5e-01-j2.0e-02".
void read_qucs_values(Lines& lines, QucsVector& vector) {
  while (true) {
    if (lines.at_end()) lines.fail("the file is cut off inside a list");
    const std::string_view line = trimmed(lines.next());
    if (line == "</indep>" || line == "</dep>") return;
    if (line.empty()) continue;
    const std::size_t mark = std::min(line.find("+j"), line.find("-j"));
    const std::optional<double> real = to_number(line.substr(0, mark));
    const std::optional<double> imaginary = mark == std::string_view::npos ? 0.0 : to_number(line.substr(mark + 2));
    if (!real || !imaginary) lines.fail(excerpt(line) + " is not a number");
    vector.real.push_back(*real);
    vector.imaginary.push_back(mark != std::string_view::npos && line[mark] == '-' ? -*imaginary : *imaginary);
    vector.lines.push_back(static_cast<std::uint32_t>(lines.number()));
  }
}

SweepFile qucs_sweep(Parameter parameter, const QucsVector& data, const std::map<std::string, QucsVector>& variables,
                     const Request& request) {
  const auto fail = [&](const std::string& cause) { throw InputError(request.file, data.line, cause); };
  if (data.variables.empty() || !data.variables.front().ends_with("frequency")) {
    fail("Qucs data whose first variable is not the frequency are not supported");
  }
  double expected = 1;
  for (const std::string& name : data.variables) {
    if (!variables.contains(name)) fail("the variable " + excerpt(name) + " is not in the file");
    expected *= static_cast<double>(variables.at(name).real.size());
  }
  if (data.real.empty() || static_cast<double>(data.real.size()) != expected) {
    fail(fmt::format("the list has {} values, not {}", data.real.size(), expected));
  }
  SweepFile sweep;
  sweep.format = "Qucs";
  sweep.header_line = data.line;
  sweep.axis = variables.at(data.variables.front()).real;
  sweep.lines = variables.at(data.variables.front()).lines;
  scale_axis(sweep, {Domain::frequency, 0}, request.file);
  sweep.positions = data.real.size() / sweep.axis.size();
  if (sweep.positions > 1) sweep.notes.push_back(fmt::format("its {} sweeps were taken as positions", sweep.positions));
  sweep.held = {parameter};
  if (request.wants(parameter)) {
    sweep.traces = {
        make_trace(parameter, data.real, data.imaginary, PairForm::real_imaginary, {request.file, data.lines})};
  }
  return sweep;
}

}  // namespace

SweepFile parse_qucs(std::string_view text, const Request& request) {
  std::map<std::string, QucsVector> variables;
  std::vector<std::pair<Parameter, QucsVector>> data;
  for (Lines lines(request.file, text); !lines.at_end();) {
    const std::string tag = lower_case(trimmed(lines.next()));
    if (tag.empty() || tag.starts_with("<qucs dataset")) continue;
    const std::vector<std::string_view> words = words_of(std::string_view(tag).substr(0, tag.size() - 1));
    if (!tag.ends_with('>') || words.size() < 2 || (words[0] != "<indep" && words[0] != "<dep")) {
      lines.fail(excerpt(tag) + " starts no list of a Qucs dataset");
    }
    QucsVector vector{lines.number(), {words.begin() + 2, words.end()}, {}, {}, {}};
    read_qucs_values(lines, vector);
    // Qucs-S names what a SPICE engine gives "ac.s_2_1" or "ac.v(s_2_1)".
    std::string_view name = words[1].substr(words[1].find('.') + 1);
    if (name.starts_with("v(s_")) name.remove_prefix(2);
    const ColumnName parsed = parse_column_name(name);
    if (words[0] == "<indep") {
      variables[std::string(words[1])] = std::move(vector);
    } else if (name.starts_with("s[") || name.starts_with("s_")) {
      const bool whole = parsed.role == ColumnName::Role::value && parsed.part == Part::whole;
      if (whole && parsed.parameter) data.emplace_back(*parsed.parameter, std::move(vector));
    }
  }
  if (data.empty()) throw NotASweep(request.file, 0, "this Qucs dataset holds no S-parameters", NotASweep::Kind::other);
  Blocks blocks;
  for (const auto& [parameter, vector] : data) {
    blocks.add(qucs_sweep(parameter, vector, variables, request), false, request.file);
  }
  return std::move(blocks).merged(request.file);
}

}  // namespace cavistat::io
