// Tells a result of `uniformity` from the readings behind one.
#include "cavistat/io/formats/endings.hpp"
#include "cavistat/io/readings/read_readings.hpp"
#include "cavistat/io/sources/disk_file.hpp"
#include "cavistat/io/text/encoding.hpp"

namespace cavistat {

bool is_validation_result(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  const std::string ending = io::ending_of(path.string());
  if (ending == "json" || io::kind_of(path.string()) == io::FileKind::store) return true;
  std::string buffer;
  std::string storage;
  const std::string_view text = io::decode_text(io::read_whole_file(path, buffer), storage);
  constexpr std::size_t head_bytes = 4096;
  const std::string_view head = text.substr(0, head_bytes);
  const std::size_t start = head.find("frequency_hz");
  if (start == std::string_view::npos) return false;
  const std::string_view header = head.substr(start, head.find_first_of("\r\n", start) - start);
  return header.find("avf") != std::string_view::npos || header.find("cvf") != std::string_view::npos;
}

}  // namespace cavistat
