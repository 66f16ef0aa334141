#include "cavistat/analysis/modes/crowding.hpp"

namespace cavistat::modal {
namespace {

/// What the cores of one or more stretches show.
struct Evidence {
  std::size_t modes = 0;
  std::size_t sure_modes = 0;  ///< stable, and of a width known to a tenth
  double energy = 0;           ///< of the modes
  double sure_energy = 0;
  std::vector<double> widths_hz;
  double span_hz = 0;
  double samples = 0;
  double squares = 0;     ///< that the model leaves
  double magnitudes = 0;  ///< the sum of their roots
  Complex correlation;    ///< of what it leaves at neighbouring samples

  void add(const Mode& mode) {
    const Pole& pole = mode.pole();
    const bool sure = mode.is_stable() && mode.width_uncertainty() < 0.1 * pole.half_width;
    const double own = std::norm(residue(pole)) / pole.half_width;
    ++modes;
    sure_modes += sure ? 1 : 0;
    energy += own;
    sure_energy += sure ? own : 0;
    widths_hz.push_back(2 * pole.half_width);
  }

  void add(const Evidence& other) {
    modes += other.modes;
    sure_modes += other.sure_modes;
    energy += other.energy;
    sure_energy += other.sure_energy;
    widths_hz.insert(widths_hz.end(), other.widths_hz.begin(), other.widths_hz.end());
    span_hz += other.span_hz;
    samples += other.samples;
    squares += other.squares;
    magnitudes += other.magnitudes;
    correlation += other.correlation;
  }

  /// Whether the poles lie as close as this modal overlap.
  [[nodiscard]] bool is_packed(double least_overlap) {
    constexpr std::size_t least_modes = 6;
    return modes >= least_modes && quantile(widths_hz, 0.5) * static_cast<double>(modes) > least_overlap * span_hz;
  }

  /// Whether the model leaves much ringing all along. That turns the phase from sample to sample, as noise does not.
  [[nodiscard]] bool leaves_ringing(const Trace& whole) const {
    constexpr double least_sigmas = 6;
    constexpr double least_size = 0.01;
    const double turning = whole.samples.is_real() ? correlation.real() : -correlation.imag();
    const bool widespread = magnitudes * magnitudes > 0.4 * samples * squares;
    return widespread && squares > samples * std::pow(least_size * whole.largest, 2) &&
           turning * std::sqrt(samples * whole.parts()) > least_sigmas * squares;
  }

  [[nodiscard]] bool is_overmoded(const Trace& whole) {
    // No fit packs poles much closer than this, and among so many some are stable by chance.
    constexpr double fullest = 0.8;
    if (is_packed(fullest) && 2 * sure_modes < modes) return true;
    const bool distinct =
        static_cast<double>(sure_modes) > 0.3 * static_cast<double>(modes) || sure_energy > 0.5 * energy;
    return !distinct && (is_packed(0.2) || leaves_ringing(whole));
  }
};

Evidence evidence_of(const Stretch& stretch, const Trace& whole) {
  const std::size_t first = sample_at(whole.abscissa, stretch.core_start);
  const Trace core = whole.part(first, sample_at(whole.abscissa, stretch.core_stop) + 1 - first);
  SampleCopy copy(core.samples);
  const Samples left = copy.view();
  stretch.model.subtract_from(core.abscissa, left);
  Evidence evidence;
  evidence.span_hz = core.span();
  evidence.samples = static_cast<double>(core.size());
  for (std::size_t i = 1; i < core.size(); ++i) {
    evidence.squares += std::norm(left[i]);
    evidence.magnitudes += std::sqrt(std::norm(left[i]));
    evidence.correlation += left[i] * std::conj(left[i - 1]);
  }
  return evidence;
}

}  // namespace

std::vector<FrequencyBand> overmoded_bands(const SweepFit& sweep, std::span<const Mode> modes) {
  // Fewer would often look crowded by chance.
  constexpr std::size_t modes_to_judge_by = 40;
  const Trace whole = sweep.trace();
  const std::vector<Stretch>& stretches = sweep.stretches;
  std::vector<Evidence> each;
  each.reserve(stretches.size());
  for (const Stretch& stretch : stretches) each.push_back(evidence_of(stretch, whole));
  for (const Mode& mode : modes) each[mode.stretch - stretches.data()].add(mode);

  std::vector<FrequencyBand> bands;
  bool previous = false;
  for (std::size_t k = 0; k < each.size(); ++k) {
    Evidence pooled = each[k];
    for (std::size_t reach = 1; reach < each.size() && pooled.modes < modes_to_judge_by; ++reach) {
      if (reach <= k) pooled.add(each[k - reach]);
      if (k + reach < each.size()) pooled.add(each[k + reach]);
    }
    // The distinct modes at the foot of a sweep are too few to outvote the crowd above them.
    const bool plainly_distinct = each[k].sure_modes >= 3 && 3 * each[k].sure_modes >= 2 * each[k].modes;
    const bool overmoded = !plainly_distinct && pooled.is_overmoded(whole);
    if (overmoded && !previous) bands.push_back({std::max(stretches[k].core_start, whole.abscissa.front()), 0});
    if (overmoded) bands.back().stop_hz = std::min(stretches[k].core_stop, whole.abscissa.back());
    previous = overmoded;
  }
  return bands;
}

}  // namespace cavistat::modal
