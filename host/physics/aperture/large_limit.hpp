// The channels of an aperture that is several wavelengths across each way, with no system to solve.
#pragma once

#include "cavistat/physics/aperture.hpp"

namespace cavistat::physics {

/// The limit needs the shorter side, or the diameter, to be this many wavelengths.
inline constexpr double least_large_wavelengths = 2;

/// The total transmission is 2 pi area / lambda^2 and a term for the rim, and the channels close over a range that the
/// rim sets too. The error covers the ripple of the total with the size, which the limit lacks.
ApertureChannels large_limit_channels(const Aperture& aperture, double frequency_hz);

}  // namespace cavistat::physics
