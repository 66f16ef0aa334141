// Excel's .xlsx (ECMA-376): each sheet becomes the text of a table, which is then read as any other.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace cavistat::io {

struct Sheet {
  std::string name;
  std::string file;  ///< for messages: "book.xlsx[name]" if the workbook has several sheets
  std::string text;  ///< a line for each row, from the first; formulas give their saved values
};

struct SheetMessages {
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// Whether the bytes are a zip file, or the name promises a workbook.
bool is_workbook(std::string_view bytes, const std::string& file);

/// Visits each sheet that is neither hidden nor empty, and says which were passed over. Those include any for which
/// `visit` throws NotASweep; if it does so for all, that error passes on.
SheetMessages for_each_sheet(std::string_view bytes, const std::string& file,
                             const std::function<void(const Sheet&)>& visit);

}  // namespace cavistat::io
