// MATLAB's usual .mat file, of versions 5 to 7.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cavistat/io/formats/named_arrays.hpp"

namespace cavistat::io {

/// Structures are searched this deep for arrays.
inline constexpr int mat_structure_depth = 4;

bool is_mat5(std::string_view bytes);

/// The arrays of numbers, also among the fields of structures. They load from `bytes`, which must outlive them.
std::vector<NamedArray> list_mat5(std::string_view bytes, const std::string& file);

}  // namespace cavistat::io
