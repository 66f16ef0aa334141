// A rectangular aperture in the polynomial basis of a slot (slot/basis.hpp), which has the edge's behaviour built in
// and needs about a tenth of a mesh's unknowns. The parities of its two orders split the admittance into four blocks.
#pragma once

#include "cavistat/physics/aperture.hpp"

namespace cavistat::physics {

int polynomial_unknowns(const Aperture& rectangle, double frequency_hz);

/// The error is the change in the total transmission from polynomials of two degrees fewer.
ApertureChannels polynomial_channels(const Aperture& rectangle, double frequency_hz, int threads,
                                     const Progress& progress);

}  // namespace cavistat::physics
