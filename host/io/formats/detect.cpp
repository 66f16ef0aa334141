// Picks the parser for a file.
#include <fmt/core.h>

#include <algorithm>

#include "cavistat/io/formats/axis_order.hpp"
#include "cavistat/io/formats/endings.hpp"
#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/formats/touchstone_header.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/sources/archive.hpp"
#include "cavistat/io/sources/unpacker.hpp"
#include "cavistat/io/table/head.hpp"
#include "cavistat/io/table/workbook.hpp"
#include "cavistat/io/text/encoding.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

using TextParser = SweepFile (*)(std::string_view, const Request&);

/// For a file whose ending promises nothing.
TextParser parser_of_text(std::string_view text, const std::string& file) {
  constexpr std::size_t lines_examined = 200;
  for (Lines lines(file, text); !lines.at_end() && lines.number() < lines_examined;) {
    const std::string_view line = trimmed(lines.next());
    if (line.empty() || is_digit(line[0])) continue;
    if (line.find_first_of("#[") == 0 && marks_touchstone(line)) return parse_touchstone;
    const std::string start = lower_case(line.substr(0, 16));
    if (start.starts_with("citifile ")) return parse_citi;
    if (start.starts_with("begin acdata")) return parse_mdif;
    if (start.starts_with("<qucs dataset")) return parse_qucs;
  }
  return parse_columns;
}

SweepFile parse_by_kind(std::string_view bytes, const Request& request) {
  const std::string ending = ending_of(request.file);
  const bool binary_ending = ending == "npy" || ending == "npz" || ending == "mat";
  if (binary_ending && bytes.empty()) throw InputError(request.file, "the file is empty");
  if (ending == "npy" || bytes.starts_with("\x93NUMPY")) return parse_npy(bytes, request);
  if (ending == "npz") return parse_npz(bytes, request);
  if (ending == "mat") return parse_mat(bytes, request);

  const FileKind kind = kind_of(request.file);
  const bool certain = kind == FileKind::touchstone || kind == FileKind::citi;
  if (!certain && is_workbook(bytes, request.file)) return parse_workbook(bytes, request);

  std::string storage;
  const std::string_view text = decode_text(bytes, storage);
  if (certain) return kind == FileKind::citi ? parse_citi(text, request) : parse_touchstone(text, request);
  refuse_binary(text, request.file);
  return (ending == "mdf" || ending == "mdif" ? parse_mdif : parser_of_text(text, request.file))(text, request);
}

/// Scalar instruments and some converters write magnitudes with a phase of zero. A constant is an ideal standard.
void notice_missing_phase(SweepFile& sweep) {
  constexpr std::size_t fewest_points = 32;
  if (sweep.domain != Domain::frequency || sweep.axis.size() < fewest_points) return;
  bool varies = false;
  for (const Trace& trace : sweep.traces) {
    if (!trace.measured) continue;
    for (const std::complex<double> value : trace.values) {
      if (value.imag() != 0 || value.real() < 0) return;
      varies |= value != trace.values.front();
    }
  }
  for (Trace& trace : sweep.traces) trace.has_phase &= !varies;
}

}  // namespace

SweepFile parse_sweep_file(std::string_view bytes, const Request& request) {
  SweepFile sweep = starts_compressed(bytes) ? parse_by_kind(decompress(bytes, request.file), request)
                                             : parse_by_kind(bytes, request);
  std::ranges::sort(sweep.held);
  order_axis(sweep, request.file);
  if (sweep.axis.size() > limits::points) {
    throw InputError(request.file,
                     fmt::format("{} points are over the limit of {}", sweep.axis.size(), limits::points));
  }
  notice_missing_phase(sweep);
  return sweep;
}

}  // namespace cavistat::io
