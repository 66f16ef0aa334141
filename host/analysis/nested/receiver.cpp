#include "cavistat/analysis/nested/receiver.hpp"

#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"

namespace cavistat::nesting {

Receiver::Receiver(Run run, Parameter transmission, bool in_enclosure)
    : run_(std::move(run)), transmission_(transmission), may_be_unstirred_(in_enclosure || run_.positions() < 3) {
  if (transmission.is_reflection())
    throw UsageError(transmission.name() + " is a reflection; name a transmission, such as S21");
  if (run_.header().domain != Domain::frequency) throw InputError(run_.header().name, "it is not a frequency sweep");
  run_.require(transmission);
}

Reception Receiver::receive(const FrequencyBand& band) {
  const Points points = points_in(run_.header(), band);
  if (!surroundings_.holds(points)) {
    surroundings_ = surroundings(run_.header(), band);
    if (run_.header().has_phase) floor_ = delay_floor({run_, transmission_, surroundings_});
    if (has_reflection() && may_be_unstirred_) unstirred_ = mismatch_of_unstirred({run_, reflection(), surroundings_});
  }
  Reception reception{level_of({run_, transmission_, points}), {}, floor_};
  if (has_reflection())
    reception.mismatch = unstirred_ ? *unstirred_ : mismatch_by_stirrer({run_, reflection(), points});
  if (!std::isfinite(reception.level.power) || !std::isfinite(reception.mismatch.factor)) {
    throw InputError(run_.header().name,
                     "a sample near " + format_quantity(band.center_hz, Unit::hertz) + " is NaN or infinite");
  }
  // No stirrer outside makes up for too few resonances inside.
  if (band.width_hz < fewest_independent_frequencies * reception.mismatch.unstirred_spacing_hz)
    reception.level.enough_samples = false;
  return reception;
}

}  // namespace cavistat::nesting
