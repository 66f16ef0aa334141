// Sweeps of a chaotic cavity with two ideal ports, mode by mode, from the level spacings of dense GOE matrices.
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <vector>

namespace cavistat::oracle {

/// z11, z21 and z22 at each of `points` frequencies, `step` mean spacings apart, of one position after another.
std::vector<std::array<std::complex<double>, 3>> coupled_sweeps(double alpha, double step, int points, int positions,
                                                                std::uint32_t seed);

}  // namespace cavistat::oracle
