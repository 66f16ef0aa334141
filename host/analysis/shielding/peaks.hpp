// Finds the peaks of a box's response that lie between the steps of a sweep.
//
// 1. Each resonance of the closed box is followed to where the slot has pulled it. Near it the readings are
//    C + R / (f - pole), so three frequencies give the pole, and the next three are laid round that.
// 2. More frequencies are laid at growing distances from each pole, since the slot splits modes that shared a
// frequency.
//    Wide gaps are filled too, for the broad resonances of the slot itself.
// 3. Wherever neighbouring samples show a pole that none of them is near, another goes there.
// 4. Each local maximum of each level among all those frequencies is refined by parabolas through 1 / level^2, which
//    are exact for a lone resonance.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "cavistat/physics/slotted_box.hpp"

namespace cavistat::shielded {

/// The magnitudes whose peaks are wanted, at one frequency.
struct Sample {
  double frequency_hz = 0;
  std::vector<double> levels;
  std::vector<std::complex<double>> readings;  ///< some of those behind the levels, in which to look for poles
};

struct PeakSearch {
  std::function<physics::ProbeReadings(std::span<const double> frequencies_hz)> read;
  std::function<Sample(double frequency_hz, std::span<const std::complex<double>> readings)> sample;
  double low_hz = 0;
  double high_hz = 0;
  double quiet_below_hz = 0;          ///< nothing resonates below this
  std::vector<double> resonances_hz;  ///< of the closed box, in the range
};

/// For each level, the samples at its peaks in ascending frequency.
/// `known` must hold at least one sample in the range.
std::vector<std::vector<Sample>> find_peaks(const PeakSearch& search, std::vector<Sample> known);

}  // namespace cavistat::shielded
