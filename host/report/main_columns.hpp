// The columns that a reader of each command's result looks for first.
#pragma once

#include <string_view>
#include <vector>

namespace cavistat {

/// Besides those that name a row, and `status`. Empty for a table whose columns all matter alike.
std::vector<std::string_view> main_columns(std::string_view command);

}  // namespace cavistat
