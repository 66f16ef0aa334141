// What the columns of a table of sweeps hold, from its header, the text above it, its cells and the user's flags.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cavistat/io/formats/column_name.hpp"
#include "cavistat/io/formats/instrument_names.hpp"
#include "cavistat/io/table/head.hpp"

namespace cavistat::io {

struct ColumnHeader {
  TableHead head;
  std::vector<ColumnName> names;
  std::optional<Instrument> instrument;
  std::string format;
  std::optional<Parameter> titled;  ///< the only parameter that the text above names
  bool in_block = false;            ///< after a line "BEGIN ...", so a line "END" must follow
  std::vector<std::string> notes;
};

HeaderRules sweep_header_rules(const Request& request);

/// Of the next table from `lines` on. Throws NotASweep if there is no header and the request names no columns. An
/// instrument's header is returned even if it names no sweep.
ColumnHeader read_column_header(const Lines& lines, const Request& request);

/// Throws NotASweep, and names the format and the columns that are not understood.
[[noreturn]] void refuse_instrument_header(const ColumnHeader& header, const std::string& file);

}  // namespace cavistat::io
