// What a mode's pole means: frequency, loaded and unloaded Q, and how far to trust them.
#pragma once

#include <string_view>

#include "cavistat/analysis/modes.hpp"
#include "cavistat/analysis/modes/selection.hpp"

namespace cavistat::modal {

struct Estimate {
  double value = no_value;
  double uncertainty = no_value;
};

struct Resonance {
  Estimate frequency_hz;
  Estimate loaded_q;
  Estimate unloaded_q;
  Estimate coupling;
  double snr_db = no_value;
  double misfit = no_value;  ///< what the model leaves round it beyond noise, as an rms part of its height
  std::string_view status;

  [[nodiscard]] bool is_overmoded() const { return status == "overmoded"; }
  [[nodiscard]] double width_hz() const { return frequency_hz.value / loaded_q.value; }
};

/// Positive if the modes rise from their background, negative if they dip into it, and zero if there are none.
double peak_votes(std::span<const Mode> modes, bool real_samples);

/// One for each mode. The settings name the fit and the type of resonance.
std::vector<Resonance> resonances(std::span<const Mode> modes, const Trace& whole,
                                  std::span<const FrequencyBand> overmoded, const ModesSettings& settings);

}  // namespace cavistat::modal
