// CITIfile: packages that declare their variables and arrays, and then list them in that order.
//
// The last variable changes fastest. Every variable but the frequency or time counts as positions.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "cavistat/io/formats/blocks.hpp"
#include "cavistat/io/formats/column_name.hpp"
#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/formats/trace.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/text/row.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

struct Variable {
  std::string name;
  std::size_t count = 0;
};

struct Array {
  std::string name;
  std::string form;
};

struct FinishedPackage {
  SweepFile sweep;
  bool secondary = false;  ///< it gives way to a package of corrected data
  std::string doubt;       ///< why it cannot be used, if so
};

class Package {
 public:
  Package(Lines& lines, const Request& request) : lines_(lines), request_(request) {
    sweep_.format = "CITI";
    sweep_.header_line = lines.number();
  }

  /// `words` are those of a line, in lower case. The standard asks that unknown keywords be ignored.
  void take_keyword(const std::vector<std::string_view>& words) {
    const std::string_view keyword = words[0];
    if (keyword == "var") {
      declare_variable(words);
    } else if (keyword == "data" && words.size() == 3) {
      arrays_.push_back({std::string(words[1]), std::string(words[2])});
    } else if (keyword == "var_list_begin" || keyword == "seg_list_begin") {
      read_list(keyword == "seg_list_begin");
    } else if (keyword == "begin") {
      read_array();
    } else if (keyword == "name" && words.size() > 1) {
      name_ = words[1];
    } else if (keyword.ends_with("_begin")) {
      skip_list(std::string(keyword.substr(0, keyword.size() - 5)) + "end");
    } else if (keyword == "end" || keyword.find_first_of("+-.0123456789") == 0) {
      lines_.fail(excerpt(keyword) + " lies outside any list: a BEGIN is missing");
    }
  }

  FinishedPackage finish() {
    if (arrays_read_ < arrays_.size()) {
      lines_.fail(fmt::format("the file is cut off: it declares {} arrays and holds {}", arrays_.size(), arrays_read_));
    }
    if (sweep_.held.empty()) return {std::move(sweep_), false, {}};
    if (sweep_.axis.empty()) lines_.fail("the package does not list its frequencies");
    const ColumnName axis = parse_column_name(variables_[axis_variable()].name);
    scale_axis(sweep_, axis.unit.value_or(AxisUnit{axis.domain, 0}), request_.file);
    sweep_.positions = values_ / sweep_.axis.size();
    if (sweep_.positions > 1) {
      sweep_.notes.push_back(fmt::format("its {} sweeps were taken as positions", sweep_.positions));
    }
    const bool secondary = name_ == "formatted" || name_ == "raw_data" || name_ == "memory";
    return {std::move(sweep_), secondary, std::move(doubt_)};
  }

 private:
  void skip_list(const std::string& end) {
    for (Lines ahead = lines_; !ahead.at_end();) {
      if (lower_case(trimmed(ahead.next())) != end) continue;
      lines_ = ahead;
      return;
    }
  }

  void declare_variable(const std::vector<std::string_view>& words) {
    const std::size_t count = words.size() == 4 ? to_count(words[3]).value_or(0) : 0;
    if (count == 0 || arrays_read_ > 0) lines_.fail("a variable is declared as VAR NAME MAG COUNT, before the data");
    if (count > limits::points || values_ * count > limits::file_bytes) {
      lines_.fail(fmt::format("the variables are over the limit of {} points, or of a file's size", limits::points));
    }
    variables_.push_back({std::string(words[1]), count});
    values_ *= count;
  }

  [[nodiscard]] std::size_t axis_variable() const {
    for (const Domain domain : {Domain::frequency, Domain::time}) {
      for (std::size_t index = variables_.size(); index-- > 0;) {
        const ColumnName name = parse_column_name(variables_[index].name);
        if (name.role == ColumnName::Role::axis && name.domain == domain) return index;
      }
    }
    lines_.fail("sweeps over anything but frequency or time are not supported");
  }

  /// Takes the next row, unless it is the line `end`.
  bool next_row(std::string_view end, Punctuation punctuation) {
    while (!row_.take_plain(lines_, punctuation)) {
      if (lines_.at_end()) lines_.fail("the file is cut off inside a list");
      const std::string_view line = trimmed(lines_.next());
      if (line.empty() || line.find_first_of("#!") == 0) continue;
      if (lower_case(line) == end || lower_case(line) == "end") return false;
      row_.split(line, punctuation);
      break;
    }
    return true;
  }

  void read_list(bool segments) {
    if (lists_read_ == variables_.size()) lines_.fail("this list has no VAR line");
    const std::size_t expected = variables_[lists_read_].count;
    const bool is_axis = lists_read_++ == axis_variable();
    std::size_t count = 0;
    while (next_row(segments ? "seg_list_end" : "var_list_end", {})) {
      if (row_.size() != (segments ? 4 : 1))
        lines_.fail(segments ? "expected SEG START STOP COUNT" : "expected one value");
      const std::size_t added = segments ? to_count(row_.field(3)).value_or(0) : 1;
      if (added == 0 || added > expected - count)
        lines_.fail(fmt::format("the list is longer than the {} values that its VAR line declares", expected));
      count += added;
      if (!is_axis) continue;
      // Each value needs a row of data, so a tiny file cannot ask for a huge axis.
      if (arrays_read_ == 0 && count > lines_.rest().size()) lines_.fail("the file is cut off before its data");
      const double start = row_.number(segments ? 1 : 0, lines_);
      const double step = added > 1 ? (row_.number(2, lines_) - start) / static_cast<double>(added - 1) : 0;
      for (std::size_t point = 0; point < added; ++point)
        sweep_.axis.push_back(start + step * static_cast<double>(point));
      sweep_.lines.resize(count, static_cast<std::uint32_t>(lines_.number()));
    }
    if (count != expected) lines_.fail(fmt::format("the list has {} values, not {}", count, expected));
  }

  [[nodiscard]] std::optional<Parameter> parameter_of(const Array& array) {
    if (array.name == "s") return request_.unnamed.value_or(s11);
    if (array.name == "s[1]") return s11;
    const ColumnName name = parse_column_name(array.name);
    return name.role == ColumnName::Role::value && name.part == Part::whole ? name.parameter : std::nullopt;
  }

  [[nodiscard]] PairForm form_of(const Array& array) const {
    if (array.form == "ri") return PairForm::real_imaginary;
    if (array.form == "magangle" || array.form == "mag") return PairForm::magnitude_degrees;
    if (array.form == "dbangle" || array.form == "db") return PairForm::decibels_degrees;
    lines_.fail("the CITI format " + excerpt(array.form) + " is not supported");
  }

  /// A package named FORMATTED holds what the screen showed, though it declares real and imaginary parts. That is
  /// true of a Smith chart or a polar plot. Any other format fills only the first number of each pair.
  [[nodiscard]] static bool fills_both_parts(std::span<const double> first, std::span<const double> second) {
    constexpr double most_passive = 1.5;
    return std::ranges::any_of(second, [](double value) { return value != 0; }) &&
           std::ranges::all_of(first, [](double value) { return std::abs(value) <= most_passive; });
  }

  [[nodiscard]] PairForm form_of_formatted(Parameter parameter) {
    if (request_.layout.magnitude_unit == FileLayout::MagnitudeUnit::linear) return PairForm::magnitude_degrees;
    if (request_.layout.magnitude_unit == FileLayout::MagnitudeUnit::decibels) return PairForm::decibels_degrees;
    doubt_ = fmt::format(
        "a CITI package named FORMATTED does not say in which format the screen showed {}; if it "
        "was a magnitude, give --magnitude-unit, or else save the data array",
        parameter.name());
    return PairForm::real_imaginary;
  }

  void read_array() {
    if (arrays_read_ == arrays_.size()) lines_.fail("this BEGIN has no DATA line");
    const Array& array = arrays_[arrays_read_++];
    const std::optional<Parameter> parameter = parameter_of(array);
    if (parameter && std::ranges::count(sweep_.held, *parameter) > 0)
      lines_.fail("a second array holds " + parameter->name());
    if (parameter) sweep_.held.push_back(*parameter);
    const bool wanted = parameter && request_.wants(*parameter);
    PairForm form = wanted ? form_of(array) : PairForm::real_imaginary;
    bool scalar = array.form == "mag" || array.form == "db";
    std::vector<double> first;
    std::vector<double> second;
    std::vector<std::uint32_t> lines;
    while (next_row("end", {',', '.'})) {
      lines.push_back(static_cast<std::uint32_t>(lines_.number()));
      if (!wanted) continue;
      if (row_.size() != (scalar ? 1 : 2)) {
        lines_.fail(scalar ? "expected one number" : "expected two numbers with a comma between them");
      }
      first.push_back(row_.number(0, lines_));
      second.push_back(scalar ? 0 : row_.number(1, lines_));
    }
    if (lines.size() != values_) lines_.fail(fmt::format("the array has {} values, not {}", lines.size(), values_));
    if (!wanted) return;
    if (name_ == "formatted" && array.form == "ri" && !fills_both_parts(first, second)) {
      scalar = true;
      form = form_of_formatted(*parameter);
      std::ranges::fill(second, 0);
    }
    sweep_.traces.push_back(by_position(make_trace(*parameter, first, second, form, {request_.file, lines})));
    sweep_.traces.back().has_phase = !scalar;
  }

  [[nodiscard]] Trace by_position(Trace trace) const {
    const std::size_t axis = axis_variable();
    const std::size_t points = variables_[axis].count;
    std::size_t inner = 1;
    for (std::size_t index = axis + 1; index < variables_.size(); ++index) inner *= variables_[index].count;
    const std::vector<std::complex<double>> listed = trace.values;
    for (std::size_t index = 0; index < listed.size(); ++index) {
      const std::size_t position = index / (inner * points) * inner + index % inner;
      trace.values[position * points + index / inner % points] = listed[index];
    }
    return trace;
  }

  Lines& lines_;
  const Request& request_;
  SweepFile sweep_;
  Row row_;
  std::string name_;
  std::string doubt_;
  std::vector<Variable> variables_;
  std::vector<Array> arrays_;
  std::size_t values_ = 1;  ///< in each array
  std::size_t lists_read_ = 0;
  std::size_t arrays_read_ = 0;
};

}  // namespace

SweepFile parse_citi(std::string_view text, const Request& request) {
  Lines lines(request.file, text);
  std::vector<FinishedPackage> packages;
  std::optional<Package> package;
  while (!lines.at_end()) {
    const std::string line = lower_case(lines.next());
    const std::vector<std::string_view> words = words_of(line);
    if (words.empty() || words[0].find_first_of("#!") == 0) continue;
    if (words[0] == "citifile") {
      if (package) packages.push_back(package->finish());
      package.emplace(lines, request);
    } else if (package) {
      package->take_keyword(words);
    }
  }
  if (!package) lines.fail(text.empty() ? "the file is empty" : "there is no line CITIFILE");
  packages.push_back(package->finish());
  std::set<Parameter> corrected;
  for (const FinishedPackage& each : packages) {
    if (!each.secondary) corrected.insert(each.sweep.held.begin(), each.sweep.held.end());
  }
  Blocks blocks;
  for (FinishedPackage& each : packages) {
    const auto is_spare = [&](Parameter parameter) { return each.secondary && corrected.contains(parameter); };
    if (std::ranges::all_of(each.sweep.held, is_spare)) continue;
    if (!each.doubt.empty()) throw InputError(request.file, each.sweep.header_line, each.doubt);
    blocks.add(std::move(each.sweep), false, request.file);
  }
  if (blocks.empty()) throw InputError(request.file, "CITI files without S-parameters are not supported");
  return std::move(blocks).merged(request.file);
}

}  // namespace cavistat::io
