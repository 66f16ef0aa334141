// Touchstone 1.0, 1.1, 2.0 and 2.1.
//
// A record is a frequency and its matrix. It starts on a new line and may wrap, but no line parts a pair. So a first
// line has an odd number of values and the others an even one, which shows up a lost line or a wrong ending.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/io/formats/endings.hpp"
#include "cavistat/io/formats/network.hpp"
#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/formats/port_impedance.hpp"
#include "cavistat/io/formats/touchstone_header.hpp"
#include "cavistat/io/formats/trace.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/text/row.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

constexpr std::size_t noise_row_values = 5;

Punctuation touchstone_punctuation(const Lines& lines) {
  Punctuation punctuation = detect_punctuation(lines, '!');
  if (punctuation.separator == '\t') punctuation.separator = ' ';  // tabs also indent
  return punctuation;
}

/// For a file whose name and header do not say.
std::size_t ports_of_first_record(Lines lines, Punctuation punctuation) {
  std::size_t values = 0;
  for (Row row; !lines.at_end();) {
    row.split(touchstone_content(lines.next()), punctuation);
    if (values > 0 && row.size() % 2 == 1) break;
    values += row.size();
  }
  const auto ports = static_cast<std::size_t>(std::sqrt(static_cast<double>(values) / 2));
  if (ports == 0 || values != 1 + 2 * ports * ports) {
    lines.fail(fmt::format("the first frequency has {} values, which suit no number of ports", values));
  }
  return ports;
}

/// Which pair of a record, from 0, holds a parameter.
std::size_t pair_of(Parameter parameter, const TouchstoneHeader& header) {
  const std::size_t row = parameter.to_port - 1;
  const std::size_t column = parameter.from_port - 1;
  const std::size_t low = std::min(row, column);
  const std::size_t high = std::max(row, column);
  if (header.matrix == TouchstoneHeader::Matrix::lower) return high * (high + 1) / 2 + low;
  if (header.matrix == TouchstoneHeader::Matrix::upper) return low * header.ports - low * (low + 1) / 2 + high;
  const bool by_columns = header.ports == 2 && header.s21_before_s12.value_or(true);
  return by_columns ? column * 2 + row : row * header.ports + column;
}

/// Gathers the values at some places of each record into columns.
class Records {
 public:
  Records(const TouchstoneHeader& header, std::vector<std::size_t> places, Lines& lines, SweepFile& sweep)
      : header_(header),
        places_(std::move(places)),
        columns_(places_.size()),
        lines_(lines),
        sweep_(sweep),
        impedances_(header.ports) {
    const std::size_t ports = header.ports;
    values_ = 1 + (header.matrix == TouchstoneHeader::Matrix::full ? 2 * ports * ports : ports * (ports + 1));
  }

  void read(Punctuation punctuation) {
    bytes_at_start_ = lines_.rest().size();
    notice_second_pair(punctuation);
    for (Row row; !lines_.at_end();) {
      if (section_ == Section::ended || !row.take_plain(lines_, punctuation)) {
        const std::string_view line = lines_.next();
        const std::string_view content = touchstone_content(line);
        if (content.empty()) impedances_.take(line);
        if (content.empty() || take_directive(content)) continue;
        row.split(content, punctuation);
      }
      take(row);
    }
    end_network_data(true);
    if (header_.options.kind == 's') impedances_.apply(sweep_);
    sweep_.axis = std::move(columns_.front());
  }

  [[nodiscard]] const std::vector<double>& column(std::size_t place) const {
    return columns_[std::ranges::lower_bound(places_, place) - places_.begin()];
  }

 private:
  enum class Section { network, noise, ended };

  /// A PicoVNA writes two pairs on each row of a one-port file. Between commas, five numbers could be three that have
  /// decimal commas.
  void notice_second_pair(Punctuation punctuation) {
    constexpr std::size_t with_two_pairs = 5;
    if (header_.ports != 1 || header_.version != 1 || punctuation.separator == ',') return;
    Lines ahead = lines_;
    Row row;
    for (int rows = 0; rows < 2; rows += row.size() > 0 ? 1 : 0) {
      if (ahead.at_end()) return;
      row.split(touchstone_content(ahead.next()), punctuation);
      if (row.size() > 0 && row.size() != with_two_pairs) return;
    }
    values_ = with_two_pairs;
    sweep_.notes.emplace_back("each row has a second pair of values, which was passed over");
  }

  /// Returns false for a line that should be data.
  bool take_directive(std::string_view content) {
    if (content.starts_with("```")) return true;
    if (section_ == Section::ended) lines_.fail("there is more after [End]");
    if (content.starts_with('#')) {
      const TouchstoneOptions again = parse_option_line(content, lines_);
      const TouchstoneOptions& first = header_.options;
      if (again.unit.exponent != first.unit.exponent || again.unit.domain != first.unit.domain ||
          again.kind != first.kind || again.form != first.form) {
        lines_.fail("an option line among the data changes their unit or format");
      }
      return true;
    }
    if (!content.starts_with('[')) return false;
    const std::string name = keyword_name(content);
    if (name != "end" && name != "noise data") lines_.fail(excerpt(content) + " is not supported among the data");
    end_network_data(false);
    section_ = name == "end" ? Section::ended : Section::noise;
    return true;
  }

  void take(const Row& row) {
    const bool starts_record = row.size() % 2 == 1;
    if (section_ == Section::network && filled_ > 0 && starts_record && !free_wrapping()) end_network_data(false);
    if (section_ == Section::noise) return take_noise(row);
    if (filled_ == 0) start_record();
    if (filled_ + row.size() > values_ || (filled_ == 0 && !starts_record && !free_wrapping())) {
      filled_ += row.size();
      fail_on_count(lines_.at_end());
    }
    if (!row.plain()) check_every_value(row);
    for (; next_ < places_.size() && places_[next_] < filled_ + row.size(); ++next_) {
      columns_[next_].push_back(row.number(places_[next_] - filled_, lines_));
    }
    filled_ += row.size();
    if (filled_ == values_) filled_ = next_ = 0;
  }

  /// With a stated number of frequencies to check against, version 2 may break a line anywhere.
  [[nodiscard]] bool free_wrapping() const { return header_.version > 1 && header_.frequencies; }

  void start_record() {
    if (sweep_.lines.size() == 1) {
      const std::size_t expected = bytes_at_start_ / (bytes_at_start_ - lines_.rest().size()) * 9 / 4;
      const std::size_t room = std::min({expected + 8, bytes_at_start_ / (2 * values_), limits::points});
      for (std::vector<double>& column : columns_) column.reserve(room);
      sweep_.lines.reserve(room);
    }
    if (sweep_.lines.size() == limits::points) lines_.fail(fmt::format("over the limit of {} points", limits::points));
    // Named, because at -O2 GCC does not inline the push_back of a temporary.
    const auto line = static_cast<std::uint32_t>(lines_.number());
    sweep_.lines.push_back(line);
  }

  void check_every_value(const Row& row) {
    for (std::size_t index = 0; index < row.size(); ++index) {
      if (!std::isnan(row.number(index, lines_)) || warned_of_nan_) continue;
      warned_of_nan_ = true;
      sweep_.warnings.push_back(fmt::format("line {}: NaN in a parameter that is not used", lines_.number()));
    }
  }

  void take_noise(const Row& row) {
    if (row.size() != noise_row_values) {
      lines_.fail(
          fmt::format("a row of {} values follows one of 5, as noise data have; that one may be damaged", row.size()));
    }
    for (std::size_t index = 0; index < row.size(); ++index) static_cast<void>(row.number(index, lines_));
  }

  /// A record that is still open is either damaged or, in version 1, the first row of noise data.
  void end_network_data(bool at_end) {
    if (filled_ == 0) return;
    const std::vector<double>& axis = columns_.front();
    const std::size_t whole = axis.size() - 1;
    const bool noise = header_.ports == 2 && filled_ == noise_row_values && whole > 0 &&
                       axis.front() <= axis[whole - 1] && axis.back() <= axis[whole - 1];
    if (!noise) fail_on_count(at_end);
    for (std::vector<double>& column : columns_) column.resize(whole);
    sweep_.lines.resize(whole);
    filled_ = 0;
    section_ = Section::noise;
    sweep_.notes.emplace_back("noise data were passed over");
  }

  [[noreturn]] void fail_on_count(bool at_end) const {
    const char* hint = "the row is damaged";
    if (at_end && filled_ < values_) hint = "the file is cut off";
    if (sweep_.lines.size() == 1 && !at_end) hint = "the row is damaged, or the number of ports is another";
    throw InputError(lines_.file(), sweep_.lines.back(),
                     fmt::format("a frequency of a {}-port file needs {} values, but this one has {}: {}",
                                 header_.ports, values_, filled_, hint));
  }

  const TouchstoneHeader& header_;
  std::vector<std::size_t> places_;  ///< ascending; the frequency is at 0
  std::vector<std::vector<double>> columns_;
  Lines& lines_;
  SweepFile& sweep_;
  PortImpedances impedances_;
  std::size_t values_ = 0;  ///< in a record
  std::size_t filled_ = 0;  ///< of the open record
  std::size_t next_ = 0;    ///< index into `places_`
  std::size_t bytes_at_start_ = 0;
  Section section_ = Section::network;
  bool warned_of_nan_ = false;
};

void settle_ports(TouchstoneHeader& header, const Lines& lines, Punctuation punctuation, const std::string& file) {
  if (header.ports == 0) header.ports = ports_in_ending(file);
  if (header.ports == 0) header.ports = ports_of_first_record(lines, punctuation);
  if (header.ports > limits::ports) {
    throw InputError(file, fmt::format("{} ports are over the limit of {}", header.ports, limits::ports));
  }
  TouchstoneOptions& options = header.options;
  if (options.reference_ohm.size() == 1) options.reference_ohm.assign(header.ports, double{options.reference_ohm[0]});
  const auto fail = [&](const std::string& cause) { throw InputError(file, header.option_line, cause); };
  if (!options.reference_ohm.empty() && options.reference_ohm.size() != header.ports) {
    fail(fmt::format("{} reference resistances for {} ports", options.reference_ohm.size(), header.ports));
  }
  if (options.kind == 's') return;
  if (options.unit.domain == Domain::time) fail("time-domain data other than S-parameters are not supported");
  if (options.reference_ohm.empty() || std::ranges::count(options.reference_ohm, 0.0) > 0) {
    fail("Y, Z, H and G data with a complex or zero reference are not supported");
  }
  if (options.kind != 'y' && options.kind != 'z' && header.ports != 2) fail("H and G data need two ports");
}

/// `sweep.traces` holds the whole matrix, by rows.
void convert_to_scattering(const TouchstoneHeader& header, const Request& request, SweepFile& sweep) {
  // Version 1 holds these matrices normalised; version 2 holds ohms and siemens.
  const std::vector<double> references =
      header.version == 1 ? std::vector<double>(header.ports, 1.0) : header.options.reference_ohm;
  std::vector<std::complex<double>> matrix(sweep.traces.size());
  for (std::size_t point = 0; point < sweep.axis.size(); ++point) {
    for (std::size_t entry = 0; entry < matrix.size(); ++entry) matrix[entry] = sweep.traces[entry].values[point];
    const auto too_large = [](std::complex<double> value) { return std::abs(value) > limits::magnitude; };
    if (!to_scattering(matrix, header.options.kind, references) || std::ranges::any_of(matrix, too_large)) {
      throw InputError(request.file, sweep.lines[point], "this matrix has no S-parameters");
    }
    for (std::size_t entry = 0; entry < matrix.size(); ++entry) sweep.traces[entry].values[point] = matrix[entry];
  }
  std::erase_if(sweep.traces, [&](const Trace& trace) { return !request.wants(trace.parameter); });
  for (Trace& trace : sweep.traces) {
    trace.measured = std::ranges::any_of(trace.values, [](std::complex<double> value) { return value != 0.0; });
  }
  sweep.notes.push_back(fmt::format("{:c}-parameters were converted to S", header.options.kind - 'a' + 'A'));
}

void check_against_header(const TouchstoneHeader& header, const std::string& file, SweepFile& sweep) {
  if (header.frequencies && *header.frequencies != sweep.axis.size()) {
    throw InputError(file, sweep.lines.back(),
                     fmt::format("[Number of Frequencies] is {}, but the file holds {}{}", *header.frequencies,
                                 sweep.axis.size(), sweep.axis.size() < *header.frequencies ? ": it is cut off" : ""));
  }
  if (header.option_line == 0) {
    constexpr double most_gigahertz = 1e3;
    if (std::ranges::max(sweep.axis) > most_gigahertz) {
      throw InputError(file, sweep.lines.front(), "there is no option line, and the frequencies are not in GHz");
    }
    sweep.warnings.emplace_back("there is no option line, so the data were taken as GHz S MA R 50");
  }
  if (header.version > 1 && header.ports == 2 && !header.s21_before_s12 &&
      header.matrix == TouchstoneHeader::Matrix::full) {
    sweep.warnings.emplace_back("there is no [Two-Port Data Order], so S21 was taken to come before S12");
  }
}

}  // namespace

SweepFile parse_touchstone(std::string_view text, const Request& request) {
  SweepFile sweep;
  Lines lines(request.file, text);
  TouchstoneHeader header = read_touchstone_header(lines, sweep);
  if (lines.at_end()) lines.fail(text.empty() ? "the file is empty" : "the file holds no network data");
  const Punctuation punctuation = touchstone_punctuation(lines);
  settle_ports(header, lines, punctuation, request.file);
  sweep.format = fmt::format("Touchstone {}", header.version);
  sweep.header_line = header.option_line;
  sweep.reference_ohm = header.options.reference_ohm;

  std::vector<Parameter> needed;
  std::vector<std::size_t> places{0};
  for (int to_port = 1; to_port <= static_cast<int>(header.ports); ++to_port) {
    for (int from_port = 1; from_port <= static_cast<int>(header.ports); ++from_port) {
      const Parameter parameter{to_port, from_port};
      sweep.held.push_back(parameter);
      if (header.options.kind == 's' && !request.wants(parameter)) continue;
      needed.push_back(parameter);
      places.push_back(1 + 2 * pair_of(parameter, header));
      places.push_back(2 + 2 * pair_of(parameter, header));
    }
  }
  std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());

  Records records(header, std::move(places), lines, sweep);
  records.read(punctuation);
  if (sweep.axis.empty()) lines.fail("the file holds no network data");
  check_last_number(text, punctuation, lines, sweep.warnings);
  check_against_header(header, request.file, sweep);
  scale_axis(sweep, header.options.unit, request.file);
  for (const Parameter parameter : needed) {
    const std::size_t place = 1 + 2 * pair_of(parameter, header);
    sweep.traces.push_back(make_trace(parameter, records.column(place), records.column(place + 1), header.options.form,
                                      {request.file, sweep.lines}));
  }
  if (header.options.kind != 's') convert_to_scattering(header, request, sweep);
  return sweep;
}

}  // namespace cavistat::io
