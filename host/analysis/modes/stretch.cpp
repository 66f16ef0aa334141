#include "cavistat/analysis/modes/stretch.hpp"

#include "cavistat/analysis/modes/leftover.hpp"

namespace cavistat::modal {
namespace {

/// The part of `outer` whose core runs from landmark `first` up to landmark `end`. Landmarks are poles in order.
Stretch stretch_round(const Stretch& outer, const Trace& whole, std::span<const Pole> landmarks, std::size_t first,
                      std::size_t end) {
  constexpr std::size_t margin_poles = 3;
  constexpr std::size_t least_margin_samples = 12;
  const auto gap_before = [&](std::size_t i) { return (landmarks[i - 1].centre + landmarks[i].centre) / 2; };
  Stretch part;
  part.sweep = outer.sweep;
  part.core_start = first == 0 || landmarks[first - 1].centre < outer.core_start ? outer.core_start : gap_before(first);
  part.core_stop =
      end == landmarks.size() || landmarks[end].centre >= outer.core_stop ? outer.core_stop : gap_before(end);
  double low = first > margin_poles ? gap_before(first - margin_poles) : -HUGE_VAL;
  double high = end + margin_poles < landmarks.size() ? gap_before(end + margin_poles) : HUGE_VAL;
  // Where poles are sparse, fewer of them will do.
  const Trace around = outer.within(whole);
  const double start = std::max(part.core_start, around.abscissa.front());
  const double stop = std::min(part.core_stop, around.abscissa.back());
  constexpr double widest_margin = 0.7;
  low = std::max(low, start - widest_margin * (stop - start));
  high = std::min(high, stop + widest_margin * (stop - start));
  // A pole needs its skirts, even if its neighbours are close.
  for (const Pole& pole : landmarks.subspan(first, end - first)) {
    const double skirt = std::min(4 * pole.half_width, std::max(stop - start, around.span() / 4) / 2);
    low = std::min(low, pole.centre - skirt);
    high = std::max(high, pole.centre + skirt);
  }
  const std::size_t core_first = sample_at(whole.abscissa, part.core_start);
  const std::size_t core_last = sample_at(whole.abscissa, part.core_stop);
  part.first = std::max(
      outer.first, std::min(sample_at(whole.abscissa, low), core_first - std::min(core_first, least_margin_samples)));
  const std::size_t last = std::max(sample_at(whole.abscissa, high), core_last + least_margin_samples);
  part.count = std::min(last + 1, outer.first + outer.count) - part.first;
  return part;
}

/// Takes the poles in the stretch, and the next one past each end for the tails of all those beyond.
void inherit(Stretch& part, const Trace& whole, std::span<const Pole> poles) {
  const Trace trace = part.within(whole);
  auto first = std::ranges::lower_bound(poles, trace.abscissa.front(), {}, &Pole::centre);
  auto end = std::ranges::upper_bound(poles, trace.abscissa.back(), {}, &Pole::centre);
  if (first != poles.begin()) --first;
  if (end != poles.end()) ++end;
  std::copy_if(first, end, std::back_inserter(part.model.poles),
               [&](const Pole& pole) { return std::abs(position(pole) - trace.middle()) < trace.span(); });
  part.model.poles.resize(std::min(part.model.poles.size(), most_poles(trace)));
}

/// How far the two stretches both reach on each side of their border.
double shared_reach(const Stretch& lower, const Stretch& upper, const Trace& whole) {
  const double border = lower.core_stop;
  return std::max(
      0.0, std::min({whole.abscissa[lower.first + lower.count - 1] - border, border - whole.abscissa[upper.first],
                     border - lower.core_start, upper.core_stop - border}));
}

}  // namespace

std::size_t most_poles(const Trace& trace) {
  // The rest of a window's room is for the check with a higher order.
  constexpr std::size_t most = kernels::max_window_poles - 2;
  constexpr std::size_t numbers_per_pole = 8;
  return std::min(most, (trace.size() - least_background_terms) * trace.parts() / numbers_per_pole);
}

std::size_t background_terms(const Model& model, const Trace& trace) {
  const auto is_inside = [&](const Pole& pole) { return std::abs(pole.centre - trace.middle()) < trace.span() / 2; };
  double highest = 0;
  for (const Pole& pole : model.poles)
    highest = std::max(highest, is_inside(pole) ? std::min(height(pole), trace.largest) : 0);
  std::vector<double> half_widths;
  for (const Pole& pole : model.poles) {
    if (is_inside(pole) && height(pole) > highest / 10) half_widths.push_back(pole.half_width);
  }
  if (half_widths.empty()) return least_background_terms;
  constexpr double half_widths_per_term = 5.0;
  constexpr double samples_per_term = 16;
  const double terms = std::min(trace.span() / (half_widths_per_term * quantile(half_widths, 0.49)),
                                static_cast<double>(trace.size()) / samples_per_term);
  return static_cast<std::size_t>(std::clamp<double>(terms, least_background_terms, kernels::max_background_terms));
}

std::vector<Stretch> first_stretches(const Trace& whole, std::size_t sweep) {
  constexpr std::size_t core_poles = 7;
  constexpr std::size_t most_undivided = 13;
  std::vector<Pole> landmarks;
  for (const Candidate& candidate : Leftover(whole, {}).candidates()) landmarks.push_back(candidate.pole);
  std::ranges::sort(landmarks, {}, &Pole::centre);
  Stretch all;
  all.sweep = sweep;
  all.count = whole.size();
  if (landmarks.size() <= most_undivided) return {all};
  const std::size_t parts = (landmarks.size() + core_poles - 1) / core_poles;
  std::vector<Stretch> stretches;
  stretches.reserve(parts);
  for (std::size_t i = 0; i < parts; ++i) {
    stretches.push_back(
        stretch_round(all, whole, landmarks, i * landmarks.size() / parts, (i + 1) * landmarks.size() / parts));
  }
  return stretches;
}

std::vector<Stretch> halves_of(const Stretch& stretch, const Trace& whole) {
  const Trace trace = stretch.within(whole);
  std::vector<Pole> landmarks = stretch.model.poles;
  std::erase_if(landmarks, [&](const Pole& pole) {
    return pole.centre < trace.abscissa.front() || pole.centre > trace.abscissa.back() ||
           pole.half_width > trace.span() / 8;
  });
  const auto index_of = [&](double x) {
    return static_cast<std::size_t>(std::ranges::lower_bound(landmarks, x, {}, &Pole::centre) - landmarks.begin());
  };
  const std::size_t first = index_of(stretch.core_start);
  const std::size_t end = index_of(stretch.core_stop);
  // With one pole for every few samples, shorter stretches would describe the sweep no better.
  if (end - first < 2 || most_poles(trace) < most_poles(whole)) return {};
  const std::size_t middle = (first + end) / 2;
  std::vector<Stretch> halves{stretch_round(stretch, whole, landmarks, first, middle),
                              stretch_round(stretch, whole, landmarks, middle, end)};
  const auto length = [](const Stretch& each) { return static_cast<double>(each.count); };
  if (length(halves[0]) + length(halves[1]) > 1.6 * length(stretch)) return {};
  for (Stretch& half : halves) {
    if (half.count < least_sweep_samples) return {};
    inherit(half, whole, stretch.model.poles);
  }
  return halves;
}

void settle_border(Stretch& lower, Stretch& upper, const Trace& whole) {
  const double reach = shared_reach(lower, upper, whole) / 3;
  const double border = lower.core_stop;
  constexpr int places_each_way = 8;
  double best = -HUGE_VAL;
  for (int i = -places_each_way; i <= places_each_way; ++i) {
    const double place = border + reach * i / places_each_way;
    // In half widths, as two fits of a pole differ by a part of its width.
    double clearance = HUGE_VAL;
    for (const Stretch* stretch : {&lower, &upper}) {
      for (const Pole& pole : stretch->model.poles)
        clearance = std::min(clearance, std::abs(pole.centre - place) / std::min(pole.half_width, reach));
    }
    const double merit = std::min(clearance, 1.0) - 0.01 * std::abs(i);
    if (!(merit > best)) continue;
    best = merit;
    lower.core_stop = upper.core_start = place;
  }
}

SampleCopy joined_model(std::span<const Stretch> stretches, const Trace& whole) {
  SampleCopy joined(whole.samples);
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    const Stretch& stretch = stretches[k];
    const Trace trace = stretch.within(whole);
    SampleCopy left(trace.samples);
    stretch.model.subtract_from(trace.abscissa, left.view());
    const double fade = k == 0 ? 0 : shared_reach(stretches[k - 1], stretch, whole) / 3;
    for (std::size_t i = 0; i < trace.size(); ++i) {
      const double past = trace.abscissa[i] - stretch.core_start;
      if (past < -fade) continue;
      const double share = past >= fade ? 1 : (past + fade) / (2 * fade);
      const std::size_t sample = stretch.first + i;
      const Complex value = (1 - share) * joined.view()[sample] + share * (trace.samples[i] - left.view()[i]);
      joined.real[sample] = value.real();
      if (!whole.samples.is_real()) joined.imaginary[sample] = value.imag();
    }
  }
  return joined;
}

}  // namespace cavistat::modal
