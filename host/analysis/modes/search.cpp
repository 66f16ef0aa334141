#include "cavistat/analysis/modes/search.hpp"

#include "cavistat/analysis/modes/pruning.hpp"
#include "cavistat/analysis/modes/vector_fit.hpp"

namespace cavistat::modal {
namespace {

constexpr int steps_per_stage = 2;

std::vector<Pole> needed_poles(const LinearFit& fit, const Leftover& leftover, const Trace& trace) {
  std::vector<Pole> poles = fit.model.poles;
  for (const Needless& each : needless_poles(poles, fit.explained_squares, leftover, trace, 0.3))
    poles[each.index].half_width = 0;
  std::erase_if(poles, [](const Pole& pole) { return pole.half_width == 0; });
  return poles;
}

/// Returns whether the stretch has room for all the poles that it holds.
bool grow(Stretch& stretch, const Trace& trace) {
  constexpr int most_stages = 16;
  constexpr int patience = 2;
  const VectorFit fitter(trace);
  const std::size_t room = most_poles(trace);
  std::vector<Pole> poles = stretch.model.poles;
  std::size_t terms = background_terms(stretch.model, trace);
  bool full = false;
  stretch.squares = HUGE_VAL;
  for (int stage = 0, idle = 0; stage < most_stages && idle < patience; ++stage) {
    for (int step = 0; step < steps_per_stage && !poles.empty(); ++step) poles = fitter.relocated(poles, terms);
    const LinearFit fit = fitter.with_poles(poles, terms);
    terms = background_terms(fit.model, trace);
    const Leftover leftover(trace, fit.model);
    poles = needed_poles(fit, leftover, trace);
    const std::vector<Candidate> candidates = leftover.candidates();
    const double price = trace.least_chi_squared * leftover.usual_variance();
    const double more_poles = static_cast<double>(poles.size()) - static_cast<double>(stretch.model.poles.size());
    const bool better = stage == 0 || leftover.squares() + price * std::max(more_poles, 0.0) < stretch.squares;
    idle = better && leftover.squares() < 0.95 * stretch.squares ? 0 : idle + 1;
    if (better) {
      stretch.model = fit.model;
      stretch.model.poles = poles;
      stretch.squares = leftover.squares();
      stretch.noise_variance = leftover.usual_variance();
    }
    if (candidates.empty()) return true;
    if (full && poles.size() + 1 >= room) return false;
    full = poles.size() + candidates.size() > room;
    for (std::size_t i = 0; i < candidates.size() && poles.size() < room; ++i) poles.push_back(candidates[i].pole);
  }
  return stretch.model.poles.size() + 1 < room;
}

/// Errors of calibration put ripple at negative delays, which no pole can follow. Over a shorter stretch the polynomial
/// can.
bool is_too_long(const Stretch& stretch, const Trace& trace) {
  constexpr double most_over_noise = 25.0;
  return stretch.model.background.size() == kernels::max_background_terms && stretch.model.poles.size() >= 10 &&
         stretch.squares > most_over_noise * stretch.noise_variance * static_cast<double>(trace.size() * trace.parts());
}

}  // namespace

std::vector<Stretch> searched(Stretch stretch, const Trace& whole) {
  std::vector<Stretch> done;
  std::vector<Stretch> waiting;
  waiting.push_back(std::move(stretch));
  while (!waiting.empty()) {
    Stretch next = std::move(waiting.back());
    waiting.pop_back();
    const bool fits = grow(next, next.within(whole)) && !is_too_long(next, next.within(whole));
    std::ranges::sort(next.model.poles, {}, &Pole::centre);
    std::vector<Stretch> halves = fits ? std::vector<Stretch>() : halves_of(next, whole);
    if (halves.empty()) done.push_back(std::move(next));
    std::move(halves.rbegin(), halves.rend(), std::back_inserter(waiting));
  }
  return done;
}

Stretch varied(const Stretch& stretch, const Trace& whole) {
  const Trace trace = stretch.within(whole);
  // Each end moves in by up to an eighth of the stretch, but stays clear of the poles that are to be checked.
  double low = trace.abscissa.front() + trace.span() / 8;
  double high = trace.abscissa.back() - trace.span() / 8;
  for (const Pole& pole : stretch.model.poles) {
    const bool inside = pole.centre > trace.abscissa.front() && pole.centre < trace.abscissa.back();
    if (!inside || !stretch.owns(pole)) continue;
    low =
        std::min(low, std::max(pole.centre - 4 * pole.half_width, std::lerp(trace.abscissa.front(), pole.centre, 0.1)));
    high =
        std::max(high, std::min(pole.centre + 4 * pole.half_width, std::lerp(trace.abscissa.back(), pole.centre, 0.1)));
  }
  Stretch other = stretch;
  const std::size_t first = sample_at(whole.abscissa, low);
  const std::size_t count = sample_at(whole.abscissa, high) + 1 - first;
  const auto has_room = [&](std::size_t samples, std::size_t poles) {
    return samples >= least_sweep_samples && (samples - stretch.model.background.size()) * trace.parts() > 6 * poles;
  };
  std::vector<Pole>& poles = other.model.poles;
  if (has_room(count, poles.size())) {
    other.first = first;
    other.count = count;
  }
  const Trace part = other.within(whole);
  // The new poles start broad, so that they go where the first fit lacked freedom.
  for (const double side : {-1, 1}) {
    if (has_room(part.size(), poles.size() + 1))
      poles.push_back({part.middle() + side * part.span() / 5, part.span() / 6});
  }
  const VectorFit fitter(part);
  for (int step = 0; step < steps_per_stage; ++step) poles = fitter.relocated(poles, other.model.background.size());
  return other;
}

}  // namespace cavistat::modal
