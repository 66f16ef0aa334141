// Finds the peaks of a box's response that lie between the steps of a sweep.
//
// 1. Each resonance of the closed box is followed to where the slot has pulled it. Near it the readings are
//    C + R / (f - pole), so three frequencies give the pole, and the next three are laid round that.
// 2. Wide gaps are filled, for the broad resonances of the slot itself.
// 3. Each local maximum of each level among all those frequencies is refined by parabolas through 1 / level^2, which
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
};

struct PeakSearch {
  std::function<physics::ProbeReadings(std::span<const double> frequencies_hz)> read;
  std::function<Sample(double frequency_hz, std::span<const std::complex<double>> readings)> sample;
  double low_hz = 0;
  double high_hz = 0;
  double quiet_below_hz = 0;          ///< nothing resonates below this
  std::vector<double> resonances_hz;  ///< of the closed box, in the range
};

/// For each level, the samples at its peaks in ascending frequency. They stand at least 1 dB above their surroundings.
/// `known` must hold at least one sample in the range.
std::vector<std::vector<Sample>> find_peaks(const PeakSearch& search, std::vector<Sample> known);

}  // namespace cavistat::shielded
