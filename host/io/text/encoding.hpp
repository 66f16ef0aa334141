// Turns the bytes of a text file into UTF-8, whatever saved them.
#pragma once

#include <string>
#include <string_view>

namespace cavistat::io {

/// The text of a file in an encoding that extends ASCII, without a byte-order mark or a DOS end mark.
/// UTF-16 and UTF-32 are converted into `storage`; other files are not copied.
std::string_view decode_text(std::string_view bytes, std::string& storage);

/// Valid UTF-8. Text that is not is taken as Latin-1: of a legacy code page only the micro and degree signs matter.
std::string as_utf8(std::string_view text);

/// `as_utf8`, with typographic and full-width characters made plain and stray byte-order marks removed.
std::string plain_text(std::string_view text);

}  // namespace cavistat::io
