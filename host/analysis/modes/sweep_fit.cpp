#include "cavistat/analysis/modes/sweep_fit.hpp"

#include "cavistat/analysis/modes/vector_fit.hpp"
#include "cavistat/core/table.hpp"

namespace cavistat::modal {

SweepFit::SweepFit(std::span<const double> frequencies_hz, std::span<const std::complex<float>> measured,
                   Samples storage, bool reversed, std::optional<double> delay_s)
    : frequencies_hz_(frequencies_hz), samples_(storage), delay_is_given_(delay_s.has_value()) {
  // Noise alone lowers chi-squared by 2 s about once in exp(s) samples. This is the margin on that.
  constexpr double false_alarm_nepers = 13;
  least_chi_squared_ = 2 * (std::log(static_cast<double>(measured.size())) + false_alarm_nepers);
  if (storage.is_real()) {
    std::ranges::transform(measured, storage.real.begin(), [](Complex value) { return std::norm(value); });
    largest_ = std::ranges::max(storage.real);
    // Noise added to S adds noise to |S|^2 in proportion to |S|. The least gain stands for noise times noise.
    std::vector<double> powers(storage.real.begin(), storage.real.end());
    const double least_gain = std::max(quantile(powers, 0.5), 1e-30);
    for (const double power : storage.real) noise_gain_.push_back(static_cast<float>(std::max(power, least_gain)));
    return;
  }
  for (std::size_t i = 0; i < measured.size(); ++i) {
    storage.real[i] = measured[i].real();
    storage.imaginary[i] = reversed ? -measured[i].imag() : measured[i].imag();
    largest_ = std::max(largest_, std::norm(storage[i]));
  }
  largest_ = std::sqrt(largest_);
  delay_s_ = delay_s ? *delay_s : first_arrival_s(frequencies_hz, storage);
  remove_delay(frequencies_hz, delay_s_, storage);
  if (delay_s) return;
  const double change_s = delay_under_few_poles_s(frequencies_hz, storage).value_or(0);
  remove_delay(frequencies_hz, change_s, storage);
  delay_s_ += change_s;
}

/// Leaves out those that may only be standing in for a delay or a ripple: the outlying, the very wide, and those that
/// overlap their like and explain little.
std::vector<Pole> SweepFit::prominent_poles() const {
  const Trace whole = trace();
  const auto is_inside = [&](const Pole& pole) { return std::abs(pole.centre - whole.middle()) < whole.span() / 2; };
  double most_explained = 0;
  for (const Stretch& stretch : stretches) {
    for (const PoleQuality& each : stretch.quality)
      most_explained = std::max(most_explained, is_inside(each.fit.pole) ? each.fit.explained_squares : 0);
  }
  std::vector<Pole> prominent;
  for (const Stretch& stretch : stretches) {
    for (const PoleQuality& each : stretch.quality) {
      const Pole& pole = each.fit.pole;
      if (!stretch.owns(pole) || !is_inside(pole)) continue;
      const auto is_like = [&](const Pole& other) {
        return position(other) != position(pole) && likeness(pole, other) > 0.15;
      };
      const bool doubtful = pole.half_width > whole.span() / 8 || std::ranges::any_of(stretch.model.poles, is_like);
      const bool strong = each.fit.explained_squares > 0.02 * most_explained;
      // The narrow ones are no ripple of few cycles, and would bury one in their ringing.
      const bool tall_and_narrow = height(pole) > 0.2 * largest_ && pole.half_width < whole.span() / 100;
      if (!doubtful || strong || tall_and_narrow) prominent.push_back(pole);
    }
  }
  return prominent;
}

bool SweepFit::refine_cables() {
  // Among more resonances than this, what the cables do is smooth across a stretch, and is lost in their ringing.
  constexpr std::size_t most_prominent = 40;
  const std::vector<Pole> poles = prominent_poles();
  if (poles.size() > most_prominent || 8 * (poles.size() + 1) > frequencies_hz_.size()) return false;
  const bool moved = refine_delay(poles);
  return remove_echoes(poles) || moved;
}

/// The first arrival is precise enough unless resonances cover much of the sweep.
bool SweepFit::refine_delay(std::span<const Pole> poles) {
  constexpr double narrow_in_spans = 1.0 / 400;
  constexpr double settled_in_cycles = 0.003;
  if (samples_.is_real() || delay_is_given_ || poles.empty() || stretches.size() > 1) return false;
  const double span_hz = trace().span();
  if (std::ranges::max(poles, {}, height).half_width < narrow_in_spans * span_hz) return false;
  const std::optional<double> change_s = flattest_delay_s(frequencies_hz_, samples_, poles);
  if (!change_s || std::abs(*change_s) * span_hz < settled_in_cycles) return false;
  delay_s_ += *change_s;
  remove_delay(frequencies_hz_, *change_s, samples_);
  for (Echo& echo : echoes_) echo.delay_s -= *change_s;
  return true;
}

bool SweepFit::remove_echoes(std::span<const Pole> poles) {
  constexpr int most_at_once = 4;
  int found = 0;
  for (; found < most_at_once; ++found) {
    SampleCopy rest(samples_);
    VectorFit(trace()).with_poles(poles, least_background_terms).model.subtract_from(frequencies_hz_, rest.view());
    const std::optional<Echo> echo = strongest_echo(frequencies_hz_, rest.view());
    if (!echo) break;
    echo->add_to(frequencies_hz_, samples_, -1);
    echoes_.push_back(*echo);
  }
  return found > 0;
}

std::vector<double> SweepFit::magnitudes_with_echoes(SampleCopy values) const {
  const Samples view = values.view();
  for (const Echo& echo : echoes_) echo.add_to(frequencies_hz_, view, 1);
  for (std::size_t i = 0; i < view.real.size(); ++i)
    view.real[i] = std::sqrt(view.is_real() ? std::max(0.0, view.real[i]) : std::norm(view[i]));
  return std::move(values.real);
}

std::vector<double> SweepFit::fitted_magnitudes() const {
  return magnitudes_with_echoes(joined_model(stretches, trace()));
}

double SweepFit::median_misfit_db() const {
  const std::vector<double> measured = magnitudes_with_echoes(SampleCopy(samples_));
  std::vector<double> ratios = fitted_magnitudes();
  for (std::size_t i = 0; i < ratios.size(); ++i) {
    const auto [low, high] = std::minmax({ratios[i], measured[i]});
    ratios[i] = high > low ? high / low : 1;
  }
  const double ratio = quantile(ratios, 0.5);
  return std::isfinite(ratio) ? 20 * std::log10(ratio) : no_value;
}

double SweepFit::noise_rms() const {
  std::vector<double> variances;
  variances.reserve(stretches.size());
  for (const Stretch& stretch : stretches) variances.push_back(stretch.noise_variance);
  return std::sqrt(trace().parts() * quantile(variances, 0.5));
}

double SweepFit::cost() const {
  double total = 0;
  for (const Stretch& stretch : stretches) {
    const auto first = sample_at(frequencies_hz_, stretch.core_start);
    const auto numbers = static_cast<double>((sample_at(frequencies_hz_, stretch.core_stop) - first) * trace().parts());
    const double variance = std::max(stretch.squares / static_cast<double>(stretch.count), 1e-10 * largest_ * largest_);
    total += numbers * std::log(variance) / least_chi_squared_;
    for (const Pole& pole : stretch.model.poles) total += stretch.owns(pole) ? 1 : 0;
  }
  return total;
}

}  // namespace cavistat::modal
