// What the cables do to a sweep: their delay, and their echoes.
//
// A delay leaves every pole where it is, and only makes the background harder to fit. So it need be known just well
// enough that what is left of it is smooth across a window.
#pragma once

#include <optional>

#include "cavistat/analysis/modes/sweep.hpp"

namespace cavistat::modal {

/// When the impulse response starts, to within about 1 / span. Zero if it does not stand out from the noise.
double first_arrival_s(std::span<const double> frequencies_hz, Samples samples);

/// The further delay, within about 1 / span, that leaves the flattest background under the poles. Unset if none
/// leaves it flat: then resonances are missing, and their phase would pass for a delay.
std::optional<double> flattest_delay_s(std::span<const double> frequencies_hz, Samples samples,
                                       std::span<const Pole> poles);

/// The same without the poles, for a narrow sweep of one to three resonances, whose ringing hides the first arrival.
std::optional<double> delay_under_few_poles_s(std::span<const double> frequencies_hz, Samples samples);

/// A path that is longer or shorter than the main one. It puts a ripple on the sweep.
struct Echo {
  double delay_s = 0;
  Complex amplitude;  ///< at the middle of the sweep
  Complex slope;      ///< its change over the span

  /// Of real samples, to their real part.
  void add_to(std::span<const double> frequencies_hz, Samples samples, double factor) const;
};

/// The highest spike in the impulse response of samples that have no main path left. Unset if nothing stands clear of
/// the delays on both sides of it, as the ringing of resonances does not.
std::optional<Echo> strongest_echo(std::span<const double> frequencies_hz, Samples samples);

/// How clearly the impulse response trails off after its peak, rather than before it, in standard deviations.
double causality(std::span<const double> frequencies_hz, Samples samples);

/// Both keep the phase at the middle of the sweep.
void remove_delay(std::span<const double> frequencies_hz, double delay_s, Samples samples);
void remove_delay(std::span<const double> frequencies_hz, double delay_s, Pole& pole);

}  // namespace cavistat::modal
