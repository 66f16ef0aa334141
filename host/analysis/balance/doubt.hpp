// Why a row of `balance` may not be used as it stands.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

namespace cavistat::balanced {

/// A row takes the first that applies.
enum class Doubt {
  below_resonance,
  under_moded,
  too_lossy,
  doubtful_input,
  aperture_model,
  large_holes,
  small_absorber,
  poor_conductor,
  doubtful_neighbour,
  none,
};

struct DoubtMeaning {
  std::string_view status;
  std::string_view advice;
};

inline const DoubtMeaning& meaning_of(Doubt doubt) {
  static constexpr std::array<DoubtMeaning, 10> meanings{{
      {"below_resonance", "the cavity has no resonance yet, so no diffuse field; use `shielding` for a box"},
      {"under_moded", "the fields are means over many resonances, and the field at one can far exceed e_max_v_m"},
      {"too_lossy", "a wave is lost within about three reflections, so the field is not diffuse"},
      {"doubtful_input", "the measurement that it is taken from is not ok there"},
      {"aperture_model", "the aperture's size does not suit its model; give its shape, with model = \"auto\""},
      {"large_holes", "the holes are over a fifth of a wavelength wide, and pass more than small ones would"},
      {"small_absorber", "the body is too small or too clear to count by its area; give a radius, or a measured acs"},
      {"poor_conductor", "the wall is no good conductor; make it an [[absorber]] with its conductivity"},
      {"doubtful_neighbour", "the power comes from a cavity whose own row is not ok"},
      {"ok", ""},
  }};
  return meanings.at(static_cast<std::size_t>(doubt));
}

}  // namespace cavistat::balanced
