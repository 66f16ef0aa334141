// Headers that only make sense with the habits of the instrument or solver that wrote them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace cavistat::io {

enum class Instrument {
  anritsu,   ///< ShockLine and VectorStar: "FREQ1.GHZ,LOGMAG1", with each trace's parameter in a comment
  ansys,     ///< HFSS and Electronics Desktop: "dB(S(Port2,Port1)) []"
  ena,       ///< Keysight ENA: "Frequency, Formatted Data, Formatted Data", in whatever format the screen had
  fieldfox,  ///< Keysight FieldFox: names and units in comments, above a line BEGIN
};

struct InstrumentNames {
  Instrument instrument{};
  std::vector<std::string> written;  ///< as the file has them
  std::vector<std::string> meant;    ///< as `parse_column_name` understands them
  std::vector<std::string> notes;
};

/// Of the cells of a line, given the lines of text above it. Nothing if they are no instrument's header.
std::optional<InstrumentNames> instrument_names(const std::vector<std::string>& cells,
                                                std::span<const std::string> above);

/// "Anritsu CSV", ...
std::string format_of(Instrument instrument);

}  // namespace cavistat::io
