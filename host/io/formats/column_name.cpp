#include "cavistat/io/formats/column_name.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>

#include "cavistat/io/limits.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

using Words = std::vector<std::string>;

/// Of lower-case text. Bytes beyond ASCII count as letters.
bool is_letter(char letter) { return (letter >= 'a' && letter <= 'z') || static_cast<unsigned char>(letter) >= 0x80; }

/// Removes every word that is among `known`, and tells whether there was one.
bool take(Words& words, std::initializer_list<std::string_view> known) {
  return std::erase_if(words, [&](const std::string& word) { return std::ranges::count(known, word) > 0; }) > 0;
}

std::string_view digits_at(std::string_view text, std::size_t start) {
  text.remove_prefix(std::min(start, text.size()));
  return text.substr(0, text.find_first_not_of("0123456789"));
}

/// Whether a name may start at `index`: at the start of a word, or glued to a part as in "dbs21".
bool may_start(std::string_view text, std::size_t index) {
  std::size_t start = index;
  while (start > 0 && index - start < 8 && is_letter(text[start - 1])) --start;
  constexpr std::array<std::string_view, 10> glued{"", "re", "im", "real", "imag", "db", "mag", "ang", "abs", "phase"};
  return std::ranges::count(glued, text.substr(start, index - start)) > 0;
}

/// Blanks the first "s21", "s[2,1]" or "s10_2" at or after `index` in lower-case `text`, and moves `index` there.
std::optional<Parameter> take_parameter(std::string& text, std::size_t& index) {
  for (index = text.find('s', index); index != std::string::npos; index = text.find('s', index + 1)) {
    std::size_t end = index + 1;
    if (end < text.size() && (text[end] == '[' || text[end] == '(' || text[end] == '_')) ++end;
    std::string_view to_port = digits_at(text, end);
    if (to_port.empty() || !may_start(text, index)) continue;
    end += to_port.size();
    std::string_view from_port = text[end] == ',' || text[end] == '_' ? digits_at(text, end + 1) : "";
    if (!from_port.empty()) {
      end += 1 + from_port.size();
    } else if (to_port.size() == 2) {
      from_port = to_port.substr(1);
      to_port.remove_suffix(1);
    }
    const std::size_t row = to_count(to_port).value_or(0);
    const std::size_t column = to_count(from_port).value_or(0);
    if (std::min(row, column) == 0 || std::max(row, column) > limits::ports) continue;
    std::fill(text.data() + index, text.data() + end, ' ');
    return Parameter{static_cast<int>(row), static_cast<int>(column)};
  }
  return std::nullopt;
}

/// The words of lower-case text, without the numbers of traces and channels.
Words split_words(std::string text) {
  for (std::size_t mark = text.find("\u00B0"); mark != std::string::npos; mark = text.find("\u00B0", mark)) {
    text.replace(mark, 2, " deg ");
  }
  Words words;
  for (std::size_t start = 0, end = 0; start < text.size(); start = std::max(end, start + 1)) {
    const auto same_kind = is_digit(text[start]) ? is_digit : is_letter;
    for (end = start; end < text.size() && same_kind(text[end]);) ++end;
    if (end == start) continue;
    const std::string previous = words.empty() || same_kind != is_digit ? "" : words.back();
    if (previous.ends_with("trc")) {
      words.back().resize(previous.size() - 3);
    } else if (previous == "tr" || previous == "trace" || previous == "ch") {
      words.pop_back();
    } else {
      words.push_back(text.substr(start, end - start));
    }
  }
  take(words, {"", "in", "of", "part", "u"});
  words.erase(std::unique(words.begin(), words.end()), words.end());  // a row of units may repeat the name's own
  return words;
}

bool read_axis(Words words, ColumnName& name) {
  if (words.size() == 1 && words[0].size() > 3 && words[0].starts_with('f') && words[0].ends_with("hz")) {
    const std::size_t cut = words[0].size() - (words[0].ends_with("yhz") || words[0].ends_with("qhz") ? 2 : 3);
    words = {words[0].substr(0, cut), words[0].substr(cut)};  // "FreqGHz"
  }
  const bool frequency = take(words, {"f", "freq", "freqs", "frequency", "frequencies", "frequenz", "frequence",
                                      "fr\u00E9quence", "frecuencia", "frequenza"});
  const bool time = take(words, {"t", "time", "times"});
  take(words, {"x", "stimulus"});
  const std::optional<AxisUnit> unit = words.size() == 1 ? axis_unit_named(words[0]) : std::nullopt;
  if ((frequency && time) || (!words.empty() && !unit) || (!frequency && !time && !unit)) return false;
  const Domain domain = unit ? unit->domain : (time ? Domain::time : Domain::frequency);
  if (domain == Domain::time ? frequency : time) return false;
  if (domain == Domain::time && name.parameter) return false;  // a group delay
  name.domain = domain;
  name.unit = unit;
  return true;
}

/// Nothing if the words contradict each other.
std::optional<Part> take_part(Words& words) {
  const bool real = take(words, {"re", "real"});
  const bool imaginary = take(words, {"im", "imag", "imaginary"});
  const bool decibels = take(words, {"db", "log", "logmag", "logm", "mlog", "magdb"});
  const bool absolute = take(words, {"abs"});  // CST writes "abs,dB"
  const bool linear = take(words, {"lin", "linear", "linmag", "linm", "mlin"}) || (absolute && !decibels);
  const bool magnitude = take(words, {"mag", "mg", "magn", "magnitude", "amp", "ampl", "amplitude"});
  const bool degrees = take(words, {"deg", "degree", "degrees", "phasedeg"});
  const bool radians = take(words, {"rad", "radian", "radians", "phaserad"});
  const bool phase = take(words, {"ph", "pha", "phase", "ang", "angle", "arg"});
  const std::array<bool, 4> kinds{real, imaginary, decibels || (!real && !imaginary && (linear || magnitude)),
                                  degrees || radians || phase};
  if (std::ranges::count(kinds, true) > 1 || (degrees && radians)) return std::nullopt;
  if (real || imaginary) return real ? Part::real : Part::imaginary;
  if (decibels && linear) return std::nullopt;
  if (decibels || linear) return decibels ? Part::decibels : Part::linear;
  if (degrees || radians) return degrees ? Part::degrees : Part::radians;
  if (magnitude || phase) return magnitude ? Part::magnitude : Part::phase;
  return Part::whole;
}

/// The parameter that a name such as "return loss" stands for.
std::optional<Parameter> parameter_of_loss(const Words& words) {
  if (words == Words{"return", "loss"} || words == Words{"returnloss"}) return s11;
  const bool through = words == Words{"insertion", "loss"} || words == Words{"transmission", "loss"};
  return through ? std::optional(s21) : std::nullopt;
}

}  // namespace

ColumnName parse_column_name(std::string_view text) {
  constexpr std::size_t longest = 200;
  ColumnName name;
  name.text = text;
  if (text.size() > longest) return name;
  const std::string lower = lower_case(text);
  std::string rest = lower;
  std::size_t index = 0;
  name.parameter = take_parameter(rest, index);
  Words words = split_words(rest);
  if (read_axis(words, name)) {
    name.role = ColumnName::Role::axis;
  } else if (!name.parameter && (words == Words{"position"} || words == Words{"pos"})) {
    name.role = ColumnName::Role::position;
  } else if (const std::optional<Part> part = take_part(words)) {
    name.part = *part;
    // Keysight and Rohde & Schwarz write these with one meaning.
    if (*part == Part::magnitude && (lower.ends_with("(mag)") || lower.starts_with("mag:"))) name.part = Part::linear;
    if (*part == Part::phase && lower.starts_with("ang:")) name.part = Part::degrees;
    name.unwrapped = take(words, {"unwrapped"});
    const bool complex = take(words, {"complex"});
    if (words.empty() && (name.parameter || complex || *part != Part::whole)) name.role = ColumnName::Role::value;
    if (!words.empty() && *part != Part::whole) name.role = ColumnName::Role::foreign;
    const std::optional<Parameter> of_loss = parameter_of_loss(words);
    if (of_loss && (*part == Part::decibels || *part == Part::whole)) {
      name = {name.text, ColumnName::Role::value, {}, {}, name.parameter.value_or(*of_loss), Part::decibels, false,
              true};
    }
  }
  return name;
}

std::optional<Part> part_with_unit(const ColumnName& name, std::string_view unit) {
  const ColumnName stated = parse_column_name(unit);
  if (name.role != ColumnName::Role::value || stated.role != ColumnName::Role::value || stated.parameter) return {};
  const bool is_angle = stated.part == Part::degrees || stated.part == Part::radians;
  if (!is_angle && stated.part != Part::decibels) return std::nullopt;
  const bool open = name.part == Part::whole || name.part == (is_angle ? Part::phase : Part::magnitude);
  return open || name.part == stated.part ? std::optional(stated.part) : std::nullopt;
}

std::vector<Parameter> parameters_named_in(std::string_view text) {
  std::string rest = lower_case(text);
  std::vector<Parameter> found;
  std::size_t index = 0;
  while (const std::optional<Parameter> parameter = take_parameter(rest, index)) found.push_back(*parameter);
  return found;
}

}  // namespace cavistat::io
