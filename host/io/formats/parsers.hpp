// One parser for each format. Each takes a whole file from memory and throws InputError.
#pragma once

#include <string_view>

#include "cavistat/io/formats/sweep_file.hpp"

namespace cavistat::io {

/// These take text from `decode_text`.
SweepFile parse_touchstone(std::string_view text, const Request& request);
SweepFile parse_columns(std::string_view text, const Request& request);
SweepFile parse_citi(std::string_view text, const Request& request);
SweepFile parse_mdif(std::string_view text, const Request& request);
SweepFile parse_qucs(std::string_view text, const Request& request);

/// These take the file's bytes.
SweepFile parse_workbook(std::string_view bytes, const Request& request);
SweepFile parse_npy(std::string_view bytes, const Request& request);
SweepFile parse_npz(std::string_view bytes, const Request& request);
SweepFile parse_mat(std::string_view bytes, const Request& request);

/// Picks the parser by the file's content and ending, and puts the axis in ascending order.
SweepFile parse_sweep_file(std::string_view bytes, const Request& request);

}  // namespace cavistat::io
