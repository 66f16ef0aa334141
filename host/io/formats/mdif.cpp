// MDIF, as ADS and Microwave Office write it: blocks between BEGIN and END, each of which is a position.
//
// In a block, a line that starts with '#' has Touchstone's options, those that start with '%' name the values of a
// record, and the records follow with line breaks anywhere. A complex value is one name with the type "complex" or 3,
// as "S[2,1](complex)", or two names, as "n21x n21y".
#include <fmt/core.h>

#include <algorithm>

#include "cavistat/io/formats/blocks.hpp"
#include "cavistat/io/formats/column_name.hpp"
#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/formats/touchstone_header.hpp"
#include "cavistat/io/formats/trace.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/text/row.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

class MdifBlock {
 public:
  /// A block of noise data uses the name n11 for the source that gives the least noise.
  MdifBlock(Lines& lines, const Request& request, bool of_noise)
      : lines_(lines), request_(request), of_noise_(of_noise) {
    sweep_.format = "MDIF";
    sweep_.header_line = lines.number();
    options_ = {{Domain::frequency, 0}, 's', PairForm::real_imaginary, {}};
  }

  /// Holds no parameter if the block is about something else, such as noise.
  SweepFile read() && {
    for (Row row;;) {
      if (lines_.at_end()) lines_.fail("the file is cut off: its BEGIN has no END");
      if (!row.take_plain(lines_, {})) {
        const std::string content = lower_case(touchstone_content(lines_.next()));
        if (content == "end" || content.starts_with("end ")) break;
        if (content.starts_with('#')) option_line_.emplace(content, lines_);
        if (content.starts_with('%') && !of_noise_) take_names(content.substr(1));
        if (content.empty() || content.find_first_of("#%") == 0 || content.starts_with("rem ")) continue;
        row.split(content, {});
        take(row);
      } else {
        take(row);
      }
    }
    if (!sweep_.held.empty()) finish();
    return std::move(sweep_);
  }

 private:
  void take_names(const std::string& content) {
    if (!sweep_.lines.empty()) lines_.fail("the names of an MDIF block must come before its rows");
    for (const std::string_view word : words_of(content)) {
      const bool complex = word.ends_with("(complex)") || word.ends_with("(3)");
      std::string name(word.ends_with(')') ? word.substr(0, word.rfind('(')) : word);
      if (width_ == 0) axis_ = parse_column_name(name);
      const bool first_of_pair = name.starts_with('n') && name.ends_with('x');
      if (first_of_pair) name = "s" + name.substr(1, name.size() - 2);
      const ColumnName parsed = parse_column_name(name);
      if ((complex || first_of_pair) && parsed.role == ColumnName::Role::value && parsed.parameter) {
        if (std::ranges::count(sweep_.held, *parsed.parameter) > 0) lines_.fail(excerpt(word) + " is named twice");
        sweep_.held.push_back(*parsed.parameter);
        places_.push_back(width_);
      }
      width_ += complex ? 2 : 1;
    }
  }

  void take(const Row& row) {
    if (sweep_.held.empty()) return;
    columns_.resize(width_);
    if (filled_ == 0) sweep_.lines.push_back(static_cast<std::uint32_t>(lines_.number()));
    if (sweep_.lines.size() > limits::points) lines_.fail(fmt::format("over the limit of {} points", limits::points));
    if (filled_ + row.size() > width_) fail_on_count();
    for (std::size_t index = 0; index < row.size(); ++index) columns_[filled_++].push_back(row.number(index, lines_));
    filled_ %= width_;
  }

  [[noreturn]] void fail_on_count() const {
    throw InputError(request_.file, sweep_.lines.back(),
                     fmt::format("this MDIF record does not have the {} values that its block names", width_));
  }

  void read_options() {
    auto& [content, place] = *option_line_;
    // ADS also writes "# AC( GHz S DB R 50 FC 1 0 )".
    if (const std::size_t open = content.find('('); open != std::string::npos) {
      content = "#" + content.substr(open + 1, std::min(content.find(')'), content.find(" fc ")) - open - 1);
    }
    options_ = parse_option_line(content, place);
    if (options_.kind != 's') place.fail("MDIF data other than S-parameters are not supported");
    int ports = 0;
    for (const Parameter held : sweep_.held) ports = std::max({ports, held.to_port, held.from_port});
    if (options_.reference_ohm.size() == 1) sweep_.reference_ohm.assign(ports, options_.reference_ohm.front());
  }

  void finish() {
    if (sweep_.lines.empty()) lines_.fail("the block holds no rows of numbers");
    if (filled_ > 0 || places_.back() + 2 > width_) fail_on_count();
    if (axis_.role != ColumnName::Role::axis || axis_.domain != Domain::frequency) {
      throw InputError(
          request_.file, sweep_.header_line,
          fmt::format("MDIF sweeps over {} are not supported, only those over frequency", excerpt(axis_.text)));
    }
    if (option_line_) read_options();
    sweep_.axis = columns_.front();
    scale_axis(sweep_, axis_.unit.value_or(options_.unit), request_.file);
    for (std::size_t index = 0; index < places_.size(); ++index) {
      if (!request_.wants(sweep_.held[index])) continue;
      sweep_.traces.push_back(make_trace(sweep_.held[index], columns_[places_[index]], columns_[places_[index] + 1],
                                         options_.form, {request_.file, sweep_.lines}));
    }
  }

  Lines& lines_;
  const Request& request_;
  bool of_noise_;
  SweepFile sweep_;
  std::optional<std::pair<std::string, Lines>> option_line_;
  TouchstoneOptions options_;
  ColumnName axis_;
  std::vector<std::size_t> places_;  ///< in a record, of each parameter that is held
  std::size_t width_ = 0;            ///< of a record
  std::size_t filled_ = 0;
  std::vector<std::vector<double>> columns_;
};

}  // namespace

SweepFile parse_mdif(std::string_view text, const Request& request) {
  Blocks blocks;
  bool block_is_due = false;
  Lines lines(request.file, text);
  while (!lines.at_end()) {
    const std::string content = lower_case(touchstone_content(lines.next()));
    const std::vector<std::string_view> words = words_of(content);
    if (words.empty()) continue;
    if (to_number(words[0])) lines.fail("a row of numbers lies outside BEGIN and END");
    block_is_due = words[0] != "begin" && (block_is_due || words[0] == "var");
    if (words[0] != "begin") continue;
    SweepFile block = MdifBlock(lines, request, words.size() > 1 && words[1] == "ndata").read();
    if (!block.held.empty()) blocks.add(std::move(block), true, request.file);
  }
  if (block_is_due) lines.fail("the file is cut off: no block follows its last VAR");
  if (blocks.empty()) {
    throw NotASweep(request.file, 0, "no block of this MDIF file holds S-parameters", NotASweep::Kind::other);
  }
  return std::move(blocks).merged(request.file);
}

}  // namespace cavistat::io
