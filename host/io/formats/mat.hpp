// MATLAB's three kinds of .mat file. Each function lists the arrays of numbers, also among the fields of structures.
//
// They are not left to matio, which verifies no length or checksum, gives up at the first string, table or date, and
// loads all the fields of a structure to give one.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cavistat/io/formats/named_arrays.hpp"

namespace cavistat::io {

/// Structures are searched this deep.
inline constexpr int mat_structure_depth = 4;

/// Of versions 5 to 7. The arrays load from `bytes`, which must outlive them.
std::vector<NamedArray> list_mat5(std::string_view bytes, const std::string& file);

/// Of version 7.3, an HDF5 file. Hold `hdf5_lock` for as long as the arrays live.
std::vector<NamedArray> list_mat73(std::string_view bytes, const std::string& file);

/// Adds an array, or fails at the limit on their number.
void add_array(std::vector<NamedArray>& arrays, NamedArray array, const std::string& file);

}  // namespace cavistat::io
