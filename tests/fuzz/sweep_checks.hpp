// What must hold of any sweep that a parser accepts. A breach aborts, which the fuzzer reports.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "cavistat/io/read_options.hpp"

namespace cavistat::fuzz {

/// The only way to refuse `bytes` is an Error. If they are read, the sweep is well formed, and one parameter read
/// alone has the values that it has among all.
void check_sweep_file(std::string_view bytes, const std::string& file, const FileLayout& layout = {});

/// Each row that the SIMD scanner accepts has the same numbers when it is split character by character.
void check_plain_rows(std::string_view text);

/// Every column that is used must have a value for each row, and every label and unit must exist.
void check_named_tables(std::string_view bytes);

inline constexpr std::string_view part_mark = "@@@";
/// A zip file of the parts of `bytes` between those marks, under the names given.
std::string zip_of(std::string_view bytes, std::initializer_list<const char*> names);

}  // namespace cavistat::fuzz
