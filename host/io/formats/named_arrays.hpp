// From the arrays of a NumPy or MATLAB file to a sweep.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/io/formats/column_plan.hpp"

namespace cavistat::io {

/// An array as its file declares it. Only those that are used are loaded, so the others may be of any size or type.
struct NamedArray {
  std::string scope;  ///< "loaded." for a field of the structure `loaded`
  std::string name;
  std::vector<std::size_t> shape;
  bool complex = false;
  bool first_index_fastest = false;  ///< as in MATLAB and Fortran
  /// Gives as many values as the shape has, or throws InputError. It checks the limits before it allocates.
  std::function<ColumnValues()> load;

  /// The product of the shape, or SIZE_MAX if that is more.
  [[nodiscard]] std::size_t size() const;
};

/// Arrays are known by their names, as columns are. Which dimension is the sweep follows from the axis's length.
SweepFile sweep_from_arrays(std::vector<NamedArray> arrays, const std::string& format, const Request& request);

}  // namespace cavistat::io
