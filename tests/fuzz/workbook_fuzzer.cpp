// Workbooks. The input is their parts, which are zipped here, as a checksum would stop almost every change.
#include <cstddef>
#include <cstdint>

#include "sweep_checks.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::string book = cavistat::fuzz::zip_of(
      bytes, {"xl/1.xml", "xl/s.xml", "xl/2.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"});
  cavistat::fuzz::check_sweep_file(book, "a.xlsx");
  cavistat::fuzz::check_named_tables(book);
  return 0;
}
