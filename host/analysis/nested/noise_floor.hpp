// The receiver's noise in a transmission: a cavity's echoes die away with delay, and noise does not.
#pragma once

#include "cavistat/analysis/nested/bands.hpp"

namespace cavistat::nesting {

struct DelayFloor {
  double power = no_value;  ///< the |S|^2 of white noise as high as the delay profile's lowest stretch
  double share = no_value;  ///< that, over the power that the profile holds
  bool flat = false;        ///< the profile levels off there, so it is noise, and not the end of the decay
};

/// No value for a band that is too short or unevenly swept. The samples must have phase.
DelayFloor delay_floor(const Slice& transmission);

}  // namespace cavistat::nesting
