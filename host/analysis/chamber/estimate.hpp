// A figure with its standard uncertainty.
#pragma once

#include "cavistat/core/table.hpp"

namespace cavistat::stirring {

struct Estimate {
  double value = no_value;
  double u = no_value;
};

}  // namespace cavistat::stirring
