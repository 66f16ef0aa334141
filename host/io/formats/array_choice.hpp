// Which of a file's arrays are the sweep, by their names and shapes alone.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cavistat/io/formats/named_arrays.hpp"

namespace cavistat::io {

/// "'loaded.S21' (201 x 8, complex)", for messages.
std::string describe(const NamedArray& array);
std::string describe(const std::vector<NamedArray>& arrays);

/// Cuts parts from an array, which is loaded once for them all.
class Slicer {
 public:
  explicit Slicer(const NamedArray& array) : whole_(std::make_shared<Whole>(Whole{array, {}})) {}
  /// The given dimensions in the given order, starting at element `offset`. Its last index is the fastest.
  NamedArray operator()(std::string name, const std::vector<std::size_t>& dimensions, std::size_t offset) const;

 private:
  struct Whole {
    NamedArray array;
    ColumnValues values;
  };
  std::shared_ptr<Whole> whole_;
};

/// Applies --columns, splits a matrix of parameters, and drops the arrays that only sound like a part of the sweep.
void choose_arrays(std::vector<NamedArray>& arrays, const Request& request);

}  // namespace cavistat::io
